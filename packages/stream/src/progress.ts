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
/** Beyond a GOP. It is under the 4 s that viewers are promised, by the usual tick, the time to the next reading and that reading's error. */
const MAX_BEHIND_MS = 3200;
/** If what the kernel holds is sure to take a viewer past that, it is closed up to this much sooner. Readings of such a one err most. */
const FORESIGHT_MS = 600;
/** What a slow start may cost on a wide and long link, also after a pause. */
export const SLOW_START_MS = 2500;
/**
 * A stall is forgiven, with `graceMs` to get going again. After one of `longMs`, TCP starts from a single packet and may stay
 * slow for a while. Shorter ones are also what a link that has just narrowed looks like.
 */
const STALL = { graceMs: 1500, longMs: 2500, longGraceMs: 8000 };
/** Until a viewer has taken this much, a stall cannot be told from a link that carries next to nothing. */
const TRIAL_BYTES = 32 * 1024;
/** A link is narrow after this many slow readings. Its stalls are TCP's recovery from loss, and no outage. */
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

/** What a viewer's limits follow. */
export interface Cadence {
  /** The length of the stream's last whole GOP, or 0. */
  readonly gopMs: number;
  readonly tickMs: number;
}

/**
 * How far a viewer has got in the stream, worked out from readings of how many bytes it has taken.
 *
 * A viewer is ended when it is too far behind, and has lost more of that time than it is forgiven. It has not lost what it
 * started behind, or what was held up upstream. It is forgiven a slow start, and a stall unless its link is narrow.
 */
export class Progress {
  /** The last mark that the viewer has passed, and those ahead of it. */
  #marks: Mark[];
  /** Those of the last `WINDOW.rateMs`, and one before. */
  readonly #readings: Reading[];
  readonly #stream: Cadence;
  readonly #start: Mark;
  readonly #startBehindMs: number;
  #behindMs = 0;
  /** The least that the clock has been ahead of the viewer since it left live. Only the growth means anything. */
  #leastDelayMs: number;
  #lostMs = 0;
  /** What it had lost already at the reading that first found it behind. Until then, readings are far apart. */
  #lostUnseenMs = 0;
  #liveMs: number;
  /** The last reading at which it was near live, or its start. */
  #leftLive: Reading;
  /** The delay that it will gain while it takes what it has been written, at its rate since then. */
  #yetToLoseMs = 0;
  /** Those at which it had moved, but slower than the stream plays, since it last kept up. */
  #slowReadings = 0;
  /** When the stall began that it may now be in, if that one would be forgiven. */
  #stallStartMs: number | undefined;
  #forgivenStallMs = 0;
  #windowBytes = 0;
  #limitBytes = Number.POSITIVE_INFINITY;

  /** `startBehindMs` is how far back the viewer starts. */
  constructor(stream: Cadence, start: Mark, startBehindMs: number, nowMs: number) {
    this.#stream = stream;
    this.#start = start;
    this.#startBehindMs = startBehindMs;
    this.#liveMs = start.timestampMs;
    this.#marks = [start];
    this.#leftLive = { atMs: nowMs, takenBytes: start.bytes };
    this.#readings = [this.#leftLive];
    this.#leastDelayMs = nowMs - start.timestampMs;
  }

  get isNearLive(): boolean {
    return this.#behindMs < this.#nearLiveMs;
  }

  /** When the last reading was taken. */
  get readAtMs(): number {
    return this.#readings.at(-1)?.atMs ?? 0;
  }

  /** How far the output may be written before the next reading, if the viewer is not to gain delay in the kernel. */
  get limitBytes(): number {
    return this.#limitBytes;
  }

