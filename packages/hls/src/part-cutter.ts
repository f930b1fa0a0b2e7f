import type { Frame } from '@headwater/media';
import { AudioClock } from './audio-clock.ts';
import { AudioSamples } from './audio-samples.ts';
import { type Mark, shiftMsOf } from './mark.ts';
import type { Run } from './mp4/fragment.ts';
import { samplesIn, type Track } from './track.ts';
import { LAST_PICTURE_MS, type VideoSamples } from './video-samples.ts';

/** The samples of one part. */
export interface PartSamples {
  /** Empty only at the end of a segment, when its last moments brought no sample. */
  readonly runs: readonly Run[];
  readonly durationMs: number;
  /** Whether a decoder can start here. */
  readonly isIndependent: boolean;
}

/** HLS asks that every part but a segment's last be at least this share of the part target. */
const MIN_PART_SHARE = 0.85;

/**
 * Divides the frames of one segment into parts. The result depends only on the mark and the frames since the last
 * keyframe, so every node gets the same. It holds on to the frames' data without copying it.
 */
export class PartCutter {
  readonly #mark: Mark;
  readonly #shiftMs: number;
  readonly #pictures: VideoSamples | undefined;
  readonly #sound: AudioSamples | undefined;
  readonly #emit: (part: PartSamples) => void;
  #startMs: number;
  #lastSoundMs: number;
  #isEmpty = true;

  constructor(
    mark: Mark,
    pictures: VideoSamples | undefined,
    audio: Track | undefined,
    emit: (part: PartSamples) => void,
  ) {
    this.#mark = mark;
    this.#shiftMs = shiftMsOf(mark);
    this.#pictures = pictures;
    this.#sound = audio && new AudioSamples(audio, new AudioClock(mark.clock, mark.startMs));
    this.#emit = emit;
    this.#startMs = mark.startMs;
    this.#lastSoundMs = mark.startMs;
  }

  /** Call it for each picture that the encoder's node saw, whether or not it is added. */
  notePicture({ timestampMs }: Frame): void {
    this.#sound?.notePicture(timestampMs);
  }

  addPicture(frame: Frame, current: Track): void {
    const pictures = this.#pictures;
    const mediaMs = frame.timestampMs + this.#shiftMs;
    if (!pictures || pictures.absorb(frame, mediaMs)) return;
    const stepMs = Math.max(mediaMs - (pictures.heldMs ?? mediaMs), 0);
    pictures.add(frame, mediaMs, current);
    if (pictures.hasSamples) this.#cutIfFull(frame.timestampMs, stepMs);
  }

  addPacket(frame: Frame): void {
    this.#noteSound(frame);
    this.#sound?.add(frame);
  }

  /** For sound that the init section does not describe. Silence takes its place. */
  skipPacket(frame: Frame): void {
    if (!this.#sound) return;
    this.#noteSound(frame);
    this.#sound.notePicture(frame.timestampMs);
  }

  /** Call it before `finish` if the next segment's sound does not follow on from this one's. */
  fillSound(endMs: number): void {
    this.#sound?.fill(endMs);
  }

  /** `picturesEndMs` is when the last picture ends, or undefined if it lasts into the next segment. */
  finish(endMs: number, picturesEndMs: number | undefined): void {
    if (picturesEndMs !== undefined) this.#pictures?.settle(picturesEndMs + this.#shiftMs);
    // The sound can change right after a segment's first picture, which is still held, and a segment cannot be empty.
    if (this.#isEmpty && !this.#pictures?.hasSamples && !this.#sound?.hasSamples) this.#sound?.fill(endMs, 1);
    this.#cut(endMs, true);
  }

  /** Ends the segment after the frames received so far. For when no closing mark will come. */
  breakOff(): void {
    const pictureMs = (this.#pictures?.heldMs ?? Number.NEGATIVE_INFINITY) - this.#shiftMs + LAST_PICTURE_MS;
    const hasPictures = pictureMs > this.#startMs;
    const endMs = Math.round(hasPictures ? pictureMs : Math.max(this.#sound?.endMs ?? 0, this.#startMs));
    this.finish(endMs, endMs);
  }

  #noteSound({ timestampMs }: Frame): void {
    const pictures = this.#pictures;
    pictures?.noteSound(timestampMs + this.#shiftMs);
    const stepMs = Math.max(timestampMs - this.#lastSoundMs, 0);
    this.#lastSoundMs = timestampMs;
    if (!pictures || pictures.soundAloneMs > this.#mark.partMs) this.#cutIfFull(timestampMs, stepMs);
  }

  /** Cuts before a frame that would not fit. The extra millisecond allows for rounded timestamps. */
  #cutIfFull(nowMs: number, frameMs: number): void {
    const { partMs } = this.#mark;
    const elapsedMs = nowMs - this.#startMs;
    if (elapsedMs < partMs * MIN_PART_SHARE || elapsedMs + frameMs + 1 <= partMs) return;
    // A frame that overhangs the target counts towards the next part, unless it would fill that one too.
    this.#cut(elapsedMs > 2 * partMs ? nowMs : Math.min(nowMs, this.#startMs + partMs));
  }

  #cut(endMs: number, isLast = false): void {
    const { baseSeconds, skippedMs } = this.#mark;
    const take = (sound: AudioSamples) =>
      sound.take(baseSeconds * sound.track.timescale - samplesIn(skippedMs, sound.track)) ?? [];
    const pictures = this.#pictures?.take();
    const runs = [pictures ?? [], this.#sound ? take(this.#sound) : []].flat();
    if (runs.length === 0 && !isLast) return;
    const isIndependent = !this.#pictures || pictures?.samples[0]?.isSync === true;
    const durationMs = Math.max(endMs - this.#startMs, Math.sign(runs.length));
    this.#isEmpty = false;
    this.#startMs = Math.max(endMs, this.#startMs);
    this.#emit({ runs, durationMs, isIndependent });
  }
}
