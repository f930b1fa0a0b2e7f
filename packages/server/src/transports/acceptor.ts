import type { Duplex } from 'node:stream';
import type { Peer } from '@headwater/hub';
import { toError } from '@headwater/hub';
import { LimitError } from '@headwater/media';

/** Takes connections that carry RTMP: a `Server`, or a transport that stands in front of one. */
export interface Acceptor {
  accept(socket: Duplex, peer: Peer, options?: { readonly skipHandshake?: boolean }): void;
}

export interface HandshakeOptions {
  /** How long a client may take over the transport's own handshake. Default 10 s. */
  readonly handshakeMs?: number;
  /** How many handshakes may be in progress, since the server does not count these connections yet. Default 10,000. */
  readonly maxHandshakes?: number;
  /**
   * Called for each connection that is dropped before it reaches the server, unless it closed without sending a byte.
   */
  readonly onError?: (error: Error, peer: Peer) => void;
}

/** Limits the number and the duration of a transport's handshakes in progress. */
export class Handshakes {
  readonly #name: string;
  readonly #options: HandshakeOptions;
  readonly #sockets = new Set<Duplex>();
  #closed = false;

  constructor(name: string, options: HandshakeOptions) {
    this.#name = name;
    this.#options = options;
  }

  /** `handshake` must settle once the socket is destroyed. */
  async run(socket: Duplex, peer: Peer, handshake: () => Promise<void>): Promise<void> {
    const { handshakeMs = 10_000, maxHandshakes = 10_000, onError } = this.#options;
    let late: LimitError | undefined;
    const timer = setTimeout(() => {
      late = new LimitError(`the ${this.#name} handshake took over the limit of ${handshakeMs} ms (handshakeMs)`);
      socket.destroy();
    }, handshakeMs);
    this.#sockets.add(socket.on('error', () => {}));
    try {
      const count = this.#sockets.size;
      if (count > maxHandshakes) {
        throw new LimitError(`${count} ${this.#name} handshakes is over the limit of ${maxHandshakes} (maxHandshakes)`);
      }
      if (this.#closed) socket.destroy();
      else await handshake();
    } catch (error) {
      socket.destroy();
      if (!this.#closed && (late || !(error instanceof SilentPeer))) onError?.(late ?? toError(error), peer);
    } finally {
      clearTimeout(timer);
      this.#sockets.delete(socket);
    }
  }

  close(): void {
    this.#closed = true;
    for (const socket of this.#sockets) socket.destroy();
  }
}

/** The peer connected and left, as a load balancer's health check does every few seconds. */
export class SilentPeer extends Error {}
