import { type Frame, FrameCleaner, type FrameKind } from '@headwater/media';
import { type Batch, withHeader } from '@headwater/stream';
import { cleanDataMessage } from './data-message.ts';

/** Turns a publisher's messages into batches. */
export interface Intake {
  /** `body` must stay unchanged afterwards. */
  write(kind: FrameKind, timestampMs: number, body: Buffer): void;
  /** Hands on what has gathered. */
  flush(): void;
}

/** Input that is faster than real time leaves without waiting for the tick, which bounds what gathers. */
const EARLY_FLUSH = { bytes: 1024 * 1024, frames: 4096 };

/** The intake of an encoder: cleans its frames, and gives each its position. */
export class EncoderIntake implements Intake {
  readonly #publishId: string;
  readonly #amfDepth: number;
  readonly #onBatch: (batch: Batch) => void;
  readonly #cleaner = new FrameCleaner();
  #headers: readonly Frame[] = [];
  #frames: Frame[] = [];
  #bytes = 0;
  #sequence = 0;

  constructor(publishId: string, amfDepth: number, onBatch: (batch: Batch) => void) {
    this.#publishId = publishId;
    this.#amfDepth = amfDepth;
    this.#onBatch = onBatch;
  }

  write(kind: FrameKind, timestampMs: number, body: Buffer): void {
    const usable = kind === 'data' ? cleanDataMessage(body, this.#amfDepth) : body;
    if (!usable) return;
    this.#cleaner.clean(kind, timestampMs, usable, this.#frames);
    this.#bytes += usable.length;
    if (this.#bytes >= EARLY_FLUSH.bytes || this.#frames.length >= EARLY_FLUSH.frames) this.flush();
  }

  flush(): void {
    const frames = this.#frames;
    if (frames.length === 0) return;
    const batch = { publishId: this.#publishId, epoch: 0, sequence: this.#sequence, headers: this.#headers, frames };
    this.#frames = [];
    this.#bytes = 0;
    this.#sequence += frames.length;
    for (const frame of frames) if (frame.header) this.#headers = withHeader(this.#headers, frame);
    this.#onBatch(batch);
  }
}
