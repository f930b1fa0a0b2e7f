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
   * Called with the current file's size at each keyframe where a new file could start. Default: always false. A new
   * file also starts at the beginning, and wherever the tracks or their headers change.
   */
  readonly shouldStartFile?: (file: { readonly durationMs: number; readonly sizeBytes: number }) => boolean;
}

/**
 * A little over a second, so that a one-second GOP is one fragment. The long target duration keeps long GOPs in one
 * segment.
 */
const LENGTHS = { segmentMs: 1100, partMs: 1100, targetDurationSeconds: 30 };

const BLOCK_BYTES = 4096;
const BOX_HEADER_BYTES = 8;

interface OpenFile {
  readonly originMs: number;
  durationMs: number;
  sizeBytes: number;
  fragments: number;
}

/**
 * Turns consecutive frames into fragmented MP4 files. They need no finalizing, so a truncated file plays up to the cut.
 */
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
 * Pads so that no `moof` crosses a disk block boundary. FFmpeg refuses a whole file that ends inside a `moof`, and a
 * write that is interrupted by a kill or a full disk ends at such a boundary.
 */
function aligned(bytes: Buffer, offset: number): Buffer {
  const moofBytes = bytes.readUInt32BE(0);
  const roomBytes = BLOCK_BYTES - (offset % BLOCK_BYTES);
  if (moofBytes <= roomBytes) return bytes;
  return Buffer.concat([box('free', zeros(Math.max(roomBytes - BOX_HEADER_BYTES, 0))), bytes]);
}
