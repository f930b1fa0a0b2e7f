const PERIOD_MS = 4000;
const MEMORY_MS = 60_000;
/** Below this share of real time, twice in a row, it is more than one stall or a clock that drifts. */
const SLOW_SPEED = 0.97;
/** Players' buffers cover less than this. */
const MIN_LOST_MS = 2000;

interface Period {
  readonly startMs: number;
  /** The arrival that was least behind. Any other may have been held up, or be the start of a burst. */
  arrivedMs: number;
  lagMs: number;
}

export interface Slowness {
  /** 1 is real time. */
  readonly speed: number;
  readonly lostMs: number;
}

/** Tells whether a publish's time keeps falling behind the clock. */
export class ClockLag {
  /** As of the last whole period. */
  slowness: Slowness | undefined;
  #periods: Period[] = [];

  add(arrivedMs: number, mediaMs: number): void {
    const lagMs = arrivedMs - mediaMs;
    const current = this.#periods.at(-1);
    if (!current || arrivedMs - current.startMs >= PERIOD_MS) {
      this.#periods = this.#periods.filter(({ startMs }) => arrivedMs - startMs <= MEMORY_MS);
      this.slowness = slownessOf(this.#periods, lagMs);
      this.#periods.push({ startMs: arrivedMs, arrivedMs, lagMs });
    } else if (lagMs < current.lagMs) {
      current.arrivedMs = arrivedMs;
      current.lagMs = lagMs;
    }
  }

  /** For time that the publisher was made to lose. */
  forget(): void {
    this.#periods = [];
    this.slowness = undefined;
  }
}

function slownessOf(periods: readonly Period[], lagNowMs: number): Slowness | undefined {
  const [first, second, third] = periods.slice(-3);
  if (!first || !second || !third) return undefined;
  const lostMs = Math.min(third.lagMs, lagNowMs) - Math.min(...periods.map(({ lagMs }) => lagMs));
  const isSlow = speedBetween(first, second) < SLOW_SPEED && speedBetween(second, third) < SLOW_SPEED;
  return isSlow && lostMs >= MIN_LOST_MS ? { speed: speedBetween(first, third), lostMs } : undefined;
}

function speedBetween(earlier: Period, later: Period): number {
  return 1 - (later.lagMs - earlier.lagMs) / (later.arrivedMs - earlier.arrivedMs);
}
