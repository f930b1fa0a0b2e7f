/** Lets a polling loop sleep until someone wakes it. A wake that comes between two sleeps shortens the next one. */
export class WakeTimer {
  readonly #signal: AbortSignal | undefined;
  #dueMs = Number.POSITIVE_INFINITY;
  #timer: NodeJS.Timeout | undefined;
  #endSleep: (() => void) | undefined;

  /** Once `signal` has aborted, every sleep ends at once. */
  constructor(signal?: AbortSignal) {
    this.#signal = signal;
  }

  async sleep(ms: number): Promise<void> {
    // The signal may outlive any number of timers, so each listens to it only while it sleeps.
    const wake = () => this.wake();
    this.#signal?.addEventListener('abort', wake);
    await new Promise<void>((resolve) => {
      this.#endSleep = resolve;
      this.wakeWithin(this.#signal?.aborted ? 0 : ms);
    });
    this.#signal?.removeEventListener('abort', wake);
    this.#endSleep = undefined;
    this.#dueMs = Number.POSITIVE_INFINITY;
    clearTimeout(this.#timer);
  }

  wake(): void {
    this.wakeWithin(0);
  }

  wakeWithin(ms: number): void {
    const nowMs = performance.now();
    this.#dueMs = Math.min(this.#dueMs, nowMs + ms);
    if (!this.#endSleep) return;
    clearTimeout(this.#timer);
    if (this.#dueMs <= nowMs) this.#endSleep();
    else this.#timer = setTimeout(this.#endSleep, this.#dueMs - nowMs);
  }
}
