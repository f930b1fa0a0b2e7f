import type { MediaKind } from './tag-format.ts';

/** A timestamp further than this from the stream's time is a jump, unless a pause or a late track explains it. */
const JUMP_MS = 10_000;
/** A step back up to this size within one track is jitter: its timestamp is held until the track has caught up. */
const JITTER_MS = 500;
/** How long after a jump other tracks may still deliver frames from before it. */
const STRAGGLE_MS = 2_000;
/** The longest gap that is left between the frames on either side of a jump. */
const MAX_SEAM_MS = 100;
/** A longer step forward is taken for a change of clock, never for a pause. */
const MAX_PAUSE_MS = 120_000;
/**
 * How long a track may run on far behind the others before its clock is taken to have stopped during its pause. Until
 * then it may be sending what waited in the encoder, and x264 holds back some 70 pictures.
 */
const MAX_LATE_MS = { audio: 1_000, video: 5_000 } as const;

/** One track's state in a `Timeline`. Only the `Timeline` reads and writes it. */
export class TrackClock {
  readonly maxLateMs: number;
  started = false;
  /** Stream time minus wire time. */
  offsetMs = 0;
  formerOffsetMs = 0;
  /** The last frame's wire time plus the offset, and the timestamp it was given, which is later after a step back. */
  fellAtMs = 0;
  lastMs = 0;
  stepMs = 1;
  /** Whether its last step was a long one, as each is in a time-lapse. */
  isSlow = false;
  /** How long it has run far behind the stream's time, and that time when its last frame came. */
  lateMs = 0;
  seenAtMs = 0;

  constructor(kind: MediaKind = 'audio') {
    this.maxLateMs = MAX_LATE_MS[kind];
  }
}

/**
 * Turns the 32-bit timestamps of one publish into timestamps that neither wrap nor jump.
 *
 * A jump is removed by adding an offset. The other tracks adopt that offset when they reach the same jump, so they stay
 * in sync. A track that the offset does not fit has a separate clock, and keeps its own offset.
 *
 * A pause of one track is kept. A long pause of the whole stream looks just like a jump, and is closed like one.
 */
export class Timeline {
  #nowMs = 0;
  #started = false;
  #offsetMs = 0;
  #formerOffsetMs = 0;
  #jumpedAtMs = 0;
  readonly #tracks: TrackClock[] = [];
  /** The furthest that one track's frames have arrived behind another's. */
  #lagMs = 0;

  /** The latest time given to any frame. */
  get nowMs(): number {
    return this.#nowMs;
  }

