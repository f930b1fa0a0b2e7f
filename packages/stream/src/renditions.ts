import { type Format, Rendition, type Selection } from './rendition.ts';

/** The renditions in use. Streams share them, which keeps them in the processor's cache from one stream to the next. */
export class Renditions {
  readonly #byKey = new Map<string, { readonly rendition: Rendition<unknown>; users: number }>();

  /** Give it back with `release`. */
  acquire<Chunk>(format: Format<Chunk>, selection: Selection): Rendition<Chunk> {
    const fresh = new Rendition(format, selection);
    const entry = this.#byKey.get(fresh.key) ?? { rendition: fresh, users: 0 };
    this.#byKey.set(fresh.key, entry);
    entry.users++;
    // Equal keys promise equal formats.
    return entry.rendition as Rendition<Chunk>;
  }

  release({ key }: Rendition<unknown>): void {
    const entry = this.#byKey.get(key);
    if (entry && --entry.users === 0) this.#byKey.delete(key);
  }
}
