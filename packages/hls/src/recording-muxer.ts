import type { Frame, TrackDescription } from '@headwater/media';
import { box, zeros } from './mp4/box.ts';
import { fragment, type Run } from './mp4/fragment.ts';
import { initSection } from './mp4/init-section.ts';
import type { PartSamples } from './part-cutter.ts';
import { SegmentMarker } from './segment-marker.ts';
import { Segmenter } from './segmenter.ts';
import type { Track } from './track.ts';

export interface RecordingFragment {
  /** Present if the fragment is the first of a file, which starts with `init`. */
  readonly newFile: { readonly init: Buffer; readonly tracks: readonly TrackDescription[] } | undefined;
  readonly bytes: Buffer;
  /** In the publish's time. Within each file, time starts at 0. */
  readonly startMs: number;
  readonly durationMs: number;
}

export interface RecordingMuxerOptions {
  /**
   * Asked, with the size of the current file, wherever a new one may start: at a keyframe. One starts unasked at the
   * beginning and where the tracks or their headers change. Default never.
   */
  readonly shouldStartFile?: (file: { readonly durationMs: number; readonly sizeBytes: number }) => boolean;
}

/** A little over a second, so that a GOP of one second is one fragment. The long target spares GOPs a split. */
const LENGTHS = { segmentMs: 1100, partMs: 1100, targetDurationSeconds: 30 };

const BLOCK_BYTES = 4096;
const BOX_HEADER_BYTES = 8;

interface OpenFile {
  readonly originMs: number;
  durationMs: number;
  sizeBytes: number;
  fragments: number;
}

/** Turns an unbroken series of frames into MP4 files that need no finishing: one that is cut off plays what it has. */
export class RecordingMuxer {
  readonly #marker = new SegmentMarker({ mediaSequence: 0, discontinuitySequence: 0 }, LENGTHS);
  readonly #segmenter: Segmenter;
  readonly #shouldStartFile: RecordingMuxerOptions['shouldStartFile'];
  #tracks: readonly Track[] = [];
  #file: OpenFile | undefined;
  #fragments: RecordingFragment[] = [];

  constructor({ shouldStartFile }: RecordingMuxerOptions = {}) {
    this.#shouldStartFile = shouldStartFile;
    this.#segmenter = new Segmenter([], {
      opened: (mark, tracks) => {
        if (mark.isDiscontinuous && !initSection(tracks).equals(initSection(this.#tracks))) this.#file = undefined;
        this.#tracks = tracks;
      },
      cut: (cut) => this.#add(cut),
      closed: () => undefined,
      abandoned: () => undefined,
    });
  }

  /** Takes the next frames, headers first, and copies what it keeps. Gives the fragments that they complete. */
  write(frames: readonly Frame[]): RecordingFragment[] {
    return this.#take(this.#marker.mark(frames, 0));
  }

  /** The last fragments. */
  finish(): RecordingFragment[] {
    return this.#take(this.#marker.finish(0));
  }

  #take(frames: readonly Frame[]): RecordingFragment[] {
    for (const frame of frames) this.#segmenter.add(frame);
    return this.#fragments.splice(0);
  }

  #add({ runs, startMs, durationMs, isIndependent }: PartSamples): void {
    if (this.#file && isIndependent && this.#shouldStartFile?.(this.#file)) this.#file = undefined;
    const newFile = this.#file
      ? undefined
      : { init: initSection(this.#tracks), tracks: this.#tracks.map((track) => track.format) };
    this.#file ??= {
      originMs: Math.min(...runs.map((run) => (run.startTicks * 1000) / run.track.timescale)),
      durationMs: 0,
      sizeBytes: newFile?.init.length ?? 0,
      fragments: 0,
    };
    const file = this.#file;
    const shiftedRuns = runs.map((run) => shifted(run, file.originMs));
    const bytes = aligned(fragment(++file.fragments, shiftedRuns), file.sizeBytes);
    file.durationMs += durationMs;
    file.sizeBytes += bytes.length;
    this.#fragments.push({ newFile, bytes, startMs, durationMs });
  }
}

function shifted(run: Run, originMs: number): Run {
  return { ...run, startTicks: Math.max(run.startTicks - Math.round((originMs * run.track.timescale) / 1000), 0) };
}

/**
 * FFmpeg refuses a whole file that ends inside a `moof`. A write that a kill or a full disk interrupts ends at the edge
 * of a block, so padding keeps each `moof` from lying across one.
 */
function aligned(bytes: Buffer, offset: number): Buffer {
  const moofBytes = bytes.readUInt32BE(0);
  const roomBytes = BLOCK_BYTES - (offset % BLOCK_BYTES);
  if (moofBytes <= roomBytes) return bytes;
  return Buffer.concat([box('free', zeros(Math.max(roomBytes - BOX_HEADER_BYTES, 0))), bytes]);
}
