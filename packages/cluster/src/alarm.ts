/** The sleep of a loop that others may cut short. A wake that comes while the loop is busy cuts its next sleep. */
export class Alarm {
  #dueMs = Number.POSITIVE_INFINITY;
  #timer: NodeJS.Timeout | undefined;
  #endSleep: (() => void) | undefined;

  /** `signal` wakes it too. */
  constructor(signal?: AbortSignal) {
    signal?.addEventListener('abort', () => this.wake(), { once: true });
  }

  async sleep(ms: number): Promise<void> {
    await new Promise<void>((resolve) => {
      this.#endSleep = resolve;
      this.wakeWithin(ms);
    });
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
