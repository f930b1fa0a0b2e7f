import type { NodeStatus } from '@headwater/cluster';
import type { DirectoryStore } from './store.ts';

const MAX_AGE_MS = 250;

/** The live nodes, read from the store at most a few times a second however many requests want them. */
export class Roster {
  readonly #store: Pick<DirectoryStore, 'nodes'>;
  #nodes: Promise<readonly NodeStatus[]> | undefined;
  #readMs = 0;

  constructor(store: Pick<DirectoryStore, 'nodes'>) {
    this.#store = store;
  }

  nodes(): Promise<readonly NodeStatus[]> {
    const nowMs = performance.now();
    if (!this.#nodes || nowMs - this.#readMs > MAX_AGE_MS) {
      this.#nodes = this.#store.nodes();
      this.#readMs = nowMs;
    }
    return this.#nodes;
  }
}

export function addressOf({ id, host, port, rtmpUrl, httpUrl }: NodeStatus) {
  return { id, host, port, rtmpUrl, httpUrl };
}

/** Whether the node has the role, and is taking new clients. */
export function isOpen(node: NodeStatus, role: 'origin' | 'edge'): boolean {
  const hasRole = node.role === role || node.role === 'both';
  return hasRole && node.state === 'ready' && node.load.connections < node.load.maxConnections;
}
