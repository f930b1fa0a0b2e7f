import type { TrackDescription } from '@headwater/media';
import type { Counters, Mark } from './mark.ts';
import { fragment } from './mp4/fragment.ts';
import { initSection } from './mp4/init-section.ts';
import type { PartSamples } from './part-cutter.ts';
import type { Track } from './track.ts';

export interface Part {
  readonly name: string;
  readonly bytes: Buffer;
  readonly durationMs: number;
  readonly isIndependent: boolean;
}

/** Spaces the fragment numbers of one segment from those of the next. */
const FRAGMENTS_PER_SEGMENT = 64;

/** The start of every name in a publish: its id, in characters that are safe in a path and in a playlist. */
export function namePrefix(publishId: string): string {
  const escaped = publishId.replace(/[^A-Za-z0-9-]/g, (unit) => `_${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `${escaped}.`;
}

/** One segment, growing or complete. Its bytes are those of its parts. */
export class Segment implements Counters {
  /**
   * The numbers in the playlist. They equal the mark's, unless they were raised to keep the playlist from going back.
   */
  readonly mediaSequence: number;
  readonly discontinuitySequence: number;
  readonly mark: Mark;
  readonly prefix: string;
  readonly formats: readonly TrackDescription[];
  readonly initName: string;
  readonly init: Buffer;
  readonly parts: Part[] = [];
  /** Undefined until the segment is closed. */
  name: string | undefined;
  durationMs = 0;
  sizeBytes: number;
  #suffix = '.m4s';

  constructor(prefix: string, mark: Mark, tracks: readonly Track[], listedAs: Counters) {
    this.mediaSequence = listedAs.mediaSequence;
    this.discontinuitySequence = listedAs.discontinuitySequence;
    this.mark = mark;
    this.prefix = prefix;
    this.formats = tracks.map((track) => track.format);
    this.initName = `${prefix}init${mark.discontinuitySequence}.mp4`;
    this.init = initSection(tracks);
    this.sizeBytes = this.init.length;
  }

  get isClosed(): boolean {
    return this.name !== undefined;
  }

  /** Closed before its first part was full, as at the end of a publish. */
  get isStub(): boolean {
    return this.isClosed && this.parts.length === 1 && this.durationMs < this.mark.partMs;
  }

  get nextPartName(): string {
    return `${this.prefix}${this.mark.mediaSequence}.${this.parts.length}${this.#suffix}`;
  }

  add({ runs, durationMs, isIndependent }: PartSamples): void {
    const fragmentNumber = (this.mark.mediaSequence % 2 ** 24) * FRAGMENTS_PER_SEGMENT + this.parts.length + 1;
    const { baseSeconds } = this.mark;
    const placed = runs.map((run) => ({ ...run, startTicks: run.startTicks + baseSeconds * run.track.timescale }));
    const bytes = fragment(fragmentNumber, placed);
    this.parts.push({ name: this.nextPartName, bytes, durationMs, isIndependent });
    this.durationMs += durationMs;
    this.sizeBytes += bytes.length;
  }

  close(): void {
    this.name = `${this.prefix}${this.mark.mediaSequence}${this.#suffix}`;
  }

  /** Ends the segment early. Another node may have received more of it, so the remaining names include `sequence`. */
  endBefore(sequence: number): void {
    this.#suffix = `.to${sequence}.m4s`;
  }

  /** Other nodes have pictures that this one lacks, so the remaining names say where the loss began. */
  losePicturesAt(sequence: number): void {
    if (this.#suffix === '.m4s') this.#suffix = `.shed${sequence}.m4s`;
  }

  bytesOf(name: string): Buffer[] | undefined {
    if (name === this.initName) return [this.init];
    if (name === this.name) return this.parts.map((part) => part.bytes);
    const part = this.parts.find((each) => each.name === name);
    return part && [part.bytes];
  }
}
