import { kept, type OwnedFrame } from '@headwater/media';
import { type Batch, withHeader } from '@headwater/stream';
import { sizeOf } from './wire-format.ts';

type OwnedBatch = Batch & { readonly frames: readonly OwnedFrame[] };

/** Batches that wait for room on a link, and leave in pieces. */
export class BatchQueue {
  readonly #batches: OwnedBatch[] = [];
  /** How many frames of the first batch have left, and the headers in force after those. */
  #taken = 0;
  #headers: Batch['headers'] | undefined;
  #bytes = 0;

  get bytes(): number {
    return this.#bytes;
  }

  get isEmpty(): boolean {
    return this.#batches.length === 0;
  }

  /** Whether the last piece ended one of the batches that were added. */
  get isBetweenBatches(): boolean {
    return this.#taken === 0;
  }

  add(batch: Batch): void {
    this.#batches.push({ ...batch, frames: batch.frames.map(kept) });
    this.#bytes += sizeOf(batch.frames);
  }

  /** Takes frames until they come to `wantedBytes`, or their batch ends. */
  take(wantedBytes: number): Batch | undefined {
    const [first] = this.#batches;
    if (!first) return undefined;
    const start = this.#taken;
    let end = start;
    for (let bytes = 0; end < first.frames.length && bytes < wantedBytes; end++)
      bytes += first.frames[end]?.data.length ?? 0;
    const headers = this.#headers ?? first.headers;
    const frames = first.frames.slice(start, end);
    const isLast = end === first.frames.length;
    this.#bytes -= sizeOf(frames);
    this.#taken = isLast ? 0 : end;
    this.#headers = isLast ? undefined : frames.filter(({ header }) => header).reduce(withHeader, headers);
    if (isLast) this.#batches.shift();
    return { ...first, sequence: first.sequence + start, headers, frames };
  }
}
