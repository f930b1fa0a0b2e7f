import { DIRECTIONS_EVERY_MS, DIRECTIONS_FILE, type Directions } from '../src/directions.ts';
import { pause, withSignal } from './signals.ts';

const DIRECTIONS_MS = 2500;
const RETRY_MS = { first: 200, longest: 5000 };
const MAX_KNOWN = 8;

/** A node to play from. `left` aborts when the player has moved on. */
export interface Edge {
  readonly base: string;
  readonly left: AbortSignal;
}

export interface Answer {
  readonly status: number;
  readonly body: ArrayBuffer;
  /** When its head came. */
  readonly firstByteMs: number;
}

/**
 * Keeps a player on a node that works. Every node gives the same bytes under the same names, so a request that one fails
 * is simply put to the next, while the player plays from its buffer.
 */
export class Edges {
  readonly #home: string;
  readonly #query: string;
  readonly #signal: AbortSignal;
  /** Where to go next, the best first. */
  #known: string[] = [];
  #current: Promise<Edge>;
  #leave = new AbortController();
  #answeredAtMs = 0;
  #lastPlaylist: string | undefined;

  /** `home` is where the script came from: a node, or control. `query` says to control who asks for what. */
  constructor(home: string, query: URLSearchParams, signal: AbortSignal) {
    this.#home = home;
    this.#query = `?${query}`;
    this.#signal = signal;
    this.#current = this.#find(undefined).then((base) => this.#settleOn(base));
  }

  current(): Promise<Edge> {
    return this.#current;
  }

  /** Fetches an address below a node's root from whichever node answers. It rejects only once `signal` has aborted. */
  async fetch(address: string, signal: AbortSignal): Promise<Answer> {
    if (address.includes('hlsPlaylist=')) this.#lastPlaylist = address;
    for (let failures = 0; ; failures++) {
      const edge = await this.#current;
      const answer = await withSignal([signal, edge.left], 60_000, (either) => get(edge.base + address, either));
      signal.throwIfAborted();
      if (answer) this.#answeredAtMs = performance.now();
      // A node that is full, or a proxy whose node has gone, is left once. If the next says the same, so be it.
      if (answer && (answer.status < 500 || failures > 0)) return answer;
      this.leave(edge);
      if (failures > 0) await pause(RETRY_MS.first, signal);
    }
  }

  /** Moves on, unless that has happened already. */
  leave(edge: Edge): void {
    if (edge.left.aborted) return;
    this.#leave.abort();
    this.#current = this.#find(edge.base).then((base) => this.#settleOn(base));
  }

  #settleOn(base: string): Edge {
    this.#leave = new AbortController();
    const edge = { base, left: this.#leave.signal };
    void this.#follow(edge);
    return edge;
  }

  /** Keeps the list of others fresh, and notices a node that drains or has vanished without closing its connections. */
  async #follow(edge: Edge): Promise<void> {
    const isOver = () => edge.left.aborted || this.#signal.aborted;
    for (await pause(DIRECTIONS_EVERY_MS, edge.left); !isOver(); await pause(DIRECTIONS_EVERY_MS, edge.left)) {
      const askedAtMs = performance.now();
      const serves = await this.#ask(edge.base);
      // On a slow link the question may only have waited behind the media.
      if (serves === undefined && this.#answeredAtMs < askedAtMs) this.leave(edge);
      else if (serves === false) await this.#moveInGoodTime(edge);
    }
  }

  async #moveInGoodTime(edge: Edge): Promise<void> {
    const base = await this.#firstThatServes(this.#known.filter((other) => other !== edge.base));
    if (!base) return;
    // The new edge may have to pull the stream first, and the old one goes on meanwhile.
    const playlist = this.#lastPlaylist;
    if (playlist) await withSignal([edge.left], DIRECTIONS_MS, (signal) => get(base + playlist, signal));
    if (edge.left.aborted) return;
    this.#leave.abort();
    this.#current = Promise.resolve(this.#settleOn(base));
  }

  /** The node that has just failed is tried last. */
  async #find(failed: string | undefined): Promise<string> {
    for (let retryMs = RETRY_MS.first; !this.#signal.aborted; retryMs = Math.min(2 * retryMs, RETRY_MS.longest)) {
      const candidates = [...this.#known, this.#home].filter((base) => base !== failed);
      const base =
        (await this.#firstThatServes(candidates, failed)) ?? (failed && (await this.#firstThatServes([failed])));
      if (base) return base;
      await pause(retryMs * (0.5 + Math.random()), this.#signal);
    }
    return this.#home;
  }

  /** Those that a candidate names are tried after the rest. */
  async #firstThatServes(candidates: readonly string[], except?: string): Promise<string | undefined> {
    const queue = new Set(candidates);
    for (const base of queue) {
      if (await this.#ask(base)) return base;
      for (const other of this.#known) if (other !== except && queue.size < 2 * MAX_KNOWN) queue.add(other);
    }
    return undefined;
  }

  /** Whether it serves, or undefined if it does not answer. */
  async #ask(base: string): Promise<boolean | undefined> {
    const url = base + DIRECTIONS_FILE + (base === this.#home ? this.#query : '');
    const answer = await withSignal([this.#signal], DIRECTIONS_MS, (signal) => get(url, signal));
    // A node of release 0.1.0 gives no directions, but plays.
    if (answer?.status === 404) return true;
    try {
      const { serves, others }: Directions = JSON.parse(new TextDecoder().decode(answer?.body));
      const bases = others.map(({ httpUrl, httpsUrl = httpUrl }) => `${isSecure(this.#home) ? httpsUrl : httpUrl}/`);
      const usable = bases.filter((other) => isSecure(other) || location.protocol !== 'https:');
      this.#known = [...new Set([...usable, ...this.#known])].slice(0, MAX_KNOWN);
      return serves;
    } catch {
      this.#known = this.#known.filter((other) => other !== base);
      return undefined;
    }
  }
}

const isSecure = (url: string) => url.startsWith('https:');

async function get(url: string, signal: AbortSignal): Promise<Answer | undefined> {
  try {
    const response = await fetch(url, { signal });
    const firstByteMs = performance.now();
    return { status: response.status, body: await response.arrayBuffer(), firstByteMs };
  } catch {
    return undefined;
  }
}
