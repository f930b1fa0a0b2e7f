import type { Frame } from '@headwater/media';
import { AudioClock } from './audio-clock.ts';
import {
  type Counters,
  encodeMark,
  isSegmentMark,
  MAX_FRAMES_BACK,
  MAX_SEGMENT_BYTES,
  MAX_SEGMENT_FRAMES,
  type Mark,
  ROUNDING_MS,
} from './mark.ts';
import type { Track } from './track.ts';
import { TrackWatcher } from './track-watcher.ts';

export interface SegmentMarkerOptions {
  /** A segment ends at the first keyframe after about this long. */
  readonly segmentMs: number;
  /**
   * The playlist's target duration, a whole number. A longer GOP is split over several segments, so the target never
   * has to change. Players without low-latency support stay three of these behind.
   */
  readonly targetDurationSeconds: number;
  /** The longest part. Low-latency players stay three of these behind. */
  readonly partMs: number;
  /**
   * Where the media's time starts, a whole number. ffmpeg ignores discontinuities and discards a fragment whose time
   * steps back, so each publish should start after the end of the one before. Default 0.
   */
  readonly baseSeconds?: number;
  /** Nodes of release 0.1.0 may get these marks, so write only what they package correctly. Default false. */
  readonly hasReleasedNodes?: boolean;
}

/** A track that is silent for this long while the other runs is taken out, or players would wait for it for ever. */
const MAX_SILENT_MS = { video: 6000, audio: 3000 };
/** Few players survive the loss of a track, so where the codec allows, sound that stops is replaced by silence. */
const PAD_AFTER_MS = 1000;
/**
 * A longer step between frames means that the whole stream paused, so it does not count as silence of the other track.
 */
const MAX_STEP_MS = 500;
/** How long the first segment waits for a second track, since few players can add one later. */
const SECOND_TRACK_WAIT_MS = { announced: 2000, unannounced: 500 };
/** Audio that starts more than this before the first keyframe is left out. */
const MAX_LEAD_IN_MS = 200;
/**
 * A keyframe ends a segment from this share of `segmentMs` on, so that rounding and jitter cannot make it miss by a
 * little.
 */
const MIN_SEGMENT_SHARE = 0.9;
/**
 * Program dates follow the timestamps and are slowly corrected towards the wall clock. They jump if they fall
 * `maxBehindMs` behind.
 */
const DATE = { slew: 1 / 200, maxBehindMs: 5000 };
const NO_TRACK = Buffer.alloc(0);

/**
 * Decides where the segments of one publish begin, and inserts a segment mark among the frames at each boundary. From
 * the marks, any node packages the same bytes. Between boundaries it neither allocates nor copies.
 */
export class SegmentMarker {
  readonly #segmentMs: number;
  readonly #targetDurationMs: number;
  readonly #partMs: number;
  readonly #baseSeconds: number;
  readonly #video = new TrackWatcher(MAX_SILENT_MS.video);
  readonly #audio = new TrackWatcher(MAX_SILENT_MS.audio);
  readonly #clock = new AudioClock();
  #mediaSequence: number;
  #nextDiscontinuity: number;
  /** The tracks of the open segment. Without any, the marker is gathering the first frames of one. */
  #openVideo: Track | undefined = undefined;
  #openAudio: Track | undefined = undefined;
  #startMs = 0;
  #endMs = 0;
  #frames = 0;
  #bytes = 0;
  /** Wall-clock time minus the publish's time. */
  #dateOffsetMs = 0;

  /** @throws RangeError if the durations do not fit together. */
  constructor(first: Counters, { segmentMs, targetDurationSeconds, partMs, baseSeconds = 0 }: SegmentMarkerOptions) {
    this.#targetDurationMs = targetDurationSeconds * 1000;
    const wholeNumbers = { ...first, segmentMs, targetDurationSeconds, partMs };
    for (const [name, value] of Object.entries(wholeNumbers)) {
      if (!Number.isSafeInteger(value) || value < 0) {
        throw new RangeError(`${name} must be a whole number, not ${value}`);
      }
    }
    if (partMs === 0) throw new RangeError('partMs must be at least 1');
    if (partMs > segmentMs || segmentMs > this.#targetDurationMs) {
      throw new RangeError(
        `a part (${partMs} ms) must fit in a segment (${segmentMs} ms), and that in the target duration (${targetDurationSeconds} s)`,
      );
    }
    this.#segmentMs = segmentMs;
    this.#partMs = partMs;
    this.#baseSeconds = baseSeconds;
    this.#mediaSequence = first.mediaSequence;
    this.#nextDiscontinuity = first.discontinuitySequence;
  }

