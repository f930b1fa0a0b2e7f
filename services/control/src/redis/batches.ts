const SPACING_MS = 10;
/** Few enough for Redis to take well under a millisecond, since other requests wait behind a batch. */
const MAX_ITEMS = 20;

/**
 * Sends requests that come close together as one command, whose own cost is most of what a small request costs. One
 * that comes after a quiet moment goes at once.
 */
export class Batches<Item, Result> {
  readonly #send: (items: Item[]) => Promise<Result[]>;
  #waiting: { item: Item; resolve(result: Result): void; reject(error: unknown): void }[] = [];
  #timer: NodeJS.Timeout | undefined;
  #sentMs = Number.NEGATIVE_INFINITY;

  /** `send` gives a result for each item, in their order. */
  constructor(send: (items: Item[]) => Promise<Result[]>) {
    this.#send = send;
  }

  add(item: Item): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ item, resolve, reject });
      if (this.#waiting.length >= MAX_ITEMS || performance.now() - this.#sentMs >= SPACING_MS) this.flush();
      else this.#timer ??= setTimeout(() => this.flush(), SPACING_MS);
    });
  }

  /** Sends what is waiting now, ahead of a command that must not overtake it. */
  flush(): void {
    const batch = this.#waiting;
    if (batch.length === 0) return;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#waiting = [];
    this.#sentMs = performance.now();
    this.#send(batch.map(({ item }) => item)).then(
      (results) => {
        for (const [index, { resolve }] of batch.entries()) resolve(results[index] as Result);
      },
      (error) => {
        for (const { reject } of batch) reject(error);
      },
    );
  }
}
