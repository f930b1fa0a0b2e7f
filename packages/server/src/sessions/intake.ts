import { type Frame, FrameCleaner, type FrameKind } from '@headwater/media';
import { type Batch, withHeader } from '@headwater/stream';
import { DataCleaner } from './data-message.ts';
import { PendingFrames } from './pending-frames.ts';

/** A batch that has yet to be given its publisher's epoch. */
export type Unranked = Omit<Batch, 'epoch'>;

/** Turns a publisher's messages into batches. */
export interface Intake {
  /** The headers in force, if the intake keeps them. */
  readonly headers?: readonly Frame[];
  /** `body` must stay unchanged until the next `flush` or `keep`. */
  write(kind: FrameKind, timestampMs: number, body: Buffer): void;
  /** Hands on what has gathered. */
  flush(): void;
  /** Copies what has gathered, to be handed on later. */
  keep(): void;
}

/** Input that is faster than real time leaves without waiting for the tick, which bounds what gathers. */
const EARLY_FLUSH = { bytes: 1024 * 1024, frames: 4096 };

/** The intake of an encoder: cleans its frames, and gives each its position. */
export class EncoderIntake implements Intake {
  readonly #publishId: string;
  readonly #data: DataCleaner;
  readonly #onBatch: (batch: Unranked) => void;
  readonly #cleaner = new FrameCleaner();
  #headers: readonly Frame[] = [];
  readonly #pending = new PendingFrames();
  #bytes = 0;
  #sequence = 0;

  constructor(publishId: string, amfDepth: number, onBatch: (batch: Unranked) => void) {
    this.#publishId = publishId;
    this.#data = new DataCleaner(amfDepth);
    this.#onBatch = onBatch;
  }

  get headers(): readonly Frame[] {
    return this.#headers;
  }

  write(kind: FrameKind, timestampMs: number, body: Buffer): void {
    const usable = this.#data.clean(kind, body);
    if (!usable) return;
    this.#cleaner.clean(kind, timestampMs, usable, this.#pending.list);
    this.#bytes += usable.length;
    if (this.#bytes >= EARLY_FLUSH.bytes || this.#pending.list.length >= EARLY_FLUSH.frames) this.flush();
  }

  keep(): void {
    this.#pending.keep();
  }

  flush(): void {
    if (this.#pending.list.length === 0) return;
    const frames = this.#pending.take();
    const batch = { publishId: this.#publishId, sequence: this.#sequence, headers: this.#headers, frames };
    this.#bytes = 0;
    this.#sequence += frames.length;
    for (const frame of frames) if (frame.header) this.#headers = withHeader(this.#headers, frame);
    this.#onBatch(batch);
  }
}
