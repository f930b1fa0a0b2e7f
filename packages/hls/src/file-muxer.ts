import type { Frame, TrackDescription } from '@headwater/media';
import { AudioClock, NEW_CLOCK } from './audio-clock.ts';
import { AudioSamples } from './audio-samples.ts';
import { MAX_SEGMENT_BYTES, MAX_SEGMENT_FRAMES } from './mark.ts';
import { box, zeros } from './mp4/box.ts';
import { fragment, type Run } from './mp4/fragment.ts';
import { initSection } from './mp4/init-section.ts';
import { samplesIn, type Track } from './track.ts';
import { LAST_PICTURE_MS, VideoSamples } from './video-samples.ts';

export interface RecordingFragment {
  /** Present if the fragment is the first of a file, which starts with `init`. */
  readonly newFile: { readonly init: Buffer; readonly tracks: readonly TrackDescription[] } | undefined;
  readonly bytes: Buffer;
  /** In the publish's time. Within each file, time starts at 0. */
  readonly startMs: number;
  readonly durationMs: number;
}

/** A fragment ends at a keyframe if it can. The most is a little over a second, so that a one-second GOP is one. */
const FRAGMENT_MS = { least: 500, most: 1100 };
/** Nobody waits for a recording, so sound may come seconds late and still have its place. */
const PATIENCE = { beforePaddingMs: 5000, whilePaddingMs: 5000 };
const BLOCK_BYTES = 4096;
const BOX_HEADER_BYTES = 8;

/** One fragmented MP4 file, as it is made. It needs no finalizing, so a truncated file plays up to the cut. */
export class FileMuxer {
  readonly startMs: number;
  sizeBytes = 0;
  readonly #tracks: readonly Track[];
  readonly #pictures: VideoSamples | undefined;
  readonly #sound: AudioSamples | undefined;
  readonly #emit: (fragment: RecordingFragment) => void;
  #originMs = 0;
  #count = 0;
  #pictureStepMs = LAST_PICTURE_MS;
  /** The fragment that is being gathered. */
  #next: { startMs: number; frames: number; bytes: number };

  constructor(
    video: Track | undefined,
    audio: Track | undefined,
    startMs: number,
    emit: (fragment: RecordingFragment) => void,
  ) {
    this.startMs = startMs;
    this.#tracks = [video, audio].filter((track) => track !== undefined);
    this.#pictures = video && new VideoSamples(video);
    this.#sound = audio && new AudioSamples(audio, new AudioClock(NEW_CLOCK, startMs, PATIENCE));
    this.#emit = emit;
    this.#next = { startMs, frames: 0, bytes: 0 };
  }

  addPicture(frame: Frame, current: Track): void {
    const pictures = this.#pictures;
    const { timestampMs, keyframe } = frame;
    if (!pictures || pictures.absorb(frame, timestampMs)) return;
    this.#pictureStepMs = timestampMs - (pictures.heldMs ?? timestampMs) || this.#pictureStepMs;
    this.#sound?.notePicture(timestampMs);
    pictures.add(frame, timestampMs, current);
    this.#cutBefore(frame, keyframe ? FRAGMENT_MS.least : FRAGMENT_MS.most);
  }

  addPacket(frame: Frame): void {
    this.#cutBefore(frame, FRAGMENT_MS.most);
    this.#sound?.add(frame);
  }

  /** `endMs` is where the next file starts, if one does. */
  finish(endMs: number | undefined): void {
    const heldMs = this.#pictures?.heldMs;
    const picturesEndMs =
      heldMs === undefined ? 0 : heldMs + Math.min(Math.max(this.#pictureStepMs, 1), FRAGMENT_MS.most);
    const soundEndMs = this.#sound?.endMs ?? 0;
    // After pictures that have stopped, the last one stays for as long as the sound lasts.
    const lastMs = endMs ?? (soundEndMs > picturesEndMs + FRAGMENT_MS.least ? soundEndMs : picturesEndMs || soundEndMs);
    this.#pictures?.settle(lastMs);
    if (lastMs > soundEndMs + FRAGMENT_MS.most) this.#sound?.fill(lastMs);
    this.#cut(Math.round(lastMs));
  }

  #cutBefore({ timestampMs, data }: Frame, afterMs: number): void {
    const { startMs, frames, bytes } = this.#next;
    const isFull = frames >= MAX_SEGMENT_FRAMES || bytes >= MAX_SEGMENT_BYTES;
    if (isFull || timestampMs - startMs >= afterMs) this.#cut(timestampMs);
    this.#next.frames++;
    this.#next.bytes += data.length;
  }

  #cut(endMs: number): void {
    const runs = [this.#pictures?.take(), this.#sound?.take()].filter((run) => run !== undefined);
    if (runs.length === 0) return;
    const tracks = this.#tracks;
    const isFirst = this.#count === 0;
    const newFile = isFirst ? { init: initSection(tracks), tracks: tracks.map(({ format }) => format) } : undefined;
    if (isFirst) {
      const startsMs = runs.map(({ startTicks, track }) => (startTicks * 1000) / track.timescale);
      this.#originMs = Math.min(...startsMs, this.#pictures?.heldMs ?? Number.POSITIVE_INFINITY);
    }
    this.sizeBytes += newFile?.init.length ?? 0;
    const shifted = runs.map((run) => this.#fromOrigin(run));
    const bytes = aligned(fragment(++this.#count, shifted), this.sizeBytes);
    this.sizeBytes += bytes.length;
    const { startMs } = this.#next;
    this.#next = { startMs: Math.max(endMs, startMs), frames: 0, bytes: 0 };
    this.#emit({ newFile, bytes, startMs, durationMs: Math.max(endMs - startMs, 1) });
  }

  #fromOrigin(run: Run): Run {
    return { ...run, startTicks: Math.max(run.startTicks - samplesIn(this.#originMs, run.track), 0) };
  }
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
