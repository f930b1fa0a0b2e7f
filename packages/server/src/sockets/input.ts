import type { Duplex } from 'node:stream';
import type { PublisherInput } from '@headwater/hub';
import { DirectReader } from './internals.ts';

/** One read's budget. Shared, since whoever is handed it copies what it keeps. */
export const readBuffer = Buffer.allocUnsafeSlow(1024 * 1024);
/** A read this large may have been cut short by the TCP window, so the sender probably has more. */
const BUSY_BYTES = 60 * 1024;
const BUSY_DELAY_MS = 4;
const BUSY_AFTER_PAUSE_MS = 500;

export interface InputListener {
  /** `bytes` is only valid during the call. */
  receive(bytes: Buffer): void;
  /** Nothing more seems to be waiting. */
  caughtUp(): void;
}

/** A socket's input: by events at first, and by one read per tick for as long as someone calls `gather`. */
export class Input implements PublisherInput {
  readonly #socket: Duplex;
  readonly #listener: InputListener;
  readonly #direct: DirectReader | undefined;
  #again: NodeJS.Timeout | undefined;
  #isPaused = false;
  /** After a pause the sender has more to send, however little one read brings. */
  #busyUntilMs = 0;

  constructor(socket: Duplex, listener: InputListener) {
    this.#socket = socket;
    this.#listener = listener;
    this.#direct = DirectReader.for(socket);
    socket.on('data', (bytes: Buffer) => {
      listener.receive(bytes);
      if (bytes.length < BUSY_BYTES) this.#caughtUp();
    });
  }

  prefetch(): number {
    return this.#direct?.prefetch() ?? 0;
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
    if (length < BUSY_BYTES) this.#caughtUp();
  }

  pause(): void {
    this.#isPaused = true;
    this.#socket.pause();
  }

  resume(): void {
    this.#isPaused = false;
    this.#busyUntilMs = performance.now() + BUSY_AFTER_PAUSE_MS;
    this.#socket.resume();
  }

  /** Goes back to events. */
  release(): void {
    clearTimeout(this.#again);
    this.#again = undefined;
    this.#direct?.release();
  }

  #caughtUp(): void {
    const isBusy = this.#isPaused || (this.#busyUntilMs > 0 && performance.now() < this.#busyUntilMs);
    if (!isBusy) this.#listener.caughtUp();
  }
}
