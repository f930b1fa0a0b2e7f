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
  #publishId: string | undefined;
  #epoch = 0;
  #sequence = 0;

  constructor(marker: Marker) {
    this.#marker = marker;
  }

  apply({ publishId, epoch, sequence, headers, frames }: Batch): Batch {
    if (this.#publishId === undefined) this.#sequence = sequence;
    this.#publishId = publishId;
    this.#epoch = epoch;
    return this.#number(publishId, headers, this.#marker.mark(frames));
  }

  finish(): Batch | undefined {
    return this.#publishId === undefined ? undefined : this.#number(this.#publishId, [], this.#marker.finish());
  }

  #number(publishId: string, headers: readonly Frame[], frames: readonly Frame[]): Batch {
    const sequence = this.#sequence;
    this.#sequence += frames.length;
    return { publishId, epoch: this.#epoch, sequence, headers, frames };
  }
}
