import type { Duplex } from 'node:stream';
import { DirectReader } from './internals.ts';

/** One read's budget. Shared, since whoever is handed it copies what it keeps. */
export const readBuffer = Buffer.allocUnsafeSlow(1024 * 1024);
/** A read this large may have been cut short by the TCP window, so the sender probably has more. */
const BUSY_BYTES = 60 * 1024;
const BUSY_DELAY_MS = 4;

export interface InputListener {
  /** `bytes` is only valid during the call. */
  receive(bytes: Buffer): void;
  /** Nothing more seems to be waiting. */
  caughtUp(): void;
}

/** A socket's input: by events at first, and by one read per tick for as long as someone calls `gather`. */
export class Input {
  readonly #listener: InputListener;
  readonly #direct: DirectReader | undefined;
  #again: NodeJS.Timeout | undefined;

  constructor(socket: Duplex, listener: InputListener) {
    this.#listener = listener;
    this.#direct = DirectReader.for(socket);
    socket.on('data', (bytes: Buffer) => {
      listener.receive(bytes);
      if (bytes.length < BUSY_BYTES) listener.caughtUp();
    });
  }

  /** Reads what the kernel has gathered. A busy sender is read again soon, after others have had their turn. */
  gather(): void {
    if (!this.#direct || this.#again) return;
    const length = this.#direct.read(readBuffer);
    if (length >= BUSY_BYTES) {
      this.#again = setTimeout(() => {
        this.#again = undefined;
        this.gather();
      }, BUSY_DELAY_MS);
    }
    if (length > 0) this.#listener.receive(readBuffer.subarray(0, length));
    if (length < BUSY_BYTES) this.#listener.caughtUp();
  }

  /** Goes back to events. */
  release(): void {
    clearTimeout(this.#again);
    this.#again = undefined;
    this.#direct?.release();
  }
}
