import { randomBytes } from 'node:crypto';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Peer } from '@headwater/hub';
import { toError } from '@headwater/hub';
import { LimitError } from '@headwater/media';
import type { Acceptor } from './acceptor.ts';
import { TunnelSocket } from './tunnel-socket.ts';

export interface TunnelOptions {
  /** Past this many open tunnels, a new one gets 503. Default 1,000. */
  readonly maxTunnels?: number;
  /** A tunnel that completes no request for this long is closed. Default 15 s. */
  readonly idleMs?: number;
  /** Told of each client that is refused a tunnel. An open tunnel's errors reach the server, as a socket's do. */
  readonly onError?: (error: Error, peer: Peer) => void;
}

interface Tunnel {
  readonly socket: TunnelSocket;
  readonly expiry: NodeJS.Timeout;
  /** librtmp pipelines its requests, and each must wait for the one before. */
  turn: Promise<void>;
  waitingRequests: number;
}

const ROUTE = /^\/(?:open\/1|fcs\/ident2?|(send|idle|close)\/([^/]+)\/\d+)$/;
const MAX_WAITING_REQUESTS = 1024;
/** librtmp polls again as soon as it is answered, so an answer with nothing in it is held back this long. */
const HOLD_MS = 50;
/** The first byte of an answer, which tells Flash to poll again soon. */
const POLL_SOON = Buffer.of(1);

/** The server's side of RTMPT and RTMPTS. A tunnel lives in one process, so all its requests must reach that one. */
export class TunnelHandler {
  readonly #next: Acceptor;
  readonly #maxTunnels: number;
  readonly #idleMs: number;
  readonly #onError: TunnelOptions['onError'];
  readonly #tunnels = new Map<string, Tunnel>();
  /** The connections given to `serve`, and the HTTP server for them, which never listens. */
  readonly #connections = new Map<Duplex, { readonly peer: Peer; readonly expiry: NodeJS.Timeout }>();
  readonly #http = createServer((request, response) => {
    const connection = this.#connections.get(request.socket);
    if (connection && this.handle(request, response, connection.peer)) connection.expiry.refresh();
    else refuse(response, 404, 'this port serves only RTMP and its tunnels');
  });
  #closed = false;

  constructor(next: Acceptor, { maxTunnels = 1000, idleMs = 15_000, onError }: TunnelOptions = {}) {
    this.#next = next;
    this.#maxTunnels = maxTunnels;
    this.#idleMs = idleMs;
    this.#onError = onError;
  }

  get tunnelCount(): number {
    return this.#tunnels.size;
  }

  /** Returns false, having touched nothing, unless the request is RTMPT. The protocol becomes `rtmpt` or `rtmpts`. */
  handle(request: IncomingMessage, response: ServerResponse, peer: Peer): boolean {
    const route = request.method === 'POST' ? ROUTE.exec(request.url ?? '') : null;
    if (!route) return false;
    const [path, command = '', id = ''] = route;
    const tunnel = this.#tunnels.get(id);
    const protocol = 'encrypted' in request.socket ? 'rtmpts' : 'rtmpt';
    if (path === '/open/1') this.#open(response, { ...peer, protocol });
    else if (tunnel) this.#enqueue(tunnel, command, request, response);
    else refuse(response, 404, 'no such tunnel: it has closed or expired, or another process holds it');
    return true;
  }

  /** Speaks HTTP on a connection that is for tunnels alone. */
  serve(socket: Duplex, peer: Peer): void {
    // A client may open its next connection before the last has gone.
    const max = 2 * this.#maxTunnels;
    if (this.#closed || this.#connections.size >= max) {
      socket.destroy();
      this.#onError?.(new LimitError(`tunnel connections are at the limit of ${max} (twice maxTunnels)`), peer);
      return;
    }
    const expiry = setTimeout(() => socket.destroy(), this.#idleMs);
    this.#connections.set(socket, { peer, expiry });
    socket.once('close', () => {
      clearTimeout(expiry);
      this.#connections.delete(socket);
    });
    this.#http.emit('connection', socket);
  }

  /** Ends every tunnel, and refuses new ones. */
  close(): void {
    this.#closed = true;
    for (const { socket } of this.#tunnels.values()) socket.destroy();
    for (const socket of this.#connections.keys()) socket.destroy();
  }

  #open(response: ServerResponse, peer: Peer): void {
    const count = this.#tunnels.size + 1;
    if (this.#closed) {
      refuse(response, 503, 'the server is closing');
    } else if (count > this.#maxTunnels) {
      const error = new LimitError(`${count} tunnels is over the limit of ${this.#maxTunnels} (maxTunnels)`);
      refuse(response, 503, error.message);
      this.#onError?.(error, peer);
    } else {
      // The id must be unguessable, since it is all that authenticates a tunnel's requests.
      const id = randomBytes(16).toString('hex');
      answer(response, Buffer.from(`${id}\n`));
      this.#next.accept(this.#createTunnel(id), peer);
    }
  }

  #createTunnel(id: string): TunnelSocket {
    const socket = new TunnelSocket();
    const expiry = setTimeout(() => {
      socket.destroy(new LimitError(`the tunnel was not polled within the limit of ${this.#idleMs} ms (idleMs)`));
    }, this.#idleMs);
    this.#tunnels.set(id, { socket, expiry, turn: Promise.resolve(), waitingRequests: 0 });
    // A tunnel cannot be half closed: once the server's last bytes have been collected, it is over.
    socket.once('finish', () => socket.destroy());
    return socket.once('close', () => {
      clearTimeout(expiry);
      this.#tunnels.delete(id);
    });
  }

  #enqueue(tunnel: Tunnel, command: string, request: IncomingMessage, response: ServerResponse): void {
    const { socket } = tunnel;
    if (++tunnel.waitingRequests > MAX_WAITING_REQUESTS) {
      socket.destroy(new LimitError(`unanswered tunnel requests are over the limit of ${MAX_WAITING_REQUESTS}`));
    }
    tunnel.turn = tunnel.turn
      .then(() => exchange(tunnel, command, request, response))
      .catch((error) => {
        // Bytes have been lost, so the chunks that follow would make no sense.
        socket.destroy(toError(error));
        response.destroy();
      })
      .finally(() => tunnel.waitingRequests--);
  }
}

