import { GrowingBuffer } from '@headwater/media';
import { ascii, uint32 } from './box.ts';

const MAX_UINT32 = 2 ** 32 - 1;

/** Bytes that are left in pieces, because the tables of a day take tens of megabytes and lie five boxes deep. */
export type Pieces = readonly Buffer[];

export function pieceBox(type: string, contents: Pieces): Pieces {
  return [uint32(contents.reduce((sum, piece) => sum + piece.length, 8)), ascii(type), ...contents];
}

/** Rows of a count and a value, as in `stts` and `ctts`. */
class RunLengths {
  readonly #rows = new GrowingBuffer();
  #value = 0;
  #count = 0;

  add(value: number): void {
    if (value !== this.#value && this.#count > 0) {
      this.#rows.uint(this.#count, 4).uint(this.#value >>> 0, 4);
      this.#count = 0;
    }
    this.#value = value;
    this.#count++;
  }

  /** The number of rows, and the rows. */
  pieces(): Pieces {
    return [uint32(this.#rows.length / 8 + 1), this.#rows.contents(), uint32(this.#count, this.#value)];
  }
}

/** Gathers the tables in which an ordinary MP4 lists one track's samples. Times are in the track's timescale. */
export class SampleTable {
  sampleCount = 0;
  /** When the first sample is decoded, and when the last one ends. */
  startTicks = 0;
  endTicks = 0;
  /** The same for the order in which they are shown. */
  shownFromTicks = Number.POSITIVE_INFINITY;
  shownToTicks = 0;

  readonly #durations = new RunLengths();
  readonly #compositions = new RunLengths();
  readonly #sizes = new GrowingBuffer();
  readonly #syncSamples = new GrowingBuffer();
  readonly #chunkOffsets = new GrowingBuffer();
  readonly #chunkLengths = new GrowingBuffer();
  #lastChunkSamples = 0;
  /** When the last sample is decoded. Its duration is entered once the next one's time is known. */
  #lastTicks = 0;
  #hasCompositions = false;
  #hasNegativeCompositions = false;

  readonly #maxStartTicks: number;

  /** A first sample that is later than `maxStartTicks` is moved to 0, and lasts that much longer. */
  constructor(maxStartTicks: number) {
    this.#maxStartTicks = maxStartTicks;
  }

  /** The next `samples` samples lie one after another from this place in the file. */
  addChunk(offset: number, samples: number): void {
    this.#chunkOffsets.uint(0, 2).uint(offset, 6);
    if (samples !== this.#lastChunkSamples)
      this.#chunkLengths.append(uint32(this.#chunkOffsets.length / 8, samples, 1));
    this.#lastChunkSamples = samples;
  }

  /** The tables have durations and no times, so a hole or an overlap changes the duration of the sample before it. */
  addSample(ticks: number, durationTicks: number, compositionTicks: number, bytes: number, isSync: boolean): void {
    if (this.sampleCount === 0) {
      this.startTicks = ticks > this.#maxStartTicks ? 0 : ticks;
      this.#lastTicks = this.startTicks;
    } else {
      const step = Math.min(Math.max(ticks - this.#lastTicks, 1), MAX_UINT32);
      this.#durations.add(step);
      this.#lastTicks += step;
    }
    this.sampleCount++;
    this.endTicks = Math.max(this.#lastTicks, ticks) + durationTicks;
    this.shownFromTicks = Math.min(this.shownFromTicks, this.#lastTicks + compositionTicks);
    this.shownToTicks = Math.max(this.shownToTicks, this.endTicks + compositionTicks);
    this.#compositions.add(compositionTicks);
    this.#hasCompositions ||= compositionTicks !== 0;
    this.#hasNegativeCompositions ||= compositionTicks < 0;
    this.#sizes.uint(bytes, 4);
    if (isSync) this.#syncSamples.uint(this.sampleCount, 4);
  }

  /** The boxes that follow `stsd`. Call it once, after the last sample. */
  finish(): Pieces {
    this.#durations.add(this.endTicks - this.#lastTicks);
    const table = (type: string, pieces: Pieces, version = 0) => pieceBox(type, [uint32(version << 24), ...pieces]);
    const counted = (rows: GrowingBuffer, rowBytes: number) => [uint32(rows.length / rowBytes), rows.contents()];
    const isAllSync = this.#syncSamples.length / 4 === this.sampleCount;
    return [
      ...table('stts', this.#durations.pieces()),
      ...(this.#hasCompositions
        ? table('ctts', this.#compositions.pieces(), Number(this.#hasNegativeCompositions))
        : []),
      ...(isAllSync ? [] : table('stss', counted(this.#syncSamples, 4))),
      ...table('stsc', counted(this.#chunkLengths, 12)),
      ...table('stsz', [uint32(0), ...counted(this.#sizes, 4)]),
      ...table('co64', counted(this.#chunkOffsets, 8)),
    ];
  }
}
