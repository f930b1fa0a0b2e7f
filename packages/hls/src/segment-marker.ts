import { type Frame, kept } from '@headwater/media';
import { AudioClock, type AudioClockState, NEW_CLOCK } from './audio-clock.ts';
import {
  type Counters,
  encodeMark,
  isMedia,
  isSegmentMark,
  MAX_FRAMES_BACK,
  MAX_SEGMENT_BYTES,
  MAX_SEGMENT_FRAMES,
  type Mark,
  ROUNDING_MS,
} from './mark.ts';
import { ProgramDates } from './program-dates.ts';
import { samplesIn } from './track.ts';
import { TrackWatcher } from './track-watcher.ts';
import { LAST_PICTURE_MS } from './video-samples.ts';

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
   * Added to the publish's time to give the media's, a whole number. ffmpeg ignores discontinuities and discards a
   * fragment whose time steps back, so each publish should start after the end of the one before. Default 0.
   */
  readonly baseSeconds?: number;
  /** Nodes of release 0.1.0 may get these marks, so write only what they package correctly. Default false. */
  readonly hasReleasedNodes?: boolean;
}

/** A longer step between frames is a pause, and says nothing about the frame rate. */
const MAX_STEP_MS = 500;
/** Of a pause of the whole stream that is longer than `overMs`, viewers are shown `keptMs`. They have waited already. */
const SKIP = { overMs: 1000, keptMs: 500 };
/** How long the first segment waits for a second track that has no header yet, since few players can add one later. */
const SECOND_TRACK_WAIT_MS = 500;
/** The longest GOP that is waited for: to start with announced video, and to switch to new sound. */
const KEYFRAME_WAIT_MS = 30_000;
/** Audio that starts more than this before the first keyframe is left out. */
const MAX_LEAD_IN_MS = 200;
/**
 * A keyframe ends a segment from this share of `segmentMs` on, so that rounding and jitter cannot make it miss by a
 * little.
 */
const MIN_SEGMENT_SHARE = 0.9;
/** A long GOP is split so that its last segment is expected to be no shorter than this. */
const MIN_REST_MS = 500;
const MIN_GOP_MS = 200;
const NO_TRACK = Buffer.alloc(0);

/**
 * Decides where the segments of one publish begin, and inserts a segment mark among the frames at each boundary. From
 * the marks, any node packages the same bytes. Between boundaries it neither allocates nor copies.
 */
export class SegmentMarker {
  readonly #options: Required<SegmentMarkerOptions>;
  /** The longest that a segment may be. */
  readonly #maxMs: number;
  readonly #video = new TrackWatcher();
  readonly #audio = new TrackWatcher();
  readonly #dates = new ProgramDates();
  #clock = new AudioClock();
  #mediaSequence: number;
  #nextDiscontinuity: number;
  #skippedMs: number;
  /** Until a segment is open, the marker gathers the first frames of one. */
  #isOpen = false;
  #hasOpened = false;
  #startMs = 0;
  #startsGop = false;
  #frames = 0;
  #bytes = 0;
  /** The latest frame's time, and where the frames so far are expected to end. */
  #latestMs = 0;
  #endMs = 0;
  /** How long the sound has run since the last picture. */
  #soundAloneMs = 0;
  /** The last keyframe's time (or else the first frame's), and the length of the GOP that it ended. */
  #keyframeMs = Number.NaN;
  #gopMs = Number.POSITIVE_INFINITY;
  /** When a GOP was last split. */
  #splitMs = Number.NEGATIVE_INFINITY;

