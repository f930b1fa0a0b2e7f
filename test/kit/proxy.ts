import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { defer } from './cleanup.ts';
import { freePort } from './ports.ts';

export interface TestProxy {
  readonly port: number;
  /** Goes silent, as a broken network does: neither bytes nor closes pass, and new connections get no answer. */
  cut(): void;
  /** Delivers what was held back, as TCP would once the network is back, and carries on. */
  restore(): void;
  /** From now on, holds everything for half of this each way, and new connections for as long as TCP's handshake takes. */
  setRoundTrip(ms: number): void;
  /** Resets every connection at both ends. New ones are still accepted. */
  resetConnections(): void;
}

/** A TCP proxy from a free loopback port, or the given loopback address, to another loopback port. */
export async function startProxy(targetPort: number, listenOn?: { host: string; port: number }): Promise<TestProxy> {
  const sockets = new Set<Socket>();
  let heldBack: (() => void)[] | undefined;
  const deliver = (action: () => void) => (heldBack ? heldBack.push(action) : action());

  let oneWayMs = 0;

  /** One direction of one connection, which keeps its order when the delay changes. */
  function delayLine(): (action: () => void) => void {
    let last: Promise<unknown> | undefined;
    return (action) => {
      if (oneWayMs === 0 && !last) deliver(action);
      else last = Promise.all([last, sleep(oneWayMs)]).then(() => deliver(action));
    };
  }

  function track(socket: Socket): Socket {
    sockets.add(socket);
    // A failure is passed on when the socket closes.
    return socket.on('error', () => socket.destroy()).on('close', () => sockets.delete(socket));
  }

  function forward(from: Socket, to: Socket): void {
    const send = delayLine();
    from.on('data', (bytes) => {
      // Reading waits for each write, so a cut or a slow reader pushes back on the sender. A long link holds many writes.
      if (oneWayMs === 0) from.pause();
      send(() => to.write(bytes, () => from.resume()));
    });
    from.on('end', () => send(() => to.end()));
    from.on('close', (failed) => failed && send(() => reset(to)));
  }

  const server = createServer({ allowHalfOpen: true, noDelay: true }, async (client) => {
    track(client);
    if (oneWayMs > 0) await sleep(3 * oneWayMs);
    deliver(() => {
      if (client.destroyed) return;
      const target = track(connect({ port: targetPort, host: '127.0.0.1', allowHalfOpen: true, noDelay: true }));
      forward(client, target);
      forward(target, client);
    });
  });
  const { host, port } = listenOn ?? { host: '127.0.0.1', port: await freePort() };
  await once(server.listen(port, host), 'listening');
  defer(() => {
    for (const socket of sockets) socket.destroy();
    return once(server.close(), 'close');
  });

  return {
    port,
    cut() {
      heldBack ??= [];
    },
    restore() {
      const actions = heldBack ?? [];
      heldBack = undefined;
      for (const action of actions) action();
    },
    setRoundTrip(ms) {
      oneWayMs = ms / 2;
    },
    resetConnections: () => sockets.forEach(reset),
  };
}

function reset(socket: Socket): void {
  // Node cannot reset a socket that is still connecting or already shutting down.
  if (socket.readyState === 'open' || socket.readyState === 'writeOnly') socket.resetAndDestroy();
  else socket.destroy();
}
