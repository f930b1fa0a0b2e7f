const LONGEST_MS = 60_000;
const MAX_DISTINCT_ERRORS = 10;

/** Counts durations to the millisecond, in constant memory. */
class Histogram {
  readonly #counts = new Float64Array(LONGEST_MS + 1);
  #total = 0;

  add(ms: number): void {
    const index = Math.max(0, Math.min(Math.floor(ms), LONGEST_MS));
    this.#counts[index] = (this.#counts[index] as number) + 1;
    this.#total++;
  }

  /** Null if nothing has been added. */
  percentile(share: number): number | null {
    let below = 0;
    const index = this.#counts.findIndex((count) => {
      below += count;
      return below > 0 && below >= share * this.#total;
    });
    return index < 0 ? null : index;
  }
}

/** What all the clients of one run have seen. */
export class LoadStats {
  readonly joins = new Histogram();
  readonly errors = new Map<string, number>();
  /** These three cover the frames since `startMeasuring`. */
  delays = new Histogram();
  framesSent = 0;
  framesReceived = 0;
  /** Over the whole run, the ramp included. */
  framesLost = 0;
  publishing = 0;
  playing = 0;
  failed = 0;

  startMeasuring(): void {
    this.delays = new Histogram();
    this.framesSent = 0;
    this.framesReceived = 0;
  }

  fail(error: Error): void {
    this.failed++;
    if (this.errors.size < MAX_DISTINCT_ERRORS || this.errors.has(error.message)) {
      this.errors.set(error.message, (this.errors.get(error.message) ?? 0) + 1);
    }
  }
}
