import type { Frame } from '@headwater/media';
import { MAX_SEGMENT_BYTES, MAX_SEGMENT_FRAMES, MIN_SEGMENT_MS, ROUNDING_MS } from './mark.ts';
import type { TrackWatcher } from './track-watcher.ts';
import { LAST_PICTURE_MS } from './video-samples.ts';

/** The longest GOP that is waited for: to start with announced video, and to add a track. */
const KEYFRAME_WAIT_MS = 30_000;
/** A longer step between frames is a pause, and says nothing about the frame rate. */
const MAX_STEP_MS = 500;
/** Of a pause of the whole stream that is longer than `overMs`, viewers are shown `keptMs`. They have waited already. */
const SKIP = { overMs: 1000, keptMs: 500 };
/**
 * A keyframe ends a segment from this share of `segmentMs` on, so that rounding and jitter cannot make it miss by a
 * little.
 */
const MIN_SEGMENT_SHARE = 0.9;
/** Players start only at the head of a segment. So for a while after a long GOP, even a short one gets its own. */
const AFTER_LONG_GOP = { forMs: 60_000, minSegmentMs: 200 };
const LONGEST_PACKET_MS = 100;
/**
 * A split among B-frames leaves a segment with a picture that is shown after its end. At a low frame rate that is so
 * much later that hls.js loads the segment again, and loses the rest of the GOP. So such a GOP is split a little early.
 */
const REORDER = { slowStepMs: 45, maxPictures: 3 };
/** A long GOP is split to leave about this much, since a tiny segment can stall GStreamer. */
const MIN_REST_MS = 1100;

/** Decides, from the times and sizes of a publish's frames, where each segment ends. */
export class SegmentBoundaries {
  /** Of the segment so far. */
  startMs = 0;
  frames = 0;
  bytes = 0;

  readonly #video: TrackWatcher;
  readonly #audio: TrackWatcher;
  readonly #segmentMs: number;
  readonly #targetMs: number;
  readonly #canSwitchSound: boolean;
  #splitsGop = false;
  /** The latest frame's time, and where the frames so far are expected to end. */
  #latestMs = 0;
  #endMs = 0;
  /** How long the sound has run since the last picture. */
  #soundAloneMs = 0;
  /** The last keyframe's time (or else the first frame's), and the length of the GOP that it ended. */
  #keyframeMs = Number.NaN;
  #gopMs = Number.POSITIVE_INFINITY;
  /** The latest presentation time so far. */
  #lastShownMs = 0;
  #lastSplitMs = Number.NEGATIVE_INFINITY;

  /** Release 0.1.0 cannot switch to new sound without a discontinuity. */
  constructor(video: TrackWatcher, audio: TrackWatcher, segmentMs: number, targetMs: number, canSwitchSound: boolean) {
    this.#canSwitchSound = canSwitchSound;
    this.#video = video;
    this.#audio = audio;
    this.#segmentMs = segmentMs;
    this.#targetMs = targetMs;
  }

  /** The latest that the segment may end. */
  get limitMs(): number {
    return this.startMs + this.#targetMs + ROUNDING_MS;
  }

  /** Where the segment ends if no more frames come. */
  get finalEndMs(): number {
    const leader = this.#video.declared && this.#soundAloneMs <= MAX_STEP_MS ? this.#video : this.#audio;
    return Math.min(Math.max(leader.lastMs + (leader.stepMs || LAST_PICTURE_MS), this.startMs), this.limitMs);
  }

  /** Whether there was sound, and the next segment is to have it in another format. */
  get changesSound(): boolean {
    const { isChanged, declared, track } = this.#audio;
    return isChanged && declared !== undefined && track !== undefined && this.#canSwitchSound;
  }

  begin(startMs: number, splitsGop = false): void {
    this.startMs = Math.round(startMs);
    this.frames = 0;
    this.bytes = 0;
    this.#splitsGop = splitsGop;
    if (splitsGop) this.#lastSplitMs = startMs;
  }

  /** Adds a frame to the segment. */
  count({ data }: Frame): void {
    this.frames++;
    this.bytes += data.length;
  }

