/** One file. While it is being written, its size and duration count whole fragments only. */
export interface Entry {
  readonly id: string;
  readonly path: string;
  readonly startedAtMs: number;
  name: string;
  isFinished: boolean;
  bytes: number;
  durationMs: number;
}

/** The files that an origin has, in memory, so that listing them never waits for a disk. */
export class Catalog {
  readonly #byId = new Map<string, Entry>();
  /** In the order of their ids, and so of time. Made again when it is next needed after a change. */
  #sorted: Entry[] | undefined;

  get(id: string): Entry | undefined {
    return this.#byId.get(id);
  }

  all(): Iterable<Entry> {
    return this.#byId.values();
  }

  add(entry: Entry): void {
    this.#byId.set(entry.id, entry);
    if (entry.id > (this.#sorted?.at(-1)?.id ?? '')) this.#sorted?.push(entry);
    else this.#sorted = undefined;
  }

  delete(id: string): void {
    if (this.#byId.delete(id)) this.#sorted = undefined;
  }

  /** Newest first. A file that has no fragment yet is left out. */
  list({ path, before, limit }: { path?: string; before?: string; limit: number }): Entry[] {
    this.#sorted ??= [...this.#byId.values()].sort((a, b) => (a.id < b.id ? -1 : 1));
    const found: Entry[] = [];
    for (let index = this.#sorted.length - 1; index >= 0 && found.length < limit; index--) {
      const entry = this.#sorted[index] as Entry;
      const isWanted = (before === undefined || entry.id < before) && (path ?? entry.path) === entry.path;
      if (isWanted && entry.bytes > 0) found.push(entry);
    }
    return found;
  }
}
