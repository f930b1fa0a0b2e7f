import type { NodeStatus } from '@headwater/cluster';
import { Cached } from '../cached.ts';
import type { DirectoryStore } from './store.ts';

const MAX_AGE_MS = 250;

/** The live nodes, read from the store at most a few times a second however many requests want them. */
export type Roster = Cached<readonly NodeStatus[]>;

export function createRoster(store: Pick<DirectoryStore, 'nodes'>): Roster {
  return new Cached(MAX_AGE_MS, () => store.nodes());
}

export function addressOf({ id, host, port, tls, httpPort, rtmpUrl, httpUrl }: NodeStatus) {
  return { id, host, port, tls, httpPort, rtmpUrl, httpUrl };
}

/** Whether the node has the role, and is taking new clients. */
export function isOpen(node: NodeStatus, role: 'origin' | 'edge'): boolean {
  const hasRole = node.role === role || node.role === 'both';
  return hasRole && node.state === 'ready' && node.load.connections < node.load.maxConnections;
}
