import { type Counters, type Mark, splitsGop } from './mark.ts';
import { bytesOf, fragment, type Run } from './mp4/fragment.ts';
import { initSection } from './mp4/init-section.ts';
import type { PartSamples } from './part-cutter.ts';
import { runInTimescale, trackInTimescale, withFormatInBand } from './sound-change.ts';
import { withSoundFirst } from './sound-first.ts';
import type { Track } from './track.ts';
import { transportSegment } from './transport-segment.ts';
import { isMain, tracksOf, VARIANTS, type Variant } from './variant.ts';

export interface Part {
  readonly name: string;
  readonly bytes: Buffer;
  readonly durationMs: number;
  readonly isIndependent: boolean;
  /** Its samples, as views of `bytes`. The other variants are made from them, and need no replay. */
  readonly runs: readonly Run[];
}

/** A file's bytes, which never change. */
export interface MediaFile {
  readonly chunks: readonly Buffer[];
  readonly contentType: string;
}

/** Spaces the fragment numbers of one segment from those of the next. */
const FRAGMENTS_PER_SEGMENT = 64;

/** The start of every name in a publish: its id, in characters that are safe in a path and in a playlist. */
export function namePrefix(publishId: string): string {
  const escaped = publishId.replace(/[^A-Za-z0-9-]/g, (unit) => `_${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `${escaped}.`;
}

/** One segment, growing or complete. In the main variant its bytes are those of its parts; others are made on demand. */
export class Segment implements Counters {
  /**
   * The numbers in the playlist. They equal the mark's, unless they were raised to keep the playlist from going back.
   */
  readonly mediaSequence: number;
  readonly discontinuitySequence: number;
  readonly mark: Mark;
  readonly prefix: string;
  readonly tracks: readonly Track[];
  readonly parts: Part[] = [];
  /** What comes after it. Undefined until it is closed. */
  followedBy: 'keyframe' | 'restOfGop' | 'discontinuity' | undefined;
  /** It was closed by the mark with which a publish ends. */
  endedPublish = false;
  durationMs = 0;
  /** Of its parts, and of all that it holds. */
  mediaBytes = 0;
  sizeBytes = 0;
  /** How the names of its media, and of its init sections, begin. */
  readonly #stem: string;
  readonly #initStem: string;
  readonly #made = new Map<string, MediaFile>();
  /** Goes in the names of files that other nodes may not have alike. */
  #difference = '';
  /** It has replayed pictures or leading silence, which only browsers need. */
  #hasAdditions = false;

  constructor(prefix: string, mark: Mark, tracks: readonly Track[], listedAs: Counters) {
    this.mediaSequence = listedAs.mediaSequence;
    this.discontinuitySequence = listedAs.discontinuitySequence;
    this.mark = mark;
    this.prefix = prefix;
    this.tracks = tracks;
    this.#stem = `${prefix}${mark.mediaSequence}`;
    this.#initStem = `${prefix}init${mark.discontinuitySequence}`;
  }

  get isClosed(): boolean {
    return this.followedBy !== undefined;
  }

  /** Whether a player can start here. With few pictures a second, the first parts may have only sound. */
  get isIndependent(): boolean {
    const { mark } = this;
    if (mark.videoProbe.length === 0) return true;
    for (const { runs } of this.parts) {
      const pictures = runs[0]?.track.format.kind === 'video' ? runs[0].samples : [];
      if (mark.isFromRelease ? pictures.some(({ isSync }) => isSync) : pictures[0]?.isSync) return true;
      if (pictures.length > 0 && !mark.isFromRelease) return false;
    }
    return !this.isClosed && !splitsGop(mark);
  }

  /** The end of a series, so short that one of its tracks may end before the other begins. */
  get isStub(): boolean {
    return this.followedBy === 'discontinuity' && this.parts.length === 1 && this.durationMs < this.mark.partMs;
  }

  get nextPartName(): string {
    return `${this.#stem}.${this.parts.length}${this.#difference}.m4s`;
  }

  /** With `isForFfmpeg`, a segment may have a form without the additions for browsers, which ffmpeg would put out. */
  nameIn(variant: Variant, isForFfmpeg = false): string {
    const extension = variant.container === 'ts' ? 'ts' : 'm4s';
    const differs = isForFfmpeg && isMain(variant) && (this.mark.changesSound || this.#hasAdditions);
    return `${this.#stem}${this.#difference}${variant.hasSound ? '' : '.v'}${differs ? '.f' : ''}.${extension}`;
  }

  initNameIn({ hasSound }: Variant): string {
    const { soundChanges } = this.mark;
    if (!hasSound) return `${this.#initStem}.v.mp4`;
    return `${this.#initStem}${soundChanges > 0 ? `.${soundChanges}` : ''}.mp4`;
  }

  add({ runs, durationMs, isIndependent }: PartSamples): void {
    this.durationMs += durationMs;
    if (runs.length === 0) return;
    const replayed = runs.map((run) => run.withReplay ?? run);
    const { putsSoundFirst, clock } = this.mark;
    const isJoint = putsSoundFirst && this.parts.length === 0;
    const sent = isJoint ? withSoundFirst(replayed, !Number.isNaN(clock.position)) : replayed;
    const bytes = this.#fragment(this.parts.length, sent);
    // The fragment ends with the runs, and each of those with its own samples. Pointing at them lets the frames go.
    for (const [index, run] of runs.entries()) {
      let at = sent.slice(index + 1).reduce((end, later) => end - bytesOf(later), bytes.length) - bytesOf(run);
      for (const sample of run.samples) {
        sample.data = bytes.subarray(at, at + sample.data.length);
        at += sample.data.length;
      }
    }
    const plainRuns = runs.map(({ withReplay, ...run }) => run);
    this.#hasAdditions ||= sent.some((run, index) => run !== runs[index]);
    this.parts.push({ name: this.nextPartName, bytes, durationMs, isIndependent, runs: plainRuns });
    this.mediaBytes += bytes.length;
    this.sizeBytes += bytes.length;
  }

  /** `next` is the mark that ends it, if one has come. */
  close(next: Mark | undefined): void {
    this.endedPublish = next !== undefined && next.videoProbe.length + next.audioProbe.length === 0;
    if (!next || next.isDiscontinuous) this.followedBy = 'discontinuity';
    else this.followedBy = splitsGop(next) ? 'restOfGop' : 'keyframe';
  }

  /** Ends the segment early. Another node may have received more of it, so the remaining names include `sequence`. */
  endBefore(sequence: number): void {
    this.#difference = `.to${sequence}`;
  }

  /** Other nodes have frames that this one lacks, so the remaining names say where the loss began. */
  loseFramesAt(sequence: number): void {
    this.#difference ||= `.shed${sequence}`;
  }

  find(name: string): MediaFile | undefined {
    if (!name.startsWith(this.#stem) && !name.startsWith(this.#initStem)) return undefined;
    const made = this.#made.get(name);
    if (made) return made;
    const part = this.parts.find((each) => each.name === name);
    if (part) return this.#mp4([part.bytes]);
    for (const variant of VARIANTS) {
      if (variant.container === 'fmp4' && name === this.initNameIn(variant)) {
        const tracks = tracksOf(this.tracks, variant).map((track) => trackInTimescale(track, this.mark.soundTimescale));
        return this.#keep(name, this.#mp4([initSection(tracks)]));
      }
      const isForFfmpeg = name !== this.nameIn(variant);
      if (!this.isClosed || name !== this.nameIn(variant, isForFfmpeg)) continue;
      if (isForFfmpeg || !isMain(variant)) return this.#keep(name, this.#make(variant, isForFfmpeg));
      this.#made.set(name, this.#mp4(this.parts.map(({ bytes }) => bytes)));
      return this.#made.get(name);
    }
    return undefined;
  }

  #make(variant: Variant, isForFfmpeg: boolean): MediaFile {
    const tracks = tracksOf(this.tracks, variant);
    const isIncluded = (run: Run) => tracks.some(({ id }) => id === run.track.id);
    const runsByPart = this.parts.map(({ runs }) => runs.filter(isIncluded));
    if (variant.container === 'ts') {
      const bytes = transportSegment(this.mark.mediaSequence, runsByPart.flat(), tracks);
      return { chunks: [bytes], contentType: 'video/mp2t' };
    }
    const hasNewSound = this.mark.changesSound || this.mark.soundChanges > 0;
    const announcing =
      isForFfmpeg && hasNewSound && runsByPart.flat().find(({ track }) => track.format.kind === 'audio');
    const announced = (run: Run) => (run === announcing ? withFormatInBand(run) : run);
    return this.#mp4(
      runsByPart.flatMap((runs, at) => (runs.length > 0 ? this.#fragment(at, runs.map(announced)) : [])),
    );
  }

  #keep(name: string, file: MediaFile): MediaFile {
    this.#made.set(name, file);
    this.sizeBytes += file.chunks.reduce((sum, chunk) => sum + chunk.length, 0);
    return file;
  }

  #mp4(chunks: readonly Buffer[]): MediaFile {
    return { chunks, contentType: `${this.tracks[0]?.format.kind}/mp4` };
  }

  #fragment(partIndex: number, runs: readonly Run[]): Buffer {
    const { mediaSequence, soundTimescale } = this.mark;
    const scaled = runs.map((run) => runInTimescale(run, soundTimescale));
    return fragment((mediaSequence % 2 ** 24) * FRAGMENTS_PER_SEGMENT + partIndex + 1, scaled);
  }
}