  /** @throws RangeError if the durations do not fit together. */
  constructor(first: Counters, options: SegmentMarkerOptions) {
    const { segmentMs, targetDurationSeconds, partMs, baseSeconds = 0, hasReleasedNodes = false } = options;
    for (const [name, value] of Object.entries({ ...first, segmentMs, targetDurationSeconds, partMs })) {
      if (!Number.isSafeInteger(value) || value < 0) {
        throw new RangeError(`${name} must be a whole number, not ${value}`);
      }
    }
    if (partMs === 0) throw new RangeError('partMs must be at least 1');
    if (partMs > segmentMs || segmentMs > targetDurationSeconds * 1000) {
      throw new RangeError(
        `a part (${partMs} ms) must fit in a segment (${segmentMs} ms), and that in the target duration (${targetDurationSeconds} s)`,
      );
    }
    // A mark's base cannot be negative, so such a one counts as time skipped.
    this.#options = {
      segmentMs,
      targetDurationSeconds,
      partMs,
      baseSeconds: Math.max(baseSeconds, 0),
      hasReleasedNodes,
    };
    this.#skippedMs = Math.max(-baseSeconds, 0) * 1000;
    this.#maxMs = targetDurationSeconds * 1000 + ROUNDING_MS;
    this.#mediaSequence = first.mediaSequence;
    this.#nextDiscontinuity = first.discontinuitySequence;
  }

  /** The frames with marks among them; the same array if there is none to add. An encoder's own marks are removed. */
  mark(frames: readonly Frame[], wallClockMs: number): readonly Frame[] {
    let marked: Frame[] | undefined;
    for (let index = 0; index < frames.length; index++) {
      const frame = frames[index] as Frame;
      const isEncoderMark = isSegmentMark(frame);
      const opening = this.#isOpen ? undefined : this.#openBeforePause(frame, wallClockMs);
      const mark = this.#take(frame, wallClockMs);
      if (opening || mark || isEncoderMark) marked ??= frames.slice(0, index);
      if (!marked || isEncoderMark) continue;
      if (opening) marked.push(encodeMark(opening, frame.timestampMs));
      if (!mark) marked.push(frame);
      else if (mark.framesBack > 0) marked.push(frame, encodeMark(mark, frame.timestampMs));
      else marked.push(encodeMark(mark, frame.timestampMs), frame);
    }
    return marked ?? frames;
  }

  /** The marks that end the publish, so that every node closes its last segment in the same way. */
  finish(wallClockMs: number): Frame[] {
    const [video, audio] = [this.#video, this.#audio];
    const lastMs = Math.max(video.lastMs, audio.lastMs);
    const marks = !this.#isOpen && this.#frames > 0 ? [this.#open(lastMs, wallClockMs)] : [];
    if (this.#isOpen) {
      const leader = video.declared && this.#soundAloneMs <= MAX_STEP_MS ? video : audio;
      const leaderEndMs = Math.max(leader.lastMs + (leader.stepMs || LAST_PICTURE_MS), this.#startMs);
      const endMs = Math.min(leaderEndMs, this.#startMs + this.#maxMs);
      video.track = undefined;
      audio.track = undefined;
      this.#begin(endMs, NEW_CLOCK);
      marks.push(this.#nextMark({ previousEndMs: endMs, framesBack: 0, isDiscontinuous: true }, NEW_CLOCK));
    }
    return marks.map((mark) => encodeMark(mark, lastMs));
  }

  #take(frame: Frame, wallClockMs: number): Mark | undefined {
    if (frame.kind === 'data' || frame.track !== 0) return undefined;
    const own = frame.kind === 'video' ? this.#video : this.#audio;
    const before = own.track;
    if (frame.header) own.takeHeader(kept(frame));
    else own.takeFrame(frame);
    // What has been gathered so far may not fit the new format.
    const isNewFormat = frame.header
      ? frame.header === 'config'
      : before?.formatBits !== own.track?.formatBits || before?.codec !== own.track?.codec;
    if (!this.#isOpen && before && own.track !== before && isNewFormat) this.#frames = 0;
    if (frame.header) return undefined;

    const { timestampMs, keyframe } = frame;
    const stepMs = Math.min(Math.max(own.stepMs, timestampMs - this.#latestMs), MAX_STEP_MS);
    this.#soundAloneMs = own === this.#video ? 0 : this.#soundAloneMs + stepMs;
    if (Number.isNaN(this.#keyframeMs)) this.#keyframeMs = timestampMs;
    const mark = this.#isOpen
      ? this.#continue(frame, wallClockMs)
      : this.#gather(frame, before === undefined, wallClockMs);
    if (keyframe) {
      if (before) this.#gopMs = timestampMs - this.#keyframeMs;
      this.#keyframeMs = timestampMs;
    }
    this.#runClock(frame);
    this.#latestMs = Math.max(this.#latestMs, timestampMs);
    this.#endMs = Math.max(this.#endMs, timestampMs + Math.min(own.stepMs, this.#maxMs));
    return mark;
  }

  /** Does with the frame what every node's `PartCutter` will, so that the next mark has the clock as they will. */
  #runClock(frame: Frame): void {
    const audio = this.#audio;
    const track = this.#isOpen ? audio.declared?.track : audio.track;
    if (frame.kind === 'video') this.#clock.pad(this.#isOpen ? track : undefined, frame.timestampMs);
    else if (track && (audio.fits || !this.#isOpen)) this.#clock.place(track, frame);
    else if (track) this.#clock.pad(track, frame.timestampMs);
  }

  /** While no segment is open: counts frames from where one can start, until its tracks are known. */
  #gather(frame: Frame, isNewTrack: boolean, wallClockMs: number): Mark | undefined {
    const { timestampMs } = frame;
    const video = this.#video.track;
    const audio = this.#audio.track;
    if (!video && !audio) this.#frames = 0;
    const canStart = video ? frame.keyframe : audio !== undefined && frame.kind === 'audio';
    const awaitsKeyframe = this.#awaitsKeyframe(frame);
    const isLeadInTooLong = timestampMs - this.#startMs > MAX_LEAD_IN_MS;
    if (this.#frames === 0 || (canStart && isLeadInTooLong && (awaitsKeyframe || (frame.keyframe && isNewTrack)))) {
      if (!canStart) return undefined;
      this.#begin(timestampMs, NEW_CLOCK);
    }
    this.#count(frame);
    const waitMs = Math.min(SECOND_TRACK_WAIT_MS, this.#options.targetDurationSeconds * 500);
    const isOverdue = !awaitsKeyframe && timestampMs - this.#startMs >= waitMs;
    const isFull = this.#frames === MAX_FRAMES_BACK || this.#bytes >= MAX_SEGMENT_BYTES / 2;
    return (video && audio) || isOverdue || isFull ? this.#open(timestampMs, wallClockMs) : undefined;
  }

  /** What has been gathered makes a segment of its own if the next frame comes too late to be in it. */
  #openBeforePause(frame: Frame, wallClockMs: number): Mark | undefined {
    const isTooLate = this.#frames > 0 && isMedia(frame) && frame.timestampMs - this.#startMs > this.#maxMs;
    return isTooLate && !this.#awaitsKeyframe(frame) ? this.#open(frame.timestampMs, wallClockMs) : undefined;
  }

  #awaitsKeyframe({ timestampMs }: Frame): boolean {
    return !this.#video.track && this.#video.isAnnounced && timestampMs - this.#keyframeMs < KEYFRAME_WAIT_MS;
  }

  #open(nowMs: number, wallClockMs: number): Mark {
    this.#dates.set(nowMs - this.#skippedMs, wallClockMs);
    this.#startsGop = true;
    const cut = { previousEndMs: this.#startMs, framesBack: this.#frames, isDiscontinuous: true };
    return this.#nextMark(cut, NEW_CLOCK);
  }

  #continue(frame: Frame, wallClockMs: number): Mark | undefined {
    const mark = this.#isBoundary(frame) ? this.#cut(frame, wallClockMs) : undefined;
    if (this.#isOpen) this.#count(frame);
    return mark;
  }

  #isBoundary(frame: Frame): boolean {
    if (this.#frames >= MAX_SEGMENT_FRAMES || this.#bytes >= MAX_SEGMENT_BYTES) return true;
    const [video, audio] = [this.#video, this.#audio];
    const { segmentMs, targetDurationSeconds } = this.#options;
    const elapsedMs = frame.timestampMs - this.#startMs;
    // Cut only at a frame of a track that is packaged, so that no segment is empty.
    const isSound = frame.kind === 'audio' && audio.track !== undefined;
    if (!video.track)
      return !audio.track || (isSound && (video.isChanged || audio.isChanged || elapsedMs >= segmentMs));
    if (frame.kind === 'audio') {
      const hasNoPictures = this.#soundAloneMs > ROUNDING_MS;
      return isSound && audio.declared !== undefined && hasNoPictures && elapsedMs >= targetDurationSeconds * 1000;
    }
    if (!frame.keyframe) return this.#mustSplit(frame) && video.stepMs > 0;
    // Players can start only where a segment starts with a keyframe, so where those are rare, each one gets a segment.
    const areKeyframesRare = frame.timestampMs - this.#splitMs < 2 * KEYFRAME_WAIT_MS;
    const minMs = Math.min(segmentMs * MIN_SEGMENT_SHARE, areKeyframesRare ? MIN_GOP_MS : segmentMs);
    return !this.#startsGop || video.isChanged || audio.isChanged || elapsedMs >= minMs || this.#mustSplit(frame);
  }

  /** With no keyframe yet, cuts as late as the target duration allows, unless that would leave the GOP a tiny rest. */
  #mustSplit({ timestampMs }: Frame): boolean {
    const marginMs = 2 * Math.min(this.#video.stepMs, MAX_STEP_MS);
    if (timestampMs - this.#startMs + marginMs > this.#maxMs) return true;
    const expectedMs = this.#keyframeMs + this.#gopMs;
    const isTooLate = expectedMs - this.#startMs + marginMs / 2 > this.#maxMs;
    const restMs = expectedMs - timestampMs;
    return isTooLate && restMs > 0 && restMs <= MIN_REST_MS && timestampMs - this.#startMs >= MIN_REST_MS;
  }

  #cut(frame: Frame, wallClockMs: number): Mark {
    const { hasReleasedNodes } = this.#options;
    const [video, audio] = [this.#video, this.#audio];
    const atKeyframe = frame.keyframe && video.track !== undefined;
    const atMs = frame.kind === 'video' ? frame.timestampMs : Math.max(frame.timestampMs, this.#startMs);
    const limitMs = this.#startMs + this.#maxMs;
    const isPause = atMs > limitMs && atMs - this.#latestMs > SKIP.overMs;
    const previousEndMs = Math.min(isPause ? Math.max(this.#endMs, this.#startMs) + SKIP.keptMs : atMs, limitMs);
    const startMs = isPause ? atMs - Math.max(this.#latestMs - previousEndMs, 0) : previousEndMs;

    // After a new init section, browsers show no picture until a keyframe. So new tracks wait for one.
    const canSwitch = atKeyframe || !video.track || atMs - this.#keyframeMs > KEYFRAME_WAIT_MS;
    // Release 0.1.0 can neither skip time, nor package under headers that are outdated.
    const isBeyondRelease = isPause || video.hasNewerHeaders || audio.hasNewerHeaders;
    const isChanged = video.isChanged || audio.isChanged;
    const isDiscontinuous = hasReleasedNodes ? isChanged || isBeyondRelease : isChanged && canSwitch;
    const skipMs = isDiscontinuous ? 0 : Math.round(startMs - previousEndMs);
    const restartsSound = isDiscontinuous && (audio.isChanged || isPause || this.#clock.state.isPadding);
    const clock = restartsSound ? NEW_CLOCK : this.#clockAfter(skipMs);
    this.#skippedMs += skipMs;
    if (video.track && !atKeyframe) this.#splitMs = atMs;
    else this.#dates.correct(startMs - this.#skippedMs, wallClockMs);
    this.#begin(startMs, clock);
    this.#startsGop = atKeyframe;
    // The mark goes after the keyframe: cached frames start at a keyframe, so a node that joins there would miss an
    // earlier mark.
    const cut = { previousEndMs, framesBack: Number(atKeyframe), isDiscontinuous };
    return { ...this.#nextMark(cut, clock), holdsPicture: frame.kind === 'audio' };
  }

  /** The sound goes on where it left off, although the publish's time has moved on by what is skipped. */
  #clockAfter(skipMs: number): AudioClockState {
    const track = this.#audio.declared?.track;
    if (!track) return NEW_CLOCK;
    const { state } = this.#clock;
    const skipped = samplesIn(this.#skippedMs + skipMs, track) - samplesIn(this.#skippedMs, track);
    return { ...state, position: state.position + skipped };
  }

  /** Makes the next mark. If there are any tracks, it opens a segment with them and advances the counters. */
  #nextMark(cut: Pick<Mark, 'previousEndMs' | 'framesBack' | 'isDiscontinuous'>, clock: AudioClockState): Mark {
    const { targetDurationSeconds, partMs, baseSeconds, hasReleasedNodes } = this.#options;
    const watchers = [this.#video, this.#audio];
    if (cut.isDiscontinuous) for (const watcher of watchers) watcher.declare();
    const followsPublish = !hasReleasedNodes && baseSeconds * 1000 + this.#startMs - this.#skippedMs >= 1000;
    const repeatsParameterSets = cut.isDiscontinuous && (this.#hasOpened || followsPublish);
    this.#isOpen = watchers.some(({ declared }) => declared);
    this.#hasOpened = true;
    if (this.#isOpen && cut.isDiscontinuous) this.#nextDiscontinuity++;
    return {
      ...cut,
      mediaSequence: this.#isOpen ? this.#mediaSequence++ : this.#mediaSequence,
      discontinuitySequence: this.#nextDiscontinuity - 1,
      previousEndMs: Math.round(cut.previousEndMs),
      startMs: Math.round(this.#startMs),
      wallClockMs: this.#dates.at(this.#startMs - this.#skippedMs),
      targetDurationMs: targetDurationSeconds * 1000,
      partMs,
      baseSeconds,
      skippedMs: this.#skippedMs,
      clock,
      holdsPicture: false,
      isFromRelease: false,
      repeatsParameterSets,
      videoProbe: this.#video.declared?.track.probe.data ?? NO_TRACK,
      audioProbe: this.#audio.declared?.track.probe.data ?? NO_TRACK,
      outdatedHeaders: watchers.flatMap((watcher) => (watcher.hasNewerHeaders && watcher.declared?.headers) || []),
    };
  }

  #begin(startMs: number, clock: AudioClockState): void {
    this.#startMs = Math.round(startMs);
    this.#clock = new AudioClock(clock, this.#startMs);
    this.#frames = 0;
    this.#bytes = 0;
  }

  #count(frame: Frame): void {
    this.#frames++;
    this.#bytes += frame.data.length;
  }
}
