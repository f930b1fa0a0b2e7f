/** Dates are corrected by this share of the time that passes, and jump if they fall `MAX_BEHIND_MS` behind. */
const SLEW = 1 / 200;
const MAX_BEHIND_MS = 5000;

/**
 * The wall-clock dates of a publish's segments. They follow the timestamps, so that one segment's date plus its
 * duration is the next one's, and are slowly corrected towards the clock.
 */
export class ProgramDates {
  /** Wall-clock time minus the publish's time. */
  #offsetMs = 0;
  #correctedAtMs = 0;

  set(timestampMs: number, wallClockMs: number): void {
    this.#offsetMs = wallClockMs - timestampMs;
    this.#correctedAtMs = timestampMs;
  }

  /** Call it only where a segment starts with a keyframe: after any correction, shaka-player waits for one. */
  correct(timestampMs: number, wallClockMs: number): void {
    const behindMs = wallClockMs - timestampMs - this.#offsetMs;
    const slewMs = Math.max(timestampMs - this.#correctedAtMs, 0) * SLEW;
    this.#correctedAtMs = timestampMs;
    this.#offsetMs += behindMs > MAX_BEHIND_MS ? behindMs : Math.min(Math.max(behindMs, -slewMs), slewMs);
  }

  at(timestampMs: number): number {
    return Math.max(Math.round(timestampMs + this.#offsetMs), 0);
  }
}