async function exchange(tunnel: Tunnel, command: string, request: IncomingMessage, response: ServerResponse) {
  const { socket } = tunnel;
  if (socket.destroyed) return refuse(response, 404, 'the tunnel has closed');
  const drop = () => request.destroy();
  socket.once('close', drop);
  for await (const bytes of request) if (command === 'send') await socket.feed(bytes);
  socket.off('close', drop);
  if (command === 'close') socket.endInput();
  else if (command === 'idle' && tunnel.waitingRequests === 1) await socket.waitForOutput(HOLD_MS);
  if (!socket.destroyed) tunnel.expiry.refresh();
  answer(response, Buffer.concat([POLL_SOON, ...socket.collect()]));
  // Wait until the answer is sent. If a client polls but does not read, its backlog then builds in the tunnel, where
  // the server limits it.
  if (!response.writableFinished && !response.destroyed && !socket.destroyed) await sent(response, socket);
}

function sent(response: ServerResponse, socket: Duplex): Promise<void> {
  return new Promise((resolve) => {
    const giveUp = () => {
      // After an orderly end, this answer holds the last bytes and is left to arrive.
      if (!socket.writableFinished) response.destroy();
      resolve();
    };
    socket.once('close', giveUp);
    response.once('close', () => {
      socket.off('close', giveUp);
      resolve();
    });
  });
}

/** librtmp recognizes `Content-Length` only with this capitalization, and cannot read chunked encoding. */
function answer(response: ServerResponse, body: Buffer): void {
  const headers = { 'Content-Type': 'application/x-fcs', 'Cache-Control': 'no-cache', 'Content-Length': body.length };
  response.writeHead(200, headers).end(body);
}

function refuse(response: ServerResponse, status: number, reason: string): void {
  const body = `${reason}\n`;
  response.writeHead(status, { 'Content-Type': 'text/plain', 'Content-Length': body.length }).end(body);
}