  /** The frames with marks among them; the same array if there is none to add. An encoder's own marks are removed. */
  mark(frames: readonly Frame[], wallClockMs: number): readonly Frame[] {
    let marked: Frame[] | undefined;
    for (let index = 0; index < frames.length; index++) {
      const frame = frames[index] as Frame;
      const isEncoderMark = isSegmentMark(frame);
      const mark = this.#take(frame, wallClockMs);
      if (mark || isEncoderMark) marked ??= frames.slice(0, index);
      if (!marked || isEncoderMark) continue;
      if (!mark) marked.push(frame);
      else if (mark.framesBack > 0) marked.push(frame, encodeMark(mark, frame.timestampMs));
      else marked.push(encodeMark(mark, frame.timestampMs), frame);
    }
    return marked ?? frames;
  }

  /** The marks that end the publish, so that every node closes its last segment in the same way. */
  finish(wallClockMs: number): Frame[] {
    const lastMs = Math.max(this.#video.lastMs, this.#audio.lastMs);
    const marks = !this.#isOpen && this.#frames > 0 ? [this.#open(lastMs, wallClockMs)] : [];
    this.#video.track = undefined;
    this.#audio.track = undefined;
    if (this.#isOpen) marks.push(this.#cut(this.#endMs, this.#endMs, 0, wallClockMs));
    return marks.map((mark) => encodeMark(mark, lastMs));
  }

  get #isOpen(): boolean {
    return this.#openVideo !== undefined || this.#openAudio !== undefined;
  }

  get #haveTracksChanged(): boolean {
    return this.#video.track !== this.#openVideo || this.#audio.track !== this.#openAudio;
  }

