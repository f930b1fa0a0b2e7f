import { setImmediate as nextTurn } from 'node:timers/promises';
import { isReleasedNode, type NodeAddress, type NodeStatus } from '@headwater/cluster';
import type { DirectoryStore } from './store.ts';

export type Role = 'origin' | 'edge';
/** By region, in lower case. No list is empty. */
export type OpenNodes = ReadonlyMap<string, readonly NodeStatus[]>;

const SHORTEST_PAUSE_MS = 250;
/** Few enough to take a fraction of a millisecond. */
const NODES_PER_TURN = 100;

/**
 * The nodes that are taking new clients. It is read from the store in the background, so that no request waits for
 * that, and routing goes on from the last list while the store is down.
 */
export class AvailableNodes {
  readonly #store: Pick<DirectoryStore, 'nodes'>;
  /** Each node keeps one object, which is updated in place. */
  readonly #statuses = new Map<string, NodeStatus>();
  #open: Record<Role, OpenNodes> = { origin: new Map(), edge: new Map() };
  #fullOrigins: OpenNodes = new Map();
  #hasReleasedNodes: boolean | undefined;
  #regions: ReadonlySet<string> | undefined;
  #refreshing: Promise<void> | undefined;

  constructor(store: Pick<DirectoryStore, 'nodes'>) {
    this.#store = store;
  }

  /** How long to wait between refreshes: a millisecond for each node, so that their cost does not grow. */
  get pauseMs(): number {
    return Math.max(SHORTEST_PAUSE_MS, this.#statuses.size);
  }

  /** Of all nodes, whether or not they take new clients. Undefined until the store has been read. */
  get hasReleasedNodes(): boolean | undefined {
    return this.#hasReleasedNodes;
  }

  /** Whether any node is in this region, named in lower case, even one that takes no new clients. */
  hasRegion(region: string): boolean {
    this.#regions ??= new Set([...this.#statuses.values()].map((node) => node.region.toLowerCase()));
    return this.#regions.has(region);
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
    const nodes = await this.#update(await this.#store.nodes());
    this.#hasReleasedNodes = nodes.some(isReleasedNode);
    this.#regions = undefined;
    const open = nodes.filter((node) => !isFull(node));
    this.#open = { origin: readyByRegion(open, 'origin'), edge: readyByRegion(open, 'edge') };
    this.#fullOrigins = readyByRegion(nodes.filter(isFull), 'origin');
  }

  /**
   * A new object for every status would live until the next refresh, which is long enough to reach V8's old generation.
   * With a thousand nodes, that stops the process for a major collection every few seconds.
   */
  async #update(read: readonly NodeStatus[]): Promise<NodeStatus[]> {
    const nodes: NodeStatus[] = [];
    for (const status of read) {
      const kept = overwrite(this.#statuses.get(status.id), status);
      this.#statuses.set(kept.id, kept);
      if (nodes.push(kept) % NODES_PER_TURN === 0) await nextTurn();
    }
    if (this.#statuses.size > nodes.length) {
      const listed = new Set(nodes);
      for (const [id, status] of this.#statuses) if (!listed.has(status)) this.#statuses.delete(id);
    }
    return nodes;
  }
}

type Fields = Record<string, unknown>;

const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;

/** Gives a value that equals the JSON value `fresh`: `kept` with the changes made, if it has the same fields. */
function overwrite<Value>(kept: unknown, fresh: Value): Value {
  if (!isObject(kept) || !isObject(fresh) || Array.isArray(kept) !== Array.isArray(fresh)) return fresh;
  const names = Object.keys(fresh);
  if (names.length !== Object.keys(kept).length || !names.every((name) => Object.hasOwn(kept, name))) return fresh;
  for (const name of names) if (kept[name] !== fresh[name]) kept[name] = overwrite(kept[name], fresh[name]);
  return kept as Value;
}

const isFull = ({ load }: NodeStatus) => load.connections >= load.maxConnections;

/** Finds a region in any letter case. A name in lower case, as most are, takes one look-up. */
class ByRegion extends Map<string, NodeStatus[]> {
  override get(region: string): NodeStatus[] | undefined {
    return super.get(region) ?? super.get(region.toLowerCase());
  }
}

function readyByRegion(nodes: readonly NodeStatus[], role: Role): OpenNodes {
  const regions = new ByRegion();
  for (const node of nodes) {
    const hasRole = node.role === role || node.role === 'both';
    if (!hasRole || node.state !== 'ready') continue;
    const neighbours = regions.get(node.region) ?? [];
    if (neighbours.length === 0) regions.set(node.region.toLowerCase(), neighbours);
    neighbours.push(node);
  }
  return regions;
}

export function addressOf({ id, host, port, tls, httpPort, rtmpUrl, httpUrl, urls }: NodeStatus): NodeAddress {
  return { id, host, port, tls, httpPort, rtmpUrl, httpUrl, urls };
}
