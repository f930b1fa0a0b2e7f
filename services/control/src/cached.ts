/** A value that is read at most once in `maxAgeMs`, however many ask for it. A failed read is shared too. */
export class Cached<T> {
  readonly #read: () => Promise<T>;
  readonly #maxAgeMs: number;
  #value: Promise<T> | undefined;
  #readMs = 0;

  constructor(maxAgeMs: number, read: () => Promise<T>) {
    this.#maxAgeMs = maxAgeMs;
    this.#read = read;
  }

  get(): Promise<T> {
    return this.#value && performance.now() - this.#readMs <= this.#maxAgeMs ? this.#value : this.refresh();
  }

  refresh(): Promise<T> {
    this.#readMs = performance.now();
    this.#value = this.#read();
    return this.#value;
  }
}
