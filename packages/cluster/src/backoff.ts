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
