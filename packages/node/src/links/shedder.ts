import { type Frame, shedMarkFor } from '@headwater/media';

/** On a narrow link, a GOP is not begun this far behind, beyond two round trips, and is broken off a little further behind. */
const LAG_MS = { toSkipGop: 2000, toBreakOff: 3000 };
/** Less lag than this says nothing: the link may have had nothing more to carry. */
const BUSY_LAG_MS = 500;
/** No progress for this long is an outage, not slowness. Acknowledgements come twice a second. */
const OUTAGE_MS = 900;
/** At first and after an outage TCP starts slowly, and takes about this many round trips to fill a link. */
const RAMP_ROUND_TRIPS = 7;
/** A busy link is narrow once it has carried this much less of the stream than was due. A dip of TCP's costs less. */
const SHORTFALL_MS = 1500;
const NARROW_MEMORY_MS = 20_000;

/** What a `Shedder` is told with each acknowledgement. */
export interface Progress {
  readonly nowMs: number;
  readonly bytesReceived: number;
  readonly lagMs: number;
  readonly roundTripMs: number;
  readonly streamBitsPerSecond: number;
}

/**
 * Leaves out video when a link is narrower than its stream. Being behind is not enough for that: a link that is making
 * up for an outage is further behind, but gains, and must lose nothing.
 */
export class Shedder {
  /** What the link was carrying when it was last found to be narrow. */
  linkBitsPerSecond = 0;
  /** When the link last owed nothing, and how much of the stream's time it has failed to carry since. */
  #even = { nowMs: 0, bytesReceived: 0 };
  #shortfallMs = 0;
  #bytesReceived = 0;
  #movedMs = Number.NEGATIVE_INFINITY;
  #roundTripMs = 0;
  #rampEndMs = 0;
  #narrowUntilMs = Number.NEGATIVE_INFINITY;
  /** Video tracks that are being shed until their next keyframe. */
  readonly #shedTracks = new Set<number>();

  /** Whether `filter` might change a frame. */
  isActive(nowMs: number): boolean {
    return this.#shedTracks.size > 0 || nowMs < this.#narrowUntilMs;
  }

  note({ nowMs, bytesReceived, lagMs, roundTripMs, streamBitsPerSecond }: Progress): void {
    if (bytesReceived <= this.#bytesReceived) return;
    const elapsedMs = nowMs - this.#movedMs;
    const carriedMs = ((bytesReceived - this.#bytesReceived) * 8000) / streamBitsPerSecond;
    this.#bytesReceived = bytesReceived;
    this.#movedMs = nowMs;
    this.#roundTripMs = roundTripMs;
    if (elapsedMs > OUTAGE_MS + roundTripMs) this.#rampEndMs = nowMs + RAMP_ROUND_TRIPS * roundTripMs;

    const isBusy = lagMs >= BUSY_LAG_MS + roundTripMs && nowMs > this.#rampEndMs;
    this.#shortfallMs = isBusy ? Math.max(this.#shortfallMs + elapsedMs - carriedMs, 0) : 0;
    if (this.#shortfallMs === 0) this.#even = { nowMs, bytesReceived };
    if (this.#shortfallMs < SHORTFALL_MS) return;
    const even = this.#even;
    this.linkBitsPerSecond = Math.round(((bytesReceived - even.bytesReceived) * 8000) / (nowMs - even.nowMs));
    this.#narrowUntilMs = nowMs + NARROW_MEMORY_MS;
    // Or a link that has become wide again would have all of it to make up.
    this.#shortfallMs = SHORTFALL_MS;
  }

  /** Gives the frame, or the mark that takes its place. */
  filter(frame: Frame, lagMs: number, nowMs: number): Frame {
    if (frame.kind !== 'video' || frame.header) return frame;
    const isNarrow = nowMs < this.#narrowUntilMs;
    const isLate = isNarrow && lagMs - 2 * this.#roundTripMs > (frame.keyframe ? LAG_MS.toSkipGop : LAG_MS.toBreakOff);
    if (isLate) this.#shedTracks.add(frame.track);
    else if (frame.keyframe) this.#shedTracks.delete(frame.track);
    return this.#shedTracks.has(frame.track) ? shedMarkFor(frame) : frame;
  }
}