  /** Call it for every frame, after asking about it. */
  note(frame: Frame): void {
    const { kind, timestampMs, compositionMs, keyframe } = frame;
    if (kind === 'video') this.#lastShownMs = Math.max(keyframe ? 0 : this.#lastShownMs, timestampMs + compositionMs);
    this.#soundAloneMs = this.#soundAloneMsAt(frame);
    if (keyframe && timestampMs > this.#keyframeMs) this.#gopMs = timestampMs - this.#keyframeMs;
    if (keyframe || Number.isNaN(this.#keyframeMs)) this.#keyframeMs = timestampMs;
    const { stepMs } = kind === 'video' ? this.#video : this.#audio;
    this.#latestMs = Math.max(this.#latestMs, timestampMs);
    this.#endMs = Math.max(this.#endMs, timestampMs + Math.min(stepMs, this.#targetMs));
  }

  isKeyframeOverdue({ timestampMs }: Frame): boolean {
    return timestampMs - this.#keyframeMs >= KEYFRAME_WAIT_MS;
  }

  /** Whether a new segment starts with this frame, which its watcher has taken. */
  startsSegment(frame: Frame): boolean {
    if (this.frames >= MAX_SEGMENT_FRAMES || this.bytes >= MAX_SEGMENT_BYTES) return true;
    const video = this.#video;
    const audio = this.#audio;
    const elapsedMs = frame.timestampMs - this.startMs;
    const haveTracksChanged = video.isChanged || audio.isChanged;
    // Cut only at a frame of a track that is packaged, so that no segment is empty.
    const isSound = frame.kind === 'audio' && audio.track !== undefined;
    if (!video.track) return !audio.track || (isSound && (haveTracksChanged || elapsedMs >= this.#segmentMs));
    if (frame.kind === 'audio') {
      if (haveTracksChanged && this.changesSound) return true;
      const isLong = isSound && audio.declared !== undefined && frame.timestampMs >= this.limitMs - LONGEST_PACKET_MS;
      return isLong && this.#soundAloneMsAt(frame) > ROUNDING_MS;
    }
    if (!frame.keyframe) return this.#mustSplit(frame) && video.stepMs > 0;
    const followsLongGop = frame.timestampMs - this.#lastSplitMs < AFTER_LONG_GOP.forMs;
    const isLong = elapsedMs >= this.#segmentMs * MIN_SEGMENT_SHARE;
    return (
      isLong || haveTracksChanged || this.#splitsGop || (followsLongGop && elapsedMs >= AFTER_LONG_GOP.minSegmentMs)
    );
  }

  /** Where the segment ends, and where the one with this frame starts. What lies between is a pause to skip. */
  cutBefore({ kind, timestampMs }: Frame): { previousEndMs: number; startMs: number } {
    const { limitMs } = this;
    // The last picture goes into the new segment, and shaka-player drops a GOP unless a segment starts with its media.
    const { track, lastMs } = this.#video;
    const isAtPicture =
      kind === 'audio' && this.#audio.isChanged && track !== undefined && timestampMs - lastMs < MAX_STEP_MS;
    const atMs = Math.max(isAtPicture ? lastMs : timestampMs, this.startMs + MIN_SEGMENT_MS);
    const isPause = atMs > limitMs && atMs - this.#latestMs > SKIP.overMs;
    const previousEndMs = Math.min(isPause ? Math.max(this.#endMs, this.startMs) + SKIP.keptMs : atMs, limitMs);
    return { previousEndMs, startMs: isPause ? atMs - Math.max(this.#latestMs - previousEndMs, 0) : previousEndMs };
  }

  #soundAloneMsAt({ kind, timestampMs }: Frame): number {
    if (kind === 'video') return 0;
    return this.#soundAloneMs + Math.min(Math.max(this.#audio.stepMs, timestampMs - this.#latestMs), MAX_STEP_MS);
  }

  /** With no keyframe yet, cuts as late as the target duration allows, unless that would leave the GOP a short rest. */
  #mustSplit({ timestampMs, compositionMs }: Frame): boolean {
    const stepMs = Math.min(this.#video.stepMs, MAX_STEP_MS);
    const roomMs = this.limitMs - timestampMs - 2 * stepMs;
    if (roomMs < 0) return true;
    const expectedMs = this.#keyframeMs + this.#gopMs;
    const restMs = expectedMs - timestampMs;
    if (restMs > 0 && expectedMs + stepMs <= this.limitMs) return false;
    if (timestampMs + compositionMs < this.#lastShownMs) return false;
    const isLastChance = stepMs > REORDER.slowStepMs && compositionMs > 0 && roomMs < REORDER.maxPictures * stepMs;
    const elapsedMs = timestampMs - this.startMs;
    return (
      (isLastChance && elapsedMs > this.#targetMs - stepMs) ||
      (restMs > 0 && restMs <= MIN_REST_MS && elapsedMs >= MIN_REST_MS)
    );
  }
}
