import { LimitError } from '@headwater/media';

/** A round trip, the usual tick and a keyframe's time on the wire fit into `ms`. A longer tick needs `overTickMs` beside it. */
const NEAR_LIVE = { ms: 700, overTickMs: 600 };
/**
 * The kernel may hold what the viewer takes in `ms`, at its rate over the last `rateMs`: enough for TCP's slow start.
 * The window shrinks gradually, since a lost packet holds up acknowledgements for a round trip or two.
 */
const WINDOW = { ms: 1350, rateMs: 450, keptPerReading: 0.85, minBytes: 16 * 1024 };
/** A viewer this near to being ended loses video, in case that saves it. */
const WARNING_MS = 1000;
/** Beyond a GOP. It is under the 4 s that viewers are promised, by a tick, the time to the next reading and that reading's error. */
const MAX_BEHIND_MS = 3200;
/** If what the kernel holds is sure to take a viewer past that, it is closed up to this much sooner. Readings of such a one err most. */
const FORESIGHT_MS = 600;
/** What a slow start may cost on a wide and long link, also after a pause. */
export const SLOW_START_MS = 2500;
/**
 * A stall is forgiven, with `graceMs` to get going again. After one of `longMs`, TCP starts from a single packet and may stay
 * slow for a while. Shorter ones are also what a link that has just narrowed looks like.
 */
const STALL = { graceMs: 1500, longMs: 2500, longGraceMs: 5000 };
/** Until a viewer has taken this much, a stall cannot be told from a link that carries next to nothing. */
const TRIAL_BYTES = 32 * 1024;
/**
 * A viewer that has never been near live, and has lost time at this many readings although it moved, has a narrow link. Its
 * stalls are TCP's recovery from loss on that link, and are not forgiven.
 */
const NARROW_READINGS = 3;
/** A viewer that stalls for minutes has its older marks thinned out. */
const MAX_MARKS = 256;

/** The output's bytes up to here carry the stream up to this time. */
export interface Mark {
  readonly bytes: number;
  readonly timestampMs: number;
}

interface Reading {
  readonly atMs: number;
  readonly takenBytes: number;
}

/** How far a viewer has got in the stream, worked out from readings of how many bytes it has taken. */
export class Progress {
  /** The last mark that the viewer has passed, and those ahead of it. */
  #marks: Mark[];
  /** Those of the last `WINDOW.rateMs`, and one before. */
  readonly #readings: Reading[];
  readonly #stream: { readonly tickMs: number };
  readonly #startBehindMs: number;
  #behindMs = 0;
  /** The least that the clock has been ahead of the viewer since it left live. Only the growth means anything. */
  #leastDelayMs: number;
  #lostMs = 0;
  /** What it had lost already at the reading that first found it behind. Until then, readings are far apart. */
  #lostUnseenMs = 0;
  #liveMs = 0;
  /** The last reading at which it was near live, or its start. */
  #leftLive: Reading;
  /** The delay that it will gain while it takes what it has been written, at its rate since then. */
  #yetToLoseMs = 0;
  #movedAtMs: number;
  #lostWhenMovedMs = 0;
  #longestStallMs = 0;
  #hasBeenNearLive = false;
  #slowReadings = 0;
  readonly #trialEndBytes: number;
  #windowBytes = 0;
  #limitBytes = Number.POSITIVE_INFINITY;

  /** `startBehindMs` is how far back the viewer starts. */
  constructor(stream: { readonly tickMs: number }, start: Mark, startBehindMs: number, nowMs: number) {
    this.#stream = stream;
    this.#startBehindMs = startBehindMs;
    this.#marks = [start];
    this.#leftLive = { atMs: nowMs, takenBytes: start.bytes };
    this.#readings = [this.#leftLive];
    this.#leastDelayMs = nowMs - start.timestampMs;
    this.#movedAtMs = nowMs;
    this.#trialEndBytes = start.bytes + TRIAL_BYTES;
  }

  get isNearLive(): boolean {
    return this.#behindMs < Math.max(NEAR_LIVE.ms, this.#stream.tickMs + NEAR_LIVE.overTickMs);
  }

  /** When the last reading was taken. */
  get readAtMs(): number {
    return this.#readings.at(-1)?.atMs ?? 0;
  }

  /** How far the output may be written before the next reading, if the viewer is not to gain delay in the kernel. */
  get limitBytes(): number {
    return this.#limitBytes;
  }

