export interface Keyed {
  readonly id: string;
  readonly path?: string;
}

/** Up to `limit` records whose ids come after `after`, in the order of their ids. */
export interface ListRange {
  readonly path?: string | undefined;
  readonly after?: string | undefined;
  readonly limit?: number;
}

/**
 * Records in the order of their ids, which can also be found by path. It never changes: `with` gives a new list that
 * shares nearly all of this one's memory, so a change is cheap at any size, and so is keeping earlier versions.
 */
export class RecordList<Item extends Keyed> {
  readonly #byId: Sorted<Item>;
  /** Made when first needed, and carried forward from then on. */
  #byPath: Sorted<Item> | undefined;
  #array: WeakRef<Item[]> | undefined;

  static of<Item extends Keyed>(records: readonly Item[]): RecordList<Item> {
    return new RecordList(Sorted.of(idOrder, records), records.length > 0 ? undefined : Sorted.of(pathOrder, records));
  }

  private constructor(byId: Sorted<Item>, byPath: Sorted<Item> | undefined) {
    this.#byId = byId;
    this.#byPath = byPath;
  }

  /** Consecutive runs of the records. A run that a change did not touch is the same object in the next list. */
  get chunks(): readonly (readonly Item[])[] {
    return this.#byId.chunks;
  }

  /** The same array for as long as anyone holds it. */
  toArray(): Item[] {
    const held = this.#array?.deref();
    if (held) return held;
    const array = ([] as Item[]).concat(...this.chunks);
    this.#array = new WeakRef(array);
    return array;
  }

  get(id: string): Item | undefined {
    return this.#byId.get({ id });
  }

  range({ path, after = '', limit = Number.POSITIVE_INFINITY }: ListRange): Item[] {
    const sorted = path === undefined ? this.#byId : this.#pathIndex();
    const found: Item[] = [];
    for (const record of sorted.from({ id: after, path })) {
      if (found.length >= limit || (path !== undefined && record.path !== path)) break;
      if (record.id !== after) found.push(record);
    }
    return found;
  }

  /** Sets a record, or removes it if `record` is absent. */
  with(id: string, record: Item | undefined): RecordList<Item> {
    const before = this.#byPath && this.get(id);
    let byPath = before?.path === undefined ? this.#byPath : this.#byPath?.with(before, undefined);
    if (record?.path !== undefined) byPath = byPath?.with(record, record);
    return new RecordList(this.#byId.with({ id }, record), byPath);
  }

  #pathIndex(): Sorted<Item> {
    this.#byPath ??= Sorted.of(pathOrder, this.toArray());
    return this.#byPath;
  }
}

type Order = (a: Keyed, b: Keyed) => number;

const compare = (a = '', b = '') => (a < b ? -1 : Number(a !== b));
const idOrder: Order = (a, b) => compare(a.id, b.id);
const pathOrder: Order = (a, b) => compare(a.path, b.path) || compare(a.id, b.id);

/** A change copies one chunk and the list of chunks. A chunk that reaches twice this size is split. */
const CHUNK_RECORDS = 128;

class Sorted<Item extends Keyed> {
  /** None is empty. */
  readonly chunks: readonly (readonly Item[])[];
  readonly #order: Order;

  static of<Item extends Keyed>(order: Order, records: readonly Item[]): Sorted<Item> {
    return new Sorted(order, split([...records].sort(order)));
  }

  constructor(order: Order, chunks: readonly (readonly Item[])[]) {
    this.#order = order;
    this.chunks = chunks;
  }

  get(key: Keyed): Item | undefined {
    return this.#locate(key).found;
  }

  *from(key: Keyed): Generator<Item> {
    const { index, chunk, offset } = this.#locate(key);
    yield* chunk.slice(offset);
    for (const later of this.chunks.slice(index + 1)) yield* later;
  }

  with(key: Keyed, record: Item | undefined): Sorted<Item> {
    const { index, chunk, offset, found } = this.#locate(key);
    const changed = chunk.slice();
    changed.splice(offset, found ? 1 : 0, ...(record ? [record] : []));
    const fits = changed.length > 0 && changed.length < 2 * CHUNK_RECORDS;
    const chunks = this.chunks.slice();
    chunks.splice(index, 1, ...(fits ? [changed] : split(changed)));
    return new Sorted(this.#order, chunks);
  }

  /** Where the key is, or would go. */
  #locate(key: Keyed) {
    const isBefore = (record: Item | undefined) => this.#order(record as Item, key) < 0;
    const index = countWhile(this.chunks.length - 1, (at) => isBefore(this.chunks[at]?.at(-1)));
    const chunk = this.chunks[index] ?? [];
    const offset = countWhile(chunk.length, (at) => isBefore(chunk[at]));
    const next = chunk[offset];
    return { index, chunk, offset, found: next && this.#order(next, key) === 0 ? next : undefined };
  }
}

function split<Item>(records: readonly Item[]): Item[][] {
  return Array.from({ length: Math.ceil(records.length / CHUNK_RECORDS) }, (_, index) =>
    records.slice(index * CHUNK_RECORDS, (index + 1) * CHUNK_RECORDS),
  );
}

/** A binary search for the first index below `length` at which `holds` is false. */
function countWhile(length: number, holds: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
