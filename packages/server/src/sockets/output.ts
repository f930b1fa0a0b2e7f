import type { Duplex } from 'node:stream';
import { DirectWriter } from './internals.ts';
import type { SharedBytes } from './shared-bytes.ts';

const NOTHING = Buffer.alloc(0);

/** A socket as the place where a viewer's bytes go. */
export class SocketOutput {
  readonly #socket: Duplex;
  readonly #direct: DirectWriter | undefined;

  constructor(socket: Duplex) {
    this.#socket = socket;
    this.#direct = DirectWriter.for(socket);
  }

  get backlogBytes(): number {
    return this.#direct?.queuedBytes ?? this.#socket.writableLength;
  }

  /** What the kernel does not take at once waits in the socket's queue. */
  write(bytes: SharedBytes): void {
    const written = this.#direct?.write(bytes) ?? 0;
    if (written < bytes.length && this.#socket.writable) this.#socket.write(bytes.keep().subarray(written));
  }

  /** Never calls back if the socket closes first. */
  whenDrained(callback: () => void): void {
    // Writes finish in order, so an empty one marks the end of the queue. 'drain' only follows a queue of some size.
    if (this.#socket.writable) this.#socket.write(NOTHING, (error) => error || callback());
  }
}