  /** `written` is the end of what the output has been given, and `liveMs` the time of the stream's newest frame. */
  note(nowMs: number, takenBytes: number, isExact: boolean, written: Mark, liveMs: number): void {
    const hasMoved = takenBytes > (this.#readings.at(-1)?.takenBytes ?? 0);
    const wasNearLive = this.isNearLive;
    const lostBeforeMs = this.#lostMs;
    this.#sizeWindow(nowMs, takenBytes);
    this.#limitBytes = isExact ? takenBytes + this.#windowBytes : Number.POSITIVE_INFINITY;

    const positionMs = this.#positionAt(takenBytes, written);
    if (wasNearLive) {
      // Frames that came faster than the clock were held up upstream, which is not the viewer's doing.
      const burstMs = Math.max(liveMs - this.#liveMs - (nowMs - this.#leftLive.atMs), 0);
      this.#lostUnseenMs = this.#hasBeenNearLive ? Math.max(liveMs - positionMs - this.#behindMs - burstMs, 0) : 0;
    }
    this.#liveMs = liveMs;
    this.#behindMs = liveMs - positionMs;
    if (this.isNearLive) {
      this.#leastDelayMs = Number.POSITIVE_INFINITY;
      this.#lostMs = 0;
      this.#longestStallMs = 0;
      this.#hasBeenNearLive ||= takenBytes >= this.#trialEndBytes;
      this.#leftLive = this.#readings.at(-1) as Reading;
    } else {
      const msPerByte = (nowMs - this.#leftLive.atMs) / Math.max(takenBytes - this.#leftLive.takenBytes, 1);
      this.#yetToLoseMs = (written.bytes - takenBytes) * msPerByte - (written.timestampMs - positionMs);
      this.#leastDelayMs = Math.min(this.#leastDelayMs, nowMs - positionMs);
      this.#lostMs = nowMs - positionMs - this.#leastDelayMs;
      if (hasMoved && this.#lostMs > lostBeforeMs) this.#slowReadings++;
    }

    if (hasMoved || wasNearLive) {
      this.#movedAtMs = nowMs;
      this.#lostWhenMovedMs = this.#lostMs;
    } else if (takenBytes >= this.#trialEndBytes && this.#lostWhenMovedMs < STALL.graceMs) {
      this.#longestStallMs = Math.max(this.#longestStallMs, nowMs - this.#movedAtMs);
    }
  }

  mustShed(gopMs: number): boolean {
    return this.#behindMs > this.#maxBehindMs(gopMs) - WARNING_MS && this.#lostMs > SLOW_START_MS - WARNING_MS / 2;
  }

  /**
   * The error to end a viewer with that is too far behind, through its own slowness: one stall is forgiven, and so is a
   * start from far back, or a burst after an outage upstream.
   */
  check(gopMs: number): LimitError | undefined {
    const maxMs = this.#maxBehindMs(gopMs);
    const isNarrow = !this.#hasBeenNearLive && this.#slowReadings >= NARROW_READINGS;
    const stallMs = isNarrow ? 0 : this.#longestStallMs;
    const graceMs = stallMs >= STALL.longMs ? STALL.longGraceMs : STALL.graceMs;
    const forgivenMs = Math.max(SLOW_START_MS - this.#lostUnseenMs, stallMs + graceMs);
    const foreseenMs = this.#behindMs + Math.min(Math.max(this.#yetToLoseMs, 0), FORESIGHT_MS);
    if (foreseenMs <= maxMs || this.#lostMs <= forgivenMs) return undefined;
    return new LimitError(
      `viewer fell ${Math.round(this.#behindMs)} ms behind live, and cannot keep within the ${maxMs} ms limit: its link is too slow for the stream`,
    );
  }

  #maxBehindMs(gopMs: number): number {
    // A stream's GOP is not known until its second keyframe.
    return (gopMs || this.#startBehindMs) + MAX_BEHIND_MS;
  }

  #sizeWindow(atMs: number, takenBytes: number): void {
    const readings = this.#readings;
    readings.push({ atMs, takenBytes });
    while (atMs - (readings[1]?.atMs ?? atMs) >= WINDOW.rateMs) readings.shift();
    const [first = { atMs, takenBytes }] = readings;
    const bytesPerMs = (takenBytes - first.takenBytes) / Math.max(atMs - first.atMs, 1);
    const wantedBytes = bytesPerMs * WINDOW.ms;
    this.#windowBytes = Math.max(wantedBytes, this.#windowBytes * WINDOW.keptPerReading, WINDOW.minBytes);
  }

  #positionAt(takenBytes: number, written: Mark): number {
    if (this.#marks.length >= MAX_MARKS) this.#marks = this.#marks.filter((_, index) => index % 2 === 0);
    const marks = this.#marks;
    marks.push(written);
    while (marks[1] && marks[1].bytes <= takenBytes) marks.shift();
    const [passed = written, next] = marks;
    if (!next || takenBytes <= passed.bytes) return passed.timestampMs;
    const share = (takenBytes - passed.bytes) / (next.bytes - passed.bytes);
    return passed.timestampMs + share * (next.timestampMs - passed.timestampMs);
  }
}
