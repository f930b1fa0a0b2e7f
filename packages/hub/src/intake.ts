import { type Frame, FrameCleaner, type FrameKind } from '@headwater/media';
import { withHeader } from '@headwater/stream';
import { DataCleaner } from './data-message.ts';
import { PendingFrames } from './pending-frames.ts';

/** Input that is faster than real time leaves without waiting for the tick, which bounds what gathers. */
const EARLY_FLUSH = { bytes: 1024 * 1024, frames: 4096 };

/** `headers` are those in force before the first of `frames`. */
export type FramesListener = (frames: readonly Frame[], headers: readonly Frame[]) => void;

/** Cleans an encoder's messages into frames, and gathers them until the tick. */
export class Intake {
  readonly #data: DataCleaner;
  readonly #onFrames: FramesListener;
  readonly #cleaner = new FrameCleaner();
  readonly #pending = new PendingFrames();
  #headers: readonly Frame[] = [];
  #bytes = 0;

  constructor(amfDepth: number, onFrames: FramesListener) {
    this.#data = new DataCleaner(amfDepth);
    this.#onFrames = onFrames;
  }

  /** The headers in force. */
  get headers(): readonly Frame[] {
    return this.#headers;
  }

  prefetch(): number {
    return this.#bytes ^ this.#pending.length;
  }

  /** `body` must stay unchanged until the next `flush` or `keep`. */
  write(kind: FrameKind, timestampMs: number, body: Buffer): void {
    const usable = this.#data.clean(kind, body);
    if (!usable) return;
    this.#cleaner.clean(kind, timestampMs, usable, this.#pending.list);
    this.#bytes += usable.length;
    if (this.#bytes >= EARLY_FLUSH.bytes || this.#pending.length >= EARLY_FLUSH.frames) this.flush();
  }

  /** Copies what has gathered, to be handed on later. */
  keep(): void {
    this.#pending.keep();
  }

  /** Hands on what has gathered. */
  flush(): void {
    if (this.#pending.length === 0) return;
    const frames = this.#pending.take();
    const headers = this.#headers;
    this.#bytes = 0;
    for (const frame of frames) if (frame.header) this.#headers = withHeader(this.#headers, frame);
    this.#onFrames(frames, headers);
  }
}
