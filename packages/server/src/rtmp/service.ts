import type { Duplex } from 'node:stream';
import { onAbort, type Peer, toError } from '@headwater/hub';
import { type ConnectionHost, RtmpConnection } from './connection.ts';

const CHECK_MS = 250;

/** Speaks RTMP on the connections that it is handed, and takes their requests to a hub. It closes with that hub. */
export class RtmpService {
  /** Resolves when the hub has closed, and then every connection. */
  readonly closed: Promise<unknown>;
  readonly #host: ConnectionHost;
  readonly #connections = new Map<Duplex, RtmpConnection>();

  constructor(host: ConnectionHost) {
    this.#host = host;
    const timer = setInterval(() => this.#checkTime(), CHECK_MS).unref();
    this.closed = new Promise((resolve) => {
      onAbort(host.sessions.closing, () => {
        clearInterval(timer);
        resolve(this.#closeConnections());
      });
    });
  }

  /** The socket may be paused. */
  accept(socket: Duplex, peer: Peer, { skipHandshake = false } = {}): void {
    const { sessions } = this.#host;
    if (socket.destroyed || sessions.closing.aborted) {
      socket.destroy();
      return;
    }
    try {
      socket.once('close', sessions.reserveConnection());
    } catch (error) {
      socket.destroy();
      sessions.reportError(toError(error), peer);
      return;
    }
    this.#connections.set(socket, new RtmpConnection(socket, peer, this.#host, skipHandshake));
    socket.once('close', () => this.#connections.delete(socket));
  }

  #closeConnections(): Promise<unknown> {
    const closing = [...this.#connections].map(([socket, connection]) => {
      connection.lose();
      return new Promise((resolve) => socket.once('close', resolve));
    });
    return Promise.all(closing);
  }

  #checkTime(): void {
    const nowMs = performance.now();
    for (const connection of this.#connections.values()) connection.checkTime(nowMs);
  }
}
