import type { Frame } from '@headwater/media';
import { AudioClock, type AudioClockState, NEW_CLOCK } from './audio-clock.ts';
import {
  type Counters,
  encodeMark,
  isMedia,
  isSegmentMark,
  MAX_FRAMES_BACK,
  MAX_SEGMENT_BYTES,
  type Mark,
} from './mark.ts';
import { ProgramDates } from './program-dates.ts';
import { SegmentBoundaries } from './segment-boundaries.ts';
import { fitsTrack, samplesIn, type Track } from './track.ts';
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
   * Added to the publish's time to give the media's, a whole number. ffmpeg ignores discontinuities and discards a
   * fragment whose time steps back, so each publish should start after the end of the one before. Default 0.
   */
  readonly baseSeconds?: number;
  /** Nodes of release 0.1.0 may get these marks, so write only what they package correctly. Default false. */
  readonly hasReleasedNodes?: boolean;
}

/** How long the first segment waits for a second track that has no header yet, since few players can add one later. */
const SECOND_TRACK_WAIT_MS = 500;
/** Audio that starts more than this before the first keyframe is left out. */
const MAX_LEAD_IN_MS = 200;
const NO_TRACK = Buffer.alloc(0);

/**
 * Inserts a segment mark among the frames of one publish wherever a segment begins. From the marks, any node packages
 * the same bytes. Between boundaries it neither allocates nor copies.
 */
