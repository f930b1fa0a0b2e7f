export const HISTORY_MS = 5 * 60_000;
/** Two parts of a page may learn the same figure at almost the same time. */
const SAME_SAMPLE_MS = 1000;

export interface Sample {
  readonly atMs: number;
  readonly value: number;
}

/** The last minutes of named figures. Control keeps no past, so charts hold what this tab has seen. */
export class History {
  readonly #series = new Map<string, readonly Sample[]>();

  record(figures: Iterable<readonly [name: string, value: number]>, nowMs = Date.now()): void {
    const isRecent = ({ atMs }: Sample) => nowMs - atMs <= HISTORY_MS;
    for (const [name, value] of figures) {
      const samples = this.of(name).filter(isRecent);
      const last = samples.at(-1);
      if (last && nowMs - last.atMs < SAME_SAMPLE_MS) samples[samples.length - 1] = { ...last, value };
      else samples.push({ atMs: nowMs, value });
      this.#series.set(name, samples);
    }
    for (const [name, samples] of this.#series) if (!samples.some(isRecent)) this.#series.delete(name);
  }

  of(name: string): readonly Sample[] {
    return this.#series.get(name) ?? [];
  }
}
