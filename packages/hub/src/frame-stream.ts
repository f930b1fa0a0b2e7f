import { Readable } from 'node:stream';
import { type Frame, keptApart, type OwnedFrame } from '@headwater/media';

interface FrameStreamOptions {
  /** The reader has taken every frame. */
  readonly onEmpty?: () => void;
}

/** Counted for every frame, so that a limit in bytes also bounds a flood of tiny ones. */
const FRAME_OVERHEAD_BYTES = 200;

/**
 * Frames as a `Readable` in object mode, and so as an async iterable. Each frame is the reader's to keep. Destroying
 * the stream, or leaving a `for await` loop, stops it.
 */
export class FrameStream extends Readable implements AsyncIterable<Frame> {
  readonly #options: FrameStreamOptions;
  /** Frames come in at the end of one list and leave from the end of the other, which is in reverse. */
  #incoming: OwnedFrame[] = [];
  #outgoing: OwnedFrame[] = [];
  #backlogBytes = 0;
  #wanted = false;
  #scheduled = false;
  #outcome: { readonly error: Error | undefined } | undefined;

  /** @internal */
  constructor(options: FrameStreamOptions = {}) {
    super({ objectMode: true, highWaterMark: 0 });
    this.#options = options;
    // Peers cause these errors, and a peer must not be able to end a process that only listens for `data`.
    this.on('error', () => {});
  }

  /** The size of the frames that wait to be read. */
  get backlogBytes(): number {
    return this.#backlogBytes;
  }

  override [Symbol.asyncIterator](): NodeJS.AsyncIterator<Frame> {
    return super[Symbol.asyncIterator]();
  }

  /** @internal Copies `frames`, which may be lent. The reader's code runs later, when nothing is lent. */
  write(frames: readonly Frame[]): void {
    if (this.#outcome || this.destroyed) return;
    for (const frame of frames) {
      this.#incoming.push(keptApart(frame));
      this.#backlogBytes += frame.data.length + FRAME_OVERHEAD_BYTES;
    }
    this.#schedule();
  }

  /** @internal Ends the stream, or fails it, once what is waiting has been read. */
  finish(error?: Error): void {
    this.#outcome ??= { error };
    this.#schedule();
  }

  /** @internal */
  override _read(): void {
    this.#wanted = true;
    this.#schedule();
  }

  /** @internal */
  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#incoming = [];
    this.#outgoing = [];
    this.#backlogBytes = 0;
    done(error);
  }

  #schedule(): void {
    if (this.#scheduled || !this.#wanted) return;
    this.#scheduled = true;
    queueMicrotask(() => {
      this.#scheduled = false;
      this.#pushNext();
    });
  }

  #pushNext(): void {
    if (this.#outgoing.length === 0) [this.#incoming, this.#outgoing] = [this.#outgoing, this.#incoming.reverse()];
    const frame = this.#outgoing.pop();
    if (frame) {
      this.#wanted = false;
      this.#backlogBytes -= frame.data.length + FRAME_OVERHEAD_BYTES;
      this.push(frame);
      return;
    }
    if (this.#outcome?.error) this.destroy(this.#outcome.error);
    else if (this.#outcome) this.push(null);
    else this.#options.onEmpty?.();
  }
}