  #take(frame: Frame, wallClockMs: number): Mark | undefined {
    if (frame.kind === 'data' || frame.track !== 0) return undefined;
    const own = frame.kind === 'video' ? this.#video : this.#audio;
    const other = frame.kind === 'video' ? this.#audio : this.#video;
    const before = own.track;
    if (frame.header === 'config') own.takeHeader(frame);
    else if (!frame.header) own.takeFrame(frame);
    if (own.track !== before) {
      if (own === this.#audio) this.#clock.position = Number.NaN;
      // What has been gathered so far does not fit the new format.
      if (before && !this.#isOpen) this.#frames = 0;
    }
    if (frame.header) return undefined;
    other.wait(Math.min(own.stepMs, MAX_STEP_MS), this.#video.track !== undefined);

    const mark = this.#isOpen ? this.#continue(frame, wallClockMs) : this.#gather(frame, before, wallClockMs);
    if (this.#clock.isPadding && own.track && this.#audio.track) this.#clock.pad(this.#audio.track, frame);
    if (own === this.#audio && own.track) this.#clock.place(own.track, frame);
    const leads = own === (this.#video.track ? this.#video : this.#audio);
    if (leads) this.#endMs = frame.timestampMs + Math.min(own.stepMs, this.#targetDurationMs);
    return mark;
  }

  /** While no segment is open: counts frames from where one can start, until its tracks are known. */
  #gather(frame: Frame, trackBefore: Track | undefined, wallClockMs: number): Mark | undefined {
    const video = this.#video.track;
    const audio = this.#audio.track;
    if (!video && !audio) this.#frames = 0;
    const canStart = video ? frame.keyframe : audio !== undefined && frame.kind === 'audio';
    const isLateKeyframe =
      canStart && frame.keyframe && !trackBefore && frame.timestampMs - this.#startMs > MAX_LEAD_IN_MS;
    if (this.#frames === 0 || isLateKeyframe) {
      if (!canStart) return undefined;
      this.#begin(frame.timestampMs);
      this.#clock.position = Number.NaN;
    }
    this.#count(frame);
    const awaited = video ? this.#audio : this.#video;
    const waitMs = awaited.isAnnounced ? SECOND_TRACK_WAIT_MS.announced : SECOND_TRACK_WAIT_MS.unannounced;
    const isOverdue = frame.timestampMs - this.#startMs >= Math.min(waitMs, this.#targetDurationMs / 2);
    const isFull = this.#frames === MAX_FRAMES_BACK || this.#bytes >= MAX_SEGMENT_BYTES / 2;
    return (video && audio) || isOverdue || isFull ? this.#open(frame.timestampMs, wallClockMs) : undefined;
  }

  #open(nowMs: number, wallClockMs: number): Mark {
    this.#dateOffsetMs = wallClockMs - nowMs;
    return this.#nextMark(this.#startMs, this.#frames, true, Number.NaN);
  }

  #continue(frame: Frame, wallClockMs: number): Mark | undefined {
    let mark: Mark | undefined;
    if (this.#isBoundary(frame)) {
      // The mark goes after the keyframe: cached frames start at a keyframe, so a node that joins there would miss an
      // earlier mark.
      const framesBack = frame.keyframe && this.#video.track ? 1 : 0;
      const startMs = frame.kind === 'video' ? frame.timestampMs : Math.max(frame.timestampMs, this.#startMs);
      const limitMs = this.#startMs + this.#targetDurationMs + ROUNDING_MS;
      const previousEndMs = startMs <= limitMs ? startMs : Math.min(this.#endMs, limitMs);
      mark = this.#cut(previousEndMs, startMs, framesBack, wallClockMs);
    }
    if (this.#isOpen) this.#count(frame);
    return mark;
  }

  #isBoundary(frame: Frame): boolean {
    if (this.#frames >= MAX_SEGMENT_FRAMES || this.#bytes >= MAX_SEGMENT_BYTES) return true;
    const elapsedMs = frame.timestampMs - this.#startMs;
    // Cut only at a frame of a track that is packaged, so that no segment is empty.
    const isSound = frame.kind === 'audio' && this.#audio.track !== undefined;
    if (!this.#video.track) {
      return !this.#audio.track || (isSound && (this.#haveTracksChanged || elapsedMs >= this.#segmentMs));
    }
    if (frame.kind === 'audio') {
      return isSound && elapsedMs >= this.#targetDurationMs && this.#video.silentMs > ROUNDING_MS;
    }
    if (frame.keyframe && (this.#haveTracksChanged || elapsedMs >= this.#segmentMs * MIN_SEGMENT_SHARE)) return true;
    // With no keyframe yet, cut as late as the target duration allows.
    return elapsedMs + 2 * Math.min(this.#video.stepMs, MAX_STEP_MS) > this.#targetDurationMs + ROUNDING_MS;
  }

  #cut(previousEndMs: number, startMs: number, framesBack: number, wallClockMs: number): Mark {
    // A pause too long for one segment becomes a discontinuity, which makes players skip the gap.
    const isDiscontinuous = this.#haveTracksChanged || previousEndMs !== startMs;
    this.#easeDate(startMs, wallClockMs);
    this.#clock.isPadding ||= this.#audio.silentMs > PAD_AFTER_MS;
    this.#clock.isPadding &&= this.#audio.track?.silence !== undefined;
    if (isDiscontinuous && this.#clock.isPadding) this.#clock.position = Number.NaN;
    this.#begin(startMs);
    return this.#nextMark(previousEndMs, framesBack, isDiscontinuous, this.#clock.position);
  }

  #easeDate(nextStartMs: number, wallClockMs: number): void {
    const behindMs = wallClockMs - nextStartMs - this.#dateOffsetMs;
    const slewMs = Math.max(nextStartMs - this.#startMs, 0) * DATE.slew;
    this.#dateOffsetMs += behindMs > DATE.maxBehindMs ? behindMs : Math.min(Math.max(behindMs, -slewMs), slewMs);
  }

  /** Makes the next mark. If there are any tracks, it opens a segment with them and advances the counters. */
  #nextMark(previousEndMs: number, framesBack: number, isDiscontinuous: boolean, audioPosition: number): Mark {
    this.#openVideo = this.#video.track;
    this.#openAudio = this.#audio.track;
    if (this.#isOpen && isDiscontinuous) this.#nextDiscontinuity++;
    return {
      mediaSequence: this.#isOpen ? this.#mediaSequence++ : this.#mediaSequence,
      discontinuitySequence: this.#nextDiscontinuity - 1,
      framesBack,
      previousEndMs: Math.round(previousEndMs),
      startMs: Math.round(this.#startMs),
      wallClockMs: Math.max(Math.round(this.#startMs + this.#dateOffsetMs), 0),
      targetDurationMs: this.#targetDurationMs,
      partMs: this.#partMs,
      baseSeconds: this.#baseSeconds,
      audioPosition,
      isPadding: this.#clock.isPadding,
      isDiscontinuous,
      videoProbe: this.#openVideo?.probe.data ?? NO_TRACK,
      audioProbe: this.#openAudio?.probe.data ?? NO_TRACK,
    };
  }

  #begin(startMs: number): void {
    this.#startMs = startMs;
    this.#frames = 0;
    this.#bytes = 0;
  }

  #count(frame: Frame): void {
    this.#frames++;
    this.#bytes += frame.data.length;
  }
}