export class SegmentMarker {
  readonly #options: Required<SegmentMarkerOptions>;
  readonly #video = new TrackWatcher();
  readonly #audio = new TrackWatcher();
  readonly #segment: SegmentBoundaries;
  readonly #dates = new ProgramDates();
  #clock = new AudioClock();
  /** That of `#audio.declared`, which every frame needs. */
  #soundTrack: Track | undefined = undefined;
  #mediaSequence: number;
  #nextDiscontinuity: number;
  #skippedMs: number;
  #soundChanges = 0;
  #soundTimescale = 0;
  /** Until a segment is open, the marker gathers the first frames of one. */
  #isOpen = false;
  #hasOpened = false;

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
    this.#segment = new SegmentBoundaries(
      this.#video,
      this.#audio,
      segmentMs,
      targetDurationSeconds * 1000,
      !hasReleasedNodes,
    );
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
    const lastMs = Math.max(this.#video.lastMs, this.#audio.lastMs);
    const marks = !this.#isOpen && this.#segment.frames > 0 ? [this.#open(lastMs, wallClockMs)] : [];
    if (this.#isOpen) {
      const endMs = this.#segment.finalEndMs;
      this.#video.track = undefined;
      this.#audio.track = undefined;
      this.#begin(endMs, NEW_CLOCK);
      marks.push(this.#nextMark({ previousEndMs: endMs, framesBack: 0, isDiscontinuous: true }, NEW_CLOCK));
    }
    return marks.map((mark) => encodeMark(mark, lastMs));
  }

  #take(frame: Frame, wallClockMs: number): Mark | undefined {
    if (frame.kind === 'data' || frame.track !== 0) return undefined;
    const own = frame.kind === 'video' ? this.#video : this.#audio;
    const before = own.track;
    if (frame.header) own.takeHeader(frame);
    else own.takeFrame(frame);
    if (!this.#isOpen && before && own.track !== before && !isSameFormat(before, own.track)) this.#segment.frames = 0;
    if (frame.header) return undefined;

    const mark = this.#isOpen ? this.#continue(frame, wallClockMs) : this.#gather(frame, !before, wallClockMs);
    this.#segment.note(frame);
    this.#runClock(frame);
    return mark;
  }

  /** Does with the frame what every node's `PartCutter` will, so that the next mark has the clock as they will. */
  #runClock(frame: Frame): void {
    const track = this.#isOpen ? this.#soundTrack : frame.kind === 'audio' ? this.#audio.track : undefined;
    const isPlaced = frame.kind === 'audio' && !(this.#isOpen && this.#audio.isChanged);
    if (track && isPlaced) this.#clock.place(track, frame);
    else if (track || frame.kind === 'video') this.#clock.pad(track, frame.timestampMs);
  }

  /** While no segment is open: counts frames from where one can start, until its tracks are known. */
  #gather(frame: Frame, isNewTrack: boolean, wallClockMs: number): Mark | undefined {
    const { timestampMs } = frame;
    const video = this.#video.track;
    const audio = this.#audio.track;
    const segment = this.#segment;
    if (!video && !audio) segment.frames = 0;
    const canStart = video ? frame.keyframe : audio !== undefined && frame.kind === 'audio';
    const awaitsKeyframe = this.#awaitsKeyframe(frame);
    const isLeadIn = awaitsKeyframe || (frame.keyframe && isNewTrack);
    if (segment.frames === 0 || (canStart && isLeadIn && timestampMs - segment.startMs > MAX_LEAD_IN_MS)) {
      if (!canStart) return undefined;
      this.#begin(timestampMs, NEW_CLOCK);
    }
    segment.count(frame);
    const isOverdue = !awaitsKeyframe && timestampMs - segment.startMs >= SECOND_TRACK_WAIT_MS;
    const isFull = segment.frames === MAX_FRAMES_BACK || segment.bytes >= MAX_SEGMENT_BYTES / 2;
    return (video && audio) || isOverdue || isFull ? this.#open(timestampMs, wallClockMs) : undefined;
  }

  /** What has been gathered makes a segment of its own if the next frame comes too late to be in it. */
  #openBeforePause(frame: Frame, wallClockMs: number): Mark | undefined {
    const isTooLate = this.#segment.frames > 0 && isMedia(frame) && frame.timestampMs > this.#segment.limitMs;
    return isTooLate && !this.#awaitsKeyframe(frame) ? this.#open(frame.timestampMs, wallClockMs) : undefined;
  }

  #awaitsKeyframe(frame: Frame): boolean {
    return !this.#video.track && this.#video.isAnnounced && !this.#segment.isKeyframeOverdue(frame);
  }

  #open(nowMs: number, wallClockMs: number): Mark {
    const { startMs, frames } = this.#segment;
    this.#dates.set(nowMs - this.#skippedMs, wallClockMs);
    return this.#nextMark({ previousEndMs: startMs, framesBack: frames, isDiscontinuous: true }, NEW_CLOCK);
  }

  #continue(frame: Frame, wallClockMs: number): Mark | undefined {
    const mark = this.#segment.startsSegment(frame) ? this.#cut(frame, wallClockMs) : undefined;
    if (this.#isOpen) this.#segment.count(frame);
    return mark;
  }

  #cut(frame: Frame, wallClockMs: number): Mark {
    const { previousEndMs, startMs } = this.#segment.cutBefore(frame);
    const pauseMs = Math.round(startMs - previousEndMs);
    const hasVideo = this.#video.track !== undefined;
    const splitsGop = hasVideo && !frame.keyframe;
    const { changesSound } = this.#segment;
    const isDiscontinuous = this.#needsDiscontinuity(frame, pauseMs);
    const restartsSound = isDiscontinuous && (this.#audio.isChanged || pauseMs > 0 || this.#clock.state.isPadding);
    const skipMs = isDiscontinuous ? 0 : pauseMs;
    const goingOn = changesSound ? this.#clockAfterChange(frame, skipMs) : this.#clockAfter(skipMs);
    const clock = restartsSound ? NEW_CLOCK : goingOn;
    this.#skippedMs += skipMs;
    if (!splitsGop) this.#dates.correct(startMs - this.#skippedMs, wallClockMs);
    this.#begin(startMs, clock, splitsGop);
    // The mark goes after the keyframe: cached frames start at a keyframe, so a node that joins there would miss an
    // earlier mark.
    const cut = { previousEndMs, framesBack: Number(hasVideo && frame.keyframe), isDiscontinuous };
    return this.#nextMark({ ...cut, changesSound, holdsPicture: frame.kind === 'audio' }, clock);
  }

  #needsDiscontinuity(frame: Frame, pauseMs: number): boolean {
    const [video, audio] = [this.#video, this.#audio];
    const isChanged = video.isChanged || audio.isChanged;
    // Release 0.1.0 can neither skip time, nor package under headers that are outdated.
    if (this.#options.hasReleasedNodes)
      return isChanged || pauseMs > 0 || video.hasNewerHeaders || audio.hasNewerHeaders;
    // Players lose the rest of a GOP after a discontinuity. So it waits for a keyframe, and new tracks wait with it.
    if (frame.keyframe || !video.track) return isChanged || this.#soundChanges > 0;
    return isChanged && !this.#segment.changesSound && this.#segment.isKeyframeOverdue(frame);
  }

  /** New sound in mid-GOP begins after the old. If its time stepped back, browsers would wait for a keyframe. */
  #clockAfterChange({ timestampMs }: Frame, skipMs: number): AudioClockState {
    const [before, after] = [this.#soundTrack, this.#audio.track];
    if (!before || !after) return NEW_CLOCK;
    const endMs = (this.#clockAfter(skipMs).position * 1000) / before.timescale || 0;
    // The millisecond is for rounding, since the last segment may get a silent packet that starts at that end.
    return { ...NEW_CLOCK, position: samplesIn(Math.max(timestampMs, endMs + 1), after) };
  }

  /** The sound goes on where it left off, although the publish's time has moved on by what is skipped. */
  #clockAfter(skipMs: number): AudioClockState {
    const track = this.#soundTrack;
    if (!track) return NEW_CLOCK;
    const { state } = this.#clock;
    if (skipMs === 0) return state;
    const skipped = samplesIn(this.#skippedMs + skipMs, track) - samplesIn(this.#skippedMs, track);
    return { ...state, position: state.position + skipped };
  }

  /** Makes the next mark. If there are any tracks, it opens a segment with them and advances the counters. */
  #nextMark(
    cut: Pick<Mark, 'previousEndMs' | 'framesBack' | 'isDiscontinuous'> &
      Partial<Pick<Mark, 'changesSound' | 'holdsPicture'>>,
    clock: AudioClockState,
  ): Mark {
    const { targetDurationSeconds, partMs, baseSeconds, hasReleasedNodes } = this.#options;
    const { startMs } = this.#segment;
    const watchers = [this.#video, this.#audio];
    const { changesSound = false, holdsPicture = false } = cut;
    if (cut.isDiscontinuous) for (const watcher of watchers) watcher.declare();
    else if (changesSound) this.#audio.declare();
    this.#soundChanges = cut.isDiscontinuous ? 0 : this.#soundChanges + Number(changesSound);
    const followsPublish = !hasReleasedNodes && baseSeconds * 1000 + startMs - this.#skippedMs >= 1000;
    const followsMedia = cut.isDiscontinuous && (this.#hasOpened || followsPublish);
    this.#isOpen = watchers.some(({ declared }) => declared);
    this.#hasOpened = true;
    this.#soundTrack = this.#audio.declared?.track;
    if (!hasReleasedNodes) this.#soundTimescale ||= this.#soundTrack?.timescale ?? 0;
    if (this.#isOpen && cut.isDiscontinuous) this.#nextDiscontinuity++;
    return {
      framesBack: cut.framesBack,
      isDiscontinuous: cut.isDiscontinuous,
      mediaSequence: this.#isOpen ? this.#mediaSequence++ : this.#mediaSequence,
      discontinuitySequence: this.#nextDiscontinuity - 1,
      previousEndMs: Math.round(cut.previousEndMs),
      startMs,
      wallClockMs: this.#dates.at(startMs - this.#skippedMs),
      targetDurationMs: targetDurationSeconds * 1000,
      partMs,
      baseSeconds,
      skippedMs: this.#skippedMs,
      clock,
      holdsPicture,
      isFromRelease: false,
      hastensRecovery: !hasReleasedNodes,
      followsMedia,
      putsSoundFirst: followsMedia && !hasReleasedNodes,
      changesSound,
      soundChanges: this.#soundChanges,
      soundTimescale: this.#soundTimescale,
      videoProbe: this.#video.declared?.track.probe.data ?? NO_TRACK,
      audioProbe: this.#audio.declared?.track.probe.data ?? NO_TRACK,
      outdatedHeaders: watchers.flatMap((watcher) => (watcher.hasNewerHeaders && watcher.declared?.headers) || []),
    };
  }

  #begin(startMs: number, clock: AudioClockState, splitsGop = false): void {
    this.#segment.begin(startMs, splitsGop);
    this.#clock = new AudioClock(clock, this.#segment.startMs);
  }
}

/** Whether frames that were gathered for one track can be decoded as the other's. */
function isSameFormat(before: Track, after: Track | undefined): boolean {
  return after !== undefined && fitsTrack(after.probe, before) && after.setup.equals(before.setup);
}
