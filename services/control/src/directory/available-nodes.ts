import { isReleasedNode, type NodeAddress, type NodeStatus } from '@headwater/cluster';
import type { DirectoryStore } from './store.ts';

export type Role = 'origin' | 'edge';
/** By region. No list is empty. */
export type OpenNodes = ReadonlyMap<string, readonly NodeStatus[]>;

const SHORTEST_PAUSE_MS = 250;

/**
 * The nodes that are taking new clients. It is read from the store in the background, so that no request waits for
 * that, and routing goes on from the last list while the store is down.
 */
export class AvailableNodes {
  readonly #store: Pick<DirectoryStore, 'nodes'>;
  #open: Record<Role, OpenNodes> = { origin: new Map(), edge: new Map() };
  #fullOrigins: OpenNodes = new Map();
  #size = 0;
  #hasReleasedNodes: boolean | undefined;
  #refreshing: Promise<void> | undefined;

  constructor(store: Pick<DirectoryStore, 'nodes'>) {
    this.#store = store;
  }

  /** How long to wait between refreshes: a millisecond for each node, so that their cost does not grow. */
  get pauseMs(): number {
    return Math.max(SHORTEST_PAUSE_MS, this.#size);
  }

  /** Of all nodes, whether or not they take new clients. Undefined until the store has been read. */
  get hasReleasedNodes(): boolean | undefined {
    return this.#hasReleasedNodes;
  }

  open(role: Role): OpenNodes {
    return this.#open[role];
  }

  /** Origins that are ready, but take no new clients. They still take a publish that is moving. */
  get fullOrigins(): OpenNodes {
    return this.#fullOrigins;
  }

  refresh(): Promise<void> {
    this.#refreshing ??= this.#read().finally(() => {
      this.#refreshing = undefined;
    });
    return this.#refreshing;
  }

  async #read(): Promise<void> {
    const nodes = await this.#store.nodes();
    this.#size = nodes.length;
    this.#hasReleasedNodes = nodes.some(isReleasedNode);
    const open = nodes.filter((node) => !isFull(node));
    this.#open = { origin: readyByRegion(open, 'origin'), edge: readyByRegion(open, 'edge') };
    this.#fullOrigins = readyByRegion(nodes.filter(isFull), 'origin');
  }
}

const isFull = ({ load }: NodeStatus) => load.connections >= load.maxConnections;

function readyByRegion(nodes: readonly NodeStatus[], role: Role): OpenNodes {
  const regions = new Map<string, NodeStatus[]>();
  for (const node of nodes) {
    const hasRole = node.role === role || node.role === 'both';
    if (!hasRole || node.state !== 'ready') continue;
    const neighbours = regions.get(node.region) ?? [];
    regions.set(node.region, neighbours);
    neighbours.push(node);
  }
  return regions;
}

export function addressOf({ id, host, port, tls, httpPort, rtmpUrl, httpUrl, urls }: NodeStatus): NodeAddress {
  return { id, host, port, tls, httpPort, rtmpUrl, httpUrl, urls };
}
