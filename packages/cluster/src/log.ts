type LogMethod = (fields: Record<string, unknown>, message: string) => void;

/** As much of a logger as the cluster's code needs. */
export interface Log {
  readonly debug: LogMethod;
  readonly info: LogMethod;
  readonly warn: LogMethod;
  readonly error: LogMethod;
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // Node reports a host whose every address refused as an AggregateError with no message.
  return error.message || (error instanceof AggregateError ? messageOf(error.errors[0]) : error.name);
}

/** A cause may hold an id or an address that differs each time, and must not fill the log. */
const MAX_LOGGED_CAUSES = 10;

/** Logs something that is retried for ever: one line for each new cause, and one when it works again. */
export class Trouble {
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
