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
  readonly playbacks: { readonly isStalled: boolean }[] = [];
  /** These four cover the time since `startMeasuring`. */
  delays = new Histogram();
  framesSent = 0;
  framesReceived = 0;
  bytesReceived = 0;
  /** Over the whole run, the ramp included. */
  framesLost = 0;
  gaps = 0;
  /** Those that have ended. */
  stalls = 0;
  publishing = 0;
  playing = 0;
  failed = 0;

  startMeasuring(): void {
    this.delays = new Histogram();
    this.framesSent = 0;
    this.framesReceived = 0;
    this.bytesReceived = 0;
  }

  fail(error: Error): void {
    this.failed++;
    // A failure to reach any of a name's addresses has no message of its own, and OpenSSL's hold a thread's id.
    const { message } = error instanceof AggregateError ? error.errors[0] : error;
    const cause = 'library' in error && 'reason' in error ? `TLS: ${error.reason}` : message;
    if (this.errors.size < MAX_DISTINCT_ERRORS || this.errors.has(cause)) {
      this.errors.set(cause, (this.errors.get(cause) ?? 0) + 1);
    }
  }
}
