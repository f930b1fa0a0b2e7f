import { type Bus, messages, type NodeStatus } from '@headwater/cluster';
import { askNodes } from '../ask-nodes.ts';
import type { DirectoryStore } from '../directory/store.ts';

const REMEMBER_MS = 1000;
const ASK_TIMEOUT_MS = 100;
/** Having the stream only decides between nodes of similar load, so only this many of the least loaded are asked. */
const MAX_ASKED = 8;
/** The rate limit on asking nodes about streams. Above it, a replica routes by load alone. */
const RATE_LIMIT = { everyMs: 50, burst: 5 };

/** Finds out which nodes already carry a stream. Heartbeats do not say, so that their size does not grow with streams. */
export class StreamPresence {
  readonly #bus: Bus;
  readonly #store: Pick<DirectoryStore, 'lookup'>;
  /** Oldest first. */
  readonly #recent = new Map<string, { atMs: number; nodeIds: Promise<ReadonlySet<string>> }>();
  #reservedUntilMs = 0;

  constructor(bus: Bus, store: Pick<DirectoryStore, 'lookup'>) {
    this.#bus = bus;
    this.#store = store;
  }

  nodesWithStream(nodes: readonly NodeStatus[], path: string): Promise<ReadonlySet<string>> {
    const nowMs = performance.now();
    for (const [key, { atMs }] of this.#recent) {
      if (nowMs - atMs < REMEMBER_MS) break;
      this.#recent.delete(key);
    }
    const key = `${nodes[0]?.region} ${path}`;
    if (!this.#recent.has(key) && !this.#mayAsk(nowMs)) return Promise.resolve(new Set());
    const entry = this.#recent.get(key) ?? { atMs: nowMs, nodeIds: this.#ask(nodes, path) };
    this.#recent.set(key, entry);
    return entry.nodeIds;
  }

  #mayAsk(nowMs: number): boolean {
    if (this.#reservedUntilMs - nowMs >= RATE_LIMIT.everyMs * RATE_LIMIT.burst) return false;
    this.#reservedUntilMs = Math.max(this.#reservedUntilMs, nowMs) + RATE_LIMIT.everyMs;
    return true;
  }

  async #ask(nodes: readonly NodeStatus[], path: string): Promise<ReadonlySet<string>> {
    // Routing needs no token, so check that the stream is live before sending requests to edges.
    const found = await this.#store.lookup(path).catch(() => undefined);
    if (!found?.claim) return new Set();
    const usageOf = ({ load }: NodeStatus) => load.connections / load.maxConnections;
    const emptiest = nodes.toSorted((a, b) => usageOf(a) - usageOf(b)).slice(0, MAX_ASKED);
    const { replies } = await askNodes(
      this.#bus,
      emptiest,
      messages.describeStreams,
      { paths: [path] },
      ASK_TIMEOUT_MS,
    );
    return new Set(replies.filter(({ reply }) => reply.streams.length > 0).map(({ node }) => node.id));
  }
}
