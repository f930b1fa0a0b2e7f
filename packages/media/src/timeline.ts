/** A timestamp further than this from the stream's time is a jump. */
const JUMP_MS = 10_000;
/** A step back up to this size within one track is jitter: its timestamp is held until the track has caught up. */
const JITTER_MS = 500;
/** How long after a jump other tracks may still deliver frames from before it. */
const STRAGGLE_MS = 2_000;
/** The longest gap that is left between the frames on either side of a jump. */
const MAX_SEAM_MS = 100;

/** One track's state in a `Timeline`. Only the `Timeline` reads and writes it. */
export class TrackClock {
  started = false;
  /** Stream time minus wire time. */
  offsetMs = 0;
  formerOffsetMs = 0;
  /** The last frame's wire time plus the offset, and the timestamp it was given, which is later after a step back. */
  fellAtMs = 0;
  lastMs = 0;
  stepMs = 1;
}

/**
 * Turns the 32-bit timestamps of one publish into timestamps that neither wrap nor jump.
 *
 * A jump is removed by adding an offset. The other tracks adopt that offset when they reach the same jump, so they stay
 * in sync. A track that the offset does not fit has a separate clock, and keeps its own offset.
 */
export class Timeline {
  #nowMs = 0;
  #started = false;
  #offsetMs = 0;
  #formerOffsetMs = 0;
  #jumpedAtMs = 0;

  /** The latest time given to any frame. */
  get nowMs(): number {
    return this.#nowMs;
  }

  /** The time of a picture or an audio packet. */
  place(track: TrackClock, wireMs: number): number {
    let ms = this.#resolve(wireMs, track.offsetMs);
    const stepMs = ms - track.fellAtMs;
    const steady = track.started && stepMs >= 0 && stepMs <= JITTER_MS && this.#nowMs - ms <= JUMP_MS;
    if (steady && stepMs > 0) track.stepMs = stepMs;
    if (!steady || (track.offsetMs !== this.#offsetMs && this.#isOverdue(track, wireMs))) {
      this.#chooseOffset(track, wireMs);
      ms = this.#resolve(wireMs, track.offsetMs);
    }
    track.fellAtMs = ms;
    if (ms > track.lastMs) track.lastMs = ms;
    if (ms > this.#nowMs) this.#nowMs = ms;
    return track.lastMs;
  }

  /**
   * The timestamp for a header, since encoders often send 0 or an old one. On a running track it is that track's
   * current time: using the time of a track that is ahead would delay the frames that follow.
   */
  placeHeader(track: TrackClock): number {
    if (!track.started || this.#nowMs - track.lastMs > JUMP_MS) track.lastMs = this.#nowMs;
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
    } else {
      offsetMs = this.#nowMs + (track.started ? Math.min(track.stepMs, MAX_SEAM_MS) : 0) - wireMs;
      this.#formerOffsetMs = this.#started ? this.#offsetMs : offsetMs;
      this.#offsetMs = offsetMs;
      this.#jumpedAtMs = this.#nowMs;
    }
    if (!track.started) track.formerOffsetMs = offsetMs;
    else if (offsetMs !== track.offsetMs) track.formerOffsetMs = track.offsetMs;
    track.offsetMs = offsetMs;
    track.started = true;
    this.#started = true;
  }
}