  /**
   * `written` is the end of what the output has been given, and `liveMs` the time of the stream's newest frame. A viewer
   * on probation had lately lost video at the reading before.
   */
  note(
    nowMs: number,
    takenBytes: number,
    isExact: boolean,
    written: Mark,
    liveMs: number,
    isOnProbation: boolean,
  ): void {
    const sinceMs = nowMs - this.readAtMs;
    const positionBeforeMs = this.#liveMs - this.#behindMs;
    const hasMoved = takenBytes > (this.#readings.at(-1)?.takenBytes ?? 0);
    const wasNearLive = this.isNearLive;
    this.#sizeWindow(nowMs, takenBytes);
    this.#limitBytes = isExact ? takenBytes + this.#windowBytes : Number.POSITIVE_INFINITY;
    const positionMs = this.#positionAt(takenBytes, written);
    this.#measureLoss(nowMs, { bytes: takenBytes, timestampMs: positionMs }, written, liveMs);

    if (hasMoved || wasNearLive) {
      // Any link keeps up with the sound alone, and is near live for its first moments.
      const isProof = !isOnProbation && positionMs - this.#start.timestampMs >= 2 * this.#nearLiveMs;
      if (isProof && this.#lostMs === 0) this.#slowReadings = 0;
      else if (hasMoved && positionMs - positionBeforeMs < sinceMs) this.#slowReadings++;
      const isNarrow = this.#slowReadings >= NARROW_READINGS || this.#lostMs >= STALL.graceMs;
      this.#stallStartMs = this.#isPastTrial(takenBytes) && !isNarrow ? nowMs : undefined;
    }
    const stallMs = nowMs - (this.#stallStartMs ?? nowMs);
    this.#forgivenStallMs = this.isNearLive ? 0 : Math.max(this.#forgivenStallMs, stallMs);
  }

  /** Whether the viewer is about to be ended, which losing video may prevent. */
  get mustShed(): boolean {
    return this.#behindMs > this.#maxBehindMs - WARNING_MS && this.#lostMs > SLOW_START_MS - WARNING_MS / 2;
  }

  /** The error to end the viewer with, if it must be. */
  check(): LimitError | undefined {
    const maxMs = this.#maxBehindMs;
    const foreseenMs = this.#behindMs + Math.min(Math.max(this.#yetToLoseMs, 0), FORESIGHT_MS);
    if (foreseenMs <= maxMs || this.#lostMs <= this.#forgivenMs) return undefined;
    return new LimitError(
      `viewer fell ${Math.round(this.#behindMs)} ms behind live, and cannot keep within the ${maxMs} ms limit: its link is too slow for the stream`,
    );
  }

  get #nearLiveMs(): number {
    return Math.max(NEAR_LIVE.ms, this.#stream.tickMs + NEAR_LIVE.overTickMs);
  }

  get #maxBehindMs(): number {
    // A stream's GOP is not known until its second keyframe.
    return (this.#stream.gopMs || this.#startBehindMs) + MAX_BEHIND_MS;
  }

  get #forgivenMs(): number {
    const stallMs = this.#forgivenStallMs;
    const graceMs = stallMs >= STALL.longMs ? STALL.longGraceMs : STALL.graceMs;
    return Math.max(SLOW_START_MS - this.#lostUnseenMs, stallMs + graceMs);
  }

  #isPastTrial(takenBytes: number): boolean {
    return takenBytes - this.#start.bytes >= TRIAL_BYTES;
  }

  #measureLoss(nowMs: number, taken: Mark, written: Mark, liveMs: number): void {
    const behindMs = liveMs - taken.timestampMs;
    const awayMs = nowMs - this.#leftLive.atMs;
    if (this.isNearLive) {
      // Frames that came faster than the clock were held up upstream, which is not the viewer's doing.
      const burstMs = Math.max(liveMs - this.#liveMs - awayMs, 0);
      const hasBeenNearLive = this.#isPastTrial(this.#leftLive.takenBytes);
      this.#lostUnseenMs = hasBeenNearLive ? Math.max(behindMs - this.#behindMs - burstMs, 0) : 0;
    }
    this.#liveMs = liveMs;
    this.#behindMs = behindMs;
    if (this.isNearLive) {
      this.#leastDelayMs = Number.POSITIVE_INFINITY;
      this.#lostMs = 0;
      this.#leftLive = this.#readings.at(-1) as Reading;
    } else {
      const msPerByte = awayMs / Math.max(taken.bytes - this.#leftLive.takenBytes, 1);
      const delayMs = nowMs - taken.timestampMs;
      this.#yetToLoseMs = (written.bytes - taken.bytes) * msPerByte - (written.timestampMs - taken.timestampMs);
      this.#leastDelayMs = Math.min(this.#leastDelayMs, delayMs);
      this.#lostMs = delayMs - this.#leastDelayMs;
    }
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
