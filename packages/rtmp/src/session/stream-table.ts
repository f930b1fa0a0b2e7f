import { overLimit } from '../limits.ts';

export interface StreamUse {
  readonly role: 'publish' | 'play';
  readonly name: string;
}

/** The message streams of one client, and what each is used for. */
export class StreamTable {
  readonly #limit: number;
  /** Undefined for a stream that is open but idle. */
  readonly #uses = new Map<number, StreamUse | undefined>();
  #everSeveral = false;
  /** Saves a look-up for each frame. */
  #latestPublish: number | undefined;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** Takes the lowest free id, so that nearly all viewers have id 1 and can share serialized frames. */
  create(): number {
    let id = 1;
    while (this.#uses.has(id)) id++;
    this.open(id);
    return id;
  }

  /** Some clients use an id without asking for it. */
  open(id: number): void {
    if (this.#uses.has(id)) return;
    if (this.#uses.size >= this.#limit) {
      throw overLimit(`a count of ${this.#uses.size + 1} streams`, this.#limit, 'streamsPerConnection');
    }
    this.#uses.set(id, undefined);
    if (this.#uses.size > 1) this.#everSeveral = true;
  }

  useOf(id: number): StreamUse | undefined {
    return this.#uses.get(id);
  }

  assign(id: number, use: StreamUse): void {
    this.#uses.set(id, use);
    if (use.role === 'publish') this.#latestPublish = id;
  }

  /** Makes the stream idle, and returns what it was used for. */
  release(id: number): StreamUse | undefined {
    const use = this.#uses.get(id);
    if (use) this.#uses.set(id, undefined);
    if (id === this.#latestPublish) this.#latestPublish = undefined;
    return use;
  }

  delete(id: number): void {
    this.release(id);
    this.#uses.delete(id);
  }

  get #publishing(): number[] {
    return [...this.#uses.keys()].filter((id) => this.#uses.get(id)?.role === 'publish');
  }

  /** Clients do not always repeat the query when they name a stream again. */
  findPublished(name: string): number | undefined {
    const ids = this.#publishing;
    const nameOf = (id: number) => this.#uses.get(id)?.name ?? '';
    return ids.find((id) => nameOf(id) === name) ?? ids.find((id) => withoutQuery(nameOf(id)) === withoutQuery(name));
  }

  /** Media on a wrong id, such as the 0 that a type-1 first header implies, goes to the client's only stream. */
  publishFor(id: number): number | undefined {
    if (id === this.#latestPublish || this.#uses.get(id)?.role === 'publish') return id;
    // If the client has ever had two streams open, media on a wrong id could belong to either, so it is dropped.
    return this.#everSeveral ? undefined : this.#publishing[0];
  }
}

function withoutQuery(name: string): string {
  return name.replace(/\?.*/s, '');
}
