import type { TrackSample } from '@headwater/stream';

/** A step is a hole if it is longer than the usual one by this factor, and by this much. */
const HOLE = { audio: { factor: 1.75, ms: 40 }, video: { factor: 3, ms: 500 } };
/** A track has stopped once the other has gone this far without it. Muxers hold a track back for less. */
const OPEN_HOLE_MS = 3000;
const KEPT_SAMPLES = 10;
/** Fewer samples, or fewer steps in one, say little of what is usual. */
const MIN_SAMPLES = 4;
const MIN_STEPS = 4;
/** Steps are even if the shortest is this share of their mean. Jitter makes short steps beside long ones; holes do not. */
const EVEN = 0.6;

export interface Hole {
  readonly ms: number;
  /** The track has not come back yet. */
  readonly isOpen: boolean;
}

/** Finds the holes in one track, and its frame rate. What is usual is learned from the track, which may be very slow. */
export class TrackTiming {
  /** The longest in the last sample. */
  hole: Hole | undefined;
  readonly #limits: (typeof HOLE)[keyof typeof HOLE];
  /** The last few that had frames. */
  readonly #samples: TrackSample[] = [];
  /** The same samples' frames a second, not counting holes. */
  readonly #rates: number[] = [];
  /** The stream's time when the track last moved. */
  #movedAtMs = 0;

  constructor(kind: keyof typeof HOLE) {
    this.#limits = HOLE[kind];
  }

  /** The median of the last samples. */
  get framesPerSecond(): number | undefined {
    return this.#rates.toSorted((a, b) => a - b)[this.#rates.length >> 1];
  }

  /** Whether the rate has been lower than this in nearly all of the last samples. */
  isSteadilyBelow(framesPerSecond: number): boolean {
    return this.#rates.reduce((count, rate) => count + Number(rate < framesPerSecond), 0) >= 0.8 * KEPT_SAMPLES;
  }

  /** `streamMs` is the time of the newest frame of any track. */
  add(sample: TrackSample | undefined, streamMs: number): void {
    if (!sample || sample.spanMs <= 0) {
      if (sample?.steps) this.#movedAtMs = streamMs;
      this.hole = this.#openHole(streamMs - this.#movedAtMs);
      return;
    }
    this.#movedAtMs = streamMs;
    keep(this.#samples, sample);
    const { steps, spanMs } = sample;
    const holeMs = this.#holeMsIn(sample);
    this.hole = holeMs > 0 ? { ms: holeMs, isOpen: false } : undefined;
    keep(this.#rates, (1000 * steps) / Math.max(spanMs - holeMs, 1));
  }

  #holeMsIn({ steps, spanMs, shortestStepMs, longestStepMs }: TrackSample): number {
    if (longestStepMs < this.#limits.ms) return 0;
    const otherStepsMs = (spanMs - longestStepMs) / (steps - 1);
    const isEven = steps >= MIN_STEPS && shortestStepMs > 0 && shortestStepMs >= EVEN * otherStepsMs;
    const usualMs = isEven && !this.#wasUneven() ? otherStepsMs : this.#usualLongestStepMs();
    return usualMs !== undefined && this.#isHole(longestStepMs, usualMs) ? longestStepMs - usualMs : 0;
  }

  /** A sample may end between a late frame and the early ones after it, and look even by chance. */
  #wasUneven(): boolean {
    return this.#samples.some(
      ({ steps, spanMs, shortestStepMs, longestStepMs }) =>
        shortestStepMs * (steps - 1) < 0.25 * (spanMs - longestStepMs) || shortestStepMs === 0,
    );
  }

  #usualLongestStepMs(): number | undefined {
    if (this.#samples.length < MIN_SAMPLES) return undefined;
    const longest = this.#samples.map(({ longestStepMs }) => longestStepMs).sort((a, b) => a - b);
    return longest[(longest.length - 1) >> 1];
  }

  #openHole(ms: number): Hole | undefined {
    if (ms < OPEN_HOLE_MS) return undefined;
    const usualMs = this.#usualLongestStepMs() ?? this.#samples.at(-1)?.longestStepMs;
    return usualMs !== undefined && ms > 3 * usualMs ? { ms, isOpen: true } : undefined;
  }

  #isHole(stepMs: number, usualMs: number): boolean {
    return stepMs > this.#limits.factor * usualMs && stepMs - usualMs >= this.#limits.ms;
  }
}

function keep<T>(recent: T[], newest: T): void {
  if (recent.push(newest) > KEPT_SAMPLES) recent.shift();
}
