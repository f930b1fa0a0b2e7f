import type { NodeStatus } from '@headwater/cluster';
import { isOpen, type Roster } from '../directory/roster.ts';
import { Balancer } from './balancer.ts';
import type { Holders } from './holders.ts';
import type { Place, Regions } from './regions.ts';

export interface Wish {
  readonly role: 'origin' | 'edge';
  readonly from: Place;
  /** Nodes that already carry this stream are preferred. */
  readonly path?: string | undefined;
  readonly avoid?: readonly string[];
}

/** Chooses the node that a client or a push should go to: the nearest region that has room, then the emptiest node. */
export class Router {
  readonly regions: Regions;
  readonly #roster: Roster;
  readonly #holders: Holders;
  readonly #balancer = new Balancer();

  constructor(roster: Roster, regions: Regions, holders: Holders) {
    this.#roster = roster;
    this.regions = regions;
    this.#holders = holders;
  }

  async choose({ role, from, path, avoid = [] }: Wish): Promise<NodeStatus | undefined> {
    const isCandidate = (node: NodeStatus) => isOpen(node, role) && !avoid.includes(node.id);
    let open = (await this.#roster.get()).filter(isCandidate);
    // Before turning anyone away, make sure that no node has become ready in the last moment.
    if (open.length === 0) open = (await this.#roster.refresh()).filter(isCandidate);

    const regions = [...new Set(open.map(({ region }) => region))];
    const distances = new Map(regions.map((region) => [region, this.regions.distance(from, region)]));
    const shortest = Math.min(...distances.values());
    const nearest = open.filter(({ region }) => distances.get(region) === shortest);
    const holders = path !== undefined && nearest.length > 1 ? await this.#holders.among(nearest, path) : undefined;
    return this.#balancer.pick(nearest, holders);
  }
}
