import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { defer } from './cleanup.ts';
import { freePort } from './ports.ts';

export interface TestProxy {
  readonly port: number;
  /** Goes silent, as a broken network does: neither bytes nor closes pass, and new connections get no answer. */
  cut(): void;
  /** Delivers what was held back, as TCP would once the network is back, and carries on. */
  restore(): void;
  /** Resets every connection at both ends. New ones are still accepted. */
  resetConnections(): void;
}

/** A TCP proxy from a free loopback port, or the given loopback address, to another loopback port. */
export async function startProxy(targetPort: number, listenOn?: { host: string; port: number }): Promise<TestProxy> {
  const sockets = new Set<Socket>();
  let heldBack: (() => void)[] | undefined;
  const deliver = (action: () => void) => (heldBack ? heldBack.push(action) : action());

  function track(socket: Socket): Socket {
    sockets.add(socket);
    // A failure is passed on when the socket closes.
    return socket.on('error', () => socket.destroy()).on('close', () => sockets.delete(socket));
  }

  function forward(from: Socket, to: Socket): void {
    from.on('data', (bytes) => {
      // Reading waits for each write, so a cut or a slow reader pushes back on the sender.
      from.pause();
      deliver(() => to.write(bytes, () => from.resume()));
    });
    from.on('end', () => deliver(() => to.end()));
    from.on('close', (failed) => failed && deliver(() => reset(to)));
  }

  const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
    track(client);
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
    resetConnections: () => sockets.forEach(reset),
  };
}

function reset(socket: Socket): void {
  // Node cannot reset a socket that is still connecting or already shutting down.
  if (socket.readyState === 'open' || socket.readyState === 'writeOnly') socket.resetAndDestroy();
  else socket.destroy();
}
