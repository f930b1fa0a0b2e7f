import { ApiError, messageOf } from './client.ts';

const INTERVAL_MS = 2000;
/** Lets a burst of events share one request. */
const SOON_MS = 250;

/** Keeps one answer fresh. It has one request in flight at most, and makes none while the tab is hidden. */
export class Poll<Answer> {
  /** The last good one, which stays through an outage. */
  answer: Answer | undefined;
  error: ApiError | undefined;
  readonly listeners = new Set<() => void>();
  readonly #load: () => Promise<Answer>;
  #timer: number | undefined;
  #state: 'waiting' | 'loading' | 'closed' = 'waiting';
  #isWantedSoon = false;

  constructor(load: () => Promise<Answer>) {
    this.#load = load;
    this.#schedule(0);
  }

  refreshSoon(): void {
    if (this.#isWantedSoon) return;
    this.#isWantedSoon = true;
    if (this.#state === 'waiting') this.#schedule(SOON_MS);
  }

  close(): void {
    this.#state = 'closed';
    clearTimeout(this.#timer);
  }

  #schedule(delayMs: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.#refresh(), delayMs);
  }

  async #refresh(): Promise<void> {
    this.#state = 'loading';
    this.#isWantedSoon = false;
    try {
      if (!document.hidden) {
        this.answer = await this.#load();
        this.error = undefined;
      }
    } catch (error) {
      this.error = error instanceof ApiError ? error : new ApiError(messageOf(error));
    }
    if (this.#state !== 'loading') return;
    this.#state = 'waiting';
    this.#schedule(this.#isWantedSoon ? SOON_MS : INTERVAL_MS);
    for (const listener of this.listeners) listener();
  }
}
