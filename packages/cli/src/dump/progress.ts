import type { Log } from './log.ts';

const INTERVAL_MS = 200;
const BYTES_PER_HASH = 1024 * 1024;

/** How far a download has come, shown as rtmpdump shows it. */
export class Progress {
  sizeBytes = 0;
  timestampMs = 0;
  /** 0 while unknown. */
  durationMs = 0;
  readonly #log: Log;
  readonly #hashes: boolean;
  #hashCount = 0;
  #shownAtMs = Number.NEGATIVE_INFINITY;

  constructor(log: Log, hashes: boolean) {
    this.#log = log;
    this.#hashes = hashes;
  }

  get percent(): number | undefined {
    return this.durationMs > 0 ? Math.trunc((this.timestampMs / this.durationMs) * 1000) / 10 : undefined;
  }

  /** Whether the download stopped early. The last frame starts a little before the end, so 99.9% counts as complete. */
  get isShort(): boolean {
    return this.percent !== undefined && this.percent < 99.9;
  }

  get mayHaveMore(): boolean {
    return this.durationMs === 0 || this.isShort;
  }

  show({ final = false } = {}): void {
    const { percent } = this;
    if (this.#hashes) {
      const count = Math.trunc(percent === undefined ? this.sizeBytes / BYTES_PER_HASH : Math.min(100, percent));
      if (count > this.#hashCount) this.#log.progress('#'.repeat(count - this.#hashCount));
      this.#hashCount = Math.max(count, this.#hashCount);
    } else if (final || performance.now() - this.#shownAtMs >= INTERVAL_MS) {
      this.#shownAtMs = performance.now();
      const amount = `${(this.sizeBytes / 1024).toFixed(3)} kB / ${(this.timestampMs / 1000).toFixed(2)} sec`;
      this.#log.progress(`\r${amount}${percent === undefined ? '' : ` (${percent.toFixed(1)}%)`}`);
    }
  }
}
