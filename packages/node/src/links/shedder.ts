import { type Frame, shedMarkFor } from '@headwater/media';

/** On a narrow link, a GOP is not begun this far behind the stream, and is broken off a little further behind. */
const LAG_MS = { toSkipGop: 2200, toBreakOff: 3200 };
/** Less lag than this says nothing: the link may have had nothing more to carry. */
const BUSY_LAG_MS = 1000;
/** No progress for this long is an outage, not slowness. Acknowledgements come twice a second. */
const OUTAGE_MS = 900;
/** After an outage TCP starts slowly, and takes about this many round trips to fill a link. */
const RAMP_ROUND_TRIPS = 7;
/** A link is narrow if, over either span, it carries less than that share of the stream's bitrate. */
const TESTS = [
  { spanMs: 1000, share: 0.5 },
  { spanMs: 3000, share: 1 },
];
const NARROW_MEMORY_MS = 20_000;
const SAMPLE_EVERY_MS = 200;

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
  /** Since the link has been busy and moving. */
  #samples: Pick<Progress, 'nowMs' | 'bytesReceived'>[] = [];
  #bytesReceived = 0;
  #movedMs = Number.NEGATIVE_INFINITY;
  #rampEndMs = 0;
  #narrowUntilMs = Number.NEGATIVE_INFINITY;
  /** Video tracks that are being shed until their next keyframe. */
  readonly #shedTracks = new Set<number>();

  /** Whether `filter` might change a frame. */
  isActive(nowMs: number): boolean {
    return this.#shedTracks.size > 0 || nowMs < this.#narrowUntilMs;
  }

  note(progress: Progress): void {
    const { nowMs, bytesReceived, lagMs, roundTripMs } = progress;
    if (bytesReceived <= this.#bytesReceived) return;
    if (nowMs - this.#movedMs > OUTAGE_MS + roundTripMs) this.#rampEndMs = nowMs + RAMP_ROUND_TRIPS * roundTripMs;
    this.#bytesReceived = bytesReceived;
    this.#movedMs = nowMs;
    if (lagMs < BUSY_LAG_MS + roundTripMs || nowMs <= this.#rampEndMs) this.#samples.length = 0;
    else this.#judge(progress);
  }

  /** Gives the frame, or the mark that takes its place. */
  filter(frame: Frame, lagMs: number, nowMs: number): Frame {
    if (frame.kind !== 'video' || frame.header) return frame;
    const isNarrow = nowMs < this.#narrowUntilMs;
    const isLate = isNarrow && lagMs > (frame.keyframe ? LAG_MS.toSkipGop : LAG_MS.toBreakOff);
    if (isLate) this.#shedTracks.add(frame.track);
    else if (frame.keyframe) this.#shedTracks.delete(frame.track);
    return this.#shedTracks.has(frame.track) ? shedMarkFor(frame) : frame;
  }

  #judge({ nowMs, bytesReceived, streamBitsPerSecond }: Progress): void {
    for (const { spanMs, share } of TESTS) {
      const start = this.#samples.findLast((sample) => nowMs - sample.nowMs >= spanMs);
      if (!start) continue;
      const bitsPerSecond = ((bytesReceived - start.bytesReceived) * 8000) / (nowMs - start.nowMs);
      if (bitsPerSecond >= share * streamBitsPerSecond) continue;
      this.linkBitsPerSecond = Math.round(bitsPerSecond);
      this.#narrowUntilMs = nowMs + NARROW_MEMORY_MS;
    }
    if (nowMs - (this.#samples.at(-1)?.nowMs ?? 0) >= SAMPLE_EVERY_MS) this.#samples.push({ nowMs, bytesReceived });
    this.#samples = this.#samples.slice(-20);
  }
}
