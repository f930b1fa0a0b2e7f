/** For work that is tried again until it succeeds: how long to wait, and what to log. */
import { type Log, messageOf } from './logger.ts';

/** Delays that double up to a cap. Each is jittered, so that those who failed together do not retry together. */
export class Backoff {
  readonly #firstMs: number;
  readonly #maxMs: number;
  #failures = 0;

  constructor(firstMs: number, maxMs: number) {
    this.#firstMs = firstMs;
    this.#maxMs = maxMs;
  }

  nextMs(): number {
    const ceilingMs = Math.min(this.#firstMs * 2 ** this.#failures++, this.#maxMs);
    return Math.round(ceilingMs * (0.5 + Math.random() / 2));
  }

  reset(): void {
    this.#failures = 0;
  }
}

/**
 * An error message may hold an id or an address that differs each time, so only this many different ones are logged.
 */
const MAX_LOGGED_CAUSES = 10;

/** Logs something that is retried for ever: one line for each new cause, and one when it works again. */
export class RetryLog {
  readonly #log: Log;
  readonly #subject: string;
  readonly #causes = new Set<string>();
  #latest: string | undefined;

  constructor(log: Log, subject: string) {
    this.#log = log;
    this.#subject = subject;
  }

  /** What is wrong now, if anything. */
  get description(): string | undefined {
    return this.#latest;
  }

  failed(error: unknown, { quietly = false } = {}): void {
    const cause = messageOf(error);
    this.#latest = `cannot use ${this.#subject}: ${cause}`;
    if (quietly || this.#causes.has(cause) || this.#causes.size >= MAX_LOGGED_CAUSES) return;
    this.#causes.add(cause);
    this.#log.warn({}, `${this.#latest}; retrying`);
  }

  recovered(): void {
    if (this.#causes.size > 0) this.#log.info({}, `${this.#subject} is reachable`);
    this.#latest = undefined;
    this.#causes.clear();
  }
}
