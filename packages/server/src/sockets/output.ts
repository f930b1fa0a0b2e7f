import type { Duplex } from 'node:stream';
import { DirectWriter } from './internals.ts';
import type { SharedBytes } from './shared-bytes.ts';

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
}
