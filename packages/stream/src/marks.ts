import type { Frame } from '@headwater/media';
import type { Batch } from './batch.ts';

const AMF_STRING = 2;
const AT_SIGN = 0x40;

/** A note from one node to the others, such as where a segment starts: a data frame whose name starts with "@". */
export function isMark({ kind, data }: Frame): boolean {
  return kind === 'data' && data[0] === AMF_STRING && data[3] === AT_SIGN;
}

/** Adds marks to a publish. They get positions like any frame, so every node sees them at the same places. */
export interface Marker {
  /** Gives the frames with any marks between them. */
  mark(frames: readonly Frame[]): readonly Frame[];
  /** Gives the last marks, when the publish ends. */
  finish(): readonly Frame[];
}

/** Runs a marker over a feed's batches, and renumbers them. */
export class Marking {
  readonly #marker: Marker;
  #last: Omit<Batch, 'frames' | 'headers'> | undefined;

  constructor(marker: Marker) {
    this.#marker = marker;
  }

  apply(batch: Batch): Batch {
    const { publishId, epoch, headers } = batch;
    const sequence = this.#last?.sequence ?? batch.sequence;
    const frames = this.#marker.mark(batch.frames);
    this.#last = { publishId, epoch, sequence: sequence + frames.length };
    return { publishId, epoch, sequence, headers, frames };
  }

  finish(): Batch | undefined {
    return this.#last && { ...this.#last, headers: [], frames: this.#marker.finish() };
  }
}
