/** How a protocol lets the hub control the flow from a publisher. */
export interface PublisherInput {
  /** Called at the start of each tick, to write whatever is waiting. */
  gather?(): void;
  /** Reads what `gather` will, to have it in the processor's cache. */
  prefetch?(): number;
  /** No more ticks will come, so input must be written as it arrives. */
  release?(): void;
  pause(): void;
  resume(): void;
}

/** An encoder's clock may run this much faster than ours and still be live. */
const LIVE_SPEED = 1.02;
/** An encoder counts as faster than real time once it is this far ahead. */
const AHEAD_MS = 1000;
/** The longest that a reader which is stuck can make an encoder wait, before it is down to real time. */
const MAX_LEAD_MS = 20_000;
/** A live encoder that has stalled sends what it owes in a burst, which must not count as being ahead. */
const MAX_DEBT_MS = 60_000;
const RETRY_MS = 10;

/**
 * Makes an encoder that is faster than real time, such as a file sent without pacing, wait for a reader that cannot
 * keep up. It never holds one below real time, so a live encoder never waits.
 */
export class Pacer {
  readonly #input: PublisherInput;
  readonly #isCongested: () => boolean;
  #mediaMs: number | undefined;
  #clockMs = 0;
  #leadMs = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(input: PublisherInput, isCongested: () => boolean) {
    this.#input = input;
    this.#isCongested = isCongested;
  }

  get isPaused(): boolean {
    return this.#timer !== undefined;
  }

  /** Call it before the first batch of a publisher that starts behind real time. */
  allowCatchUp(): void {
    this.#leadMs = -MAX_DEBT_MS;
  }

  /** Call it now and then, after a batch has been handed to the readers, with the times of its first and last frames. */
  note(firstMs: number, lastMs: number, nowMs: number): void {
    const leadMs = this.#mediaMs === undefined ? this.#leadMs : this.#leadAt(nowMs);
    const mediaMs = this.#mediaMs ?? firstMs;
    this.#mediaMs = Math.max(mediaMs, lastMs);
    this.#leadMs = Math.min(Math.max(leadMs + this.#mediaMs - mediaMs, -MAX_DEBT_MS), MAX_LEAD_MS);
    this.#clockMs = nowMs;
    if (this.#timer || !this.#mustWait(nowMs)) return;
    this.#input.pause();
    this.#timer = setInterval(() => this.#mustWait(performance.now()) || this.release(), RETRY_MS);
  }

  release(): void {
    if (!this.#timer) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#input.resume();
  }

  #leadAt(nowMs: number): number {
    return this.#leadMs - (nowMs - this.#clockMs) * LIVE_SPEED;
  }

  #mustWait(nowMs: number): boolean {
    return this.#leadAt(nowMs) > AHEAD_MS && this.#isCongested();
  }
}