  /** The time of a picture or an audio packet. */
  place(track: TrackClock, wireMs: number): number {
    let ms = this.#resolve(wireMs, track.offsetMs);
    const stepMs = ms - track.fellAtMs;
    const steady = track.started && stepMs >= 0 && stepMs <= JITTER_MS && this.#nowMs - ms <= JUMP_MS;
    if (steady && stepMs > 0) {
      track.stepMs = stepMs;
      if (this.#nowMs - ms > this.#lagMs) this.#lagMs = this.#nowMs - ms;
    }
    const hasBegun = track.started;
    if (!steady || (track.offsetMs !== this.#offsetMs && this.#isOverdue(track, wireMs))) {
      this.#chooseOffset(track, wireMs);
      ms = this.#resolve(wireMs, track.offsetMs);
    }
    track.isSlow = hasBegun && stepMs > JITTER_MS;
    if (this.#nowMs - ms <= JUMP_MS) track.lateMs = 0;
    track.fellAtMs = ms;
    if (ms > track.lastMs) track.lastMs = ms;
    if (ms > this.#nowMs) this.#nowMs = ms;
    track.seenAtMs = this.#nowMs;
    return track.lastMs;
  }

  /**
   * The timestamp for a header, since encoders often send 0 or an old one. On a running track it is that track's
   * current time: using the time of a track that is ahead would delay the frames that follow. For the same reason
   * a track that starts or returns late is left room to arrive behind the others.
   */
  placeHeader(track: TrackClock): number {
    if (!track.started || this.#nowMs - track.lastMs > JUMP_MS) {
      track.lastMs = Math.max(track.lastMs, this.#nowMs - JUMP_MS / 2);
    }
    return track.lastMs;
  }

  /** The time nearest to now that matches modulo 2^31, which undoes a wrap at 2^31 and at 2^32 alike. */
  #resolve(wireMs: number, offsetMs: number): number {
    return this.#nowMs + (((wireMs + offsetMs - this.#nowMs) << 1) >> 1);
  }

  #fits(track: TrackClock, wireMs: number, offsetMs: number): boolean {
    const ms = this.#resolve(wireMs, offsetMs);
    if (!this.#started) return wireMs <= JUMP_MS;
    return Math.abs(ms - this.#nowMs) <= JUMP_MS && (!track.started || ms >= track.fellAtMs - JITTER_MS);
  }

  /** Whether a track that had no jump of its own should now adopt the offset of the track that did. */
  #isOverdue(track: TrackClock, wireMs: number): boolean {
    // Half of JUMP_MS, or two tracks about JUMP_MS apart would keep adopting each other's offset.
    const isNear = Math.abs(this.#resolve(wireMs, this.#offsetMs) - this.#nowMs) <= JUMP_MS / 2;
    return isNear && this.#nowMs - this.#jumpedAtMs > STRAGGLE_MS && this.#fits(track, wireMs, this.#offsetMs);
  }

  /** Whether the track's last jump was a stray timestamp, and its timestamps are now back on their earlier course. */
  #hasReturned(track: TrackClock, wireMs: number): boolean {
    if (!track.started || this.#nowMs - this.#jumpedAtMs > STRAGGLE_MS) return false;
    const formerMissMs = Math.abs(this.#resolve(wireMs, track.formerOffsetMs) - track.fellAtMs);
    const missMs = Math.abs(this.#resolve(wireMs, track.offsetMs) - track.fellAtMs);
    return formerMissMs <= JITTER_MS && missMs > JITTER_MS;
  }

  /** Whether a timestamp far ahead is to be believed: that of a time-lapse, with no other track running. */
  #endsPause(track: TrackClock, wireMs: number): boolean {
    const aheadMs = this.#resolve(wireMs, this.#offsetMs) - this.#nowMs;
    if (!this.#started || aheadMs <= 0 || aheadMs > MAX_PAUSE_MS) return false;
    // If less than JUMP_MS were cut out, frames from before the cut could not be told from those after it.
    if (aheadMs - 2 * this.#lagMs <= JUMP_MS) return true;
    return track.isSlow && this.#tracks.every((other) => other.lastMs <= track.lastMs);
  }

  /** Whether a frame far behind the stream's time may keep its place. Counts it against the track's allowance. */
  #mayRunLate(track: TrackClock, wireMs: number): boolean {
    const ms = this.#resolve(wireMs, track.offsetMs);
    if (ms < track.fellAtMs || ms > this.#nowMs) return false;
    // A clock that shows the track's own pauses has not stopped for them.
    if (ms - track.fellAtMs > JITTER_MS) track.lateMs = 0;
    else track.lateMs += Math.min(this.#nowMs - track.seenAtMs, JITTER_MS);
    return track.lateMs < track.maxLateMs;
  }

  /** What is left of a jump. After a pause, a track that lags needs room to end before it and to return earlier. */
  #seamBefore(track: TrackClock, wireMs: number): number {
    const aheadMs = this.#resolve(wireMs, this.#offsetMs) - this.#nowMs;
    const roomMs = aheadMs > 0 && aheadMs <= MAX_PAUSE_MS ? 2 * this.#lagMs : 0;
    return track.started ? Math.max(Math.min(track.stepMs, MAX_SEAM_MS), roomMs) : 0;
  }

  #chooseOffset(track: TrackClock, wireMs: number): void {
    let offsetMs: number;
    if (this.#hasReturned(track, wireMs)) {
      offsetMs = track.formerOffsetMs;
      if (this.#offsetMs === track.offsetMs) this.#offsetMs = offsetMs;
    } else if (this.#fits(track, wireMs, this.#offsetMs)) {
      offsetMs = this.#offsetMs;
    } else if (track.started && this.#fits(track, wireMs, track.offsetMs)) {
      offsetMs = track.offsetMs;
    } else if (!track.started && this.#fits(track, wireMs, this.#formerOffsetMs)) {
      offsetMs = this.#formerOffsetMs;
    } else if (this.#endsPause(track, wireMs)) {
      offsetMs = this.#offsetMs;
    } else if (track.started && this.#mayRunLate(track, wireMs)) {
      offsetMs = track.offsetMs;
    } else {
      offsetMs = this.#nowMs + this.#seamBefore(track, wireMs) - wireMs;
      this.#formerOffsetMs = this.#started ? this.#offsetMs : offsetMs;
      this.#offsetMs = offsetMs;
      this.#jumpedAtMs = this.#nowMs;
    }
    if (!track.started) {
      this.#tracks.push(track);
      track.formerOffsetMs = offsetMs;
    } else if (offsetMs !== track.offsetMs) {
      track.formerOffsetMs = track.offsetMs;
    }
    track.offsetMs = offsetMs;
    track.started = true;
    this.#started = true;
  }
}
