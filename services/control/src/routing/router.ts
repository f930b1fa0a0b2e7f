import type { NodeStatus } from '@headwater/cluster';
import { isOpen, type Roster } from '../directory/roster.ts';
import { Balancer } from './balancer.ts';

export interface Wish {
  readonly role: 'origin' | 'edge';
  readonly region: string;
  readonly avoid: readonly string[];
}

/** Chooses the node that a client or a push should go to. */
export class Router {
  readonly #roster: Roster;
  readonly #balancer = new Balancer();

  constructor(roster: Roster) {
    this.#roster = roster;
  }

  async choose({ role, region, avoid }: Wish): Promise<NodeStatus | undefined> {
    const open = (await this.#roster.nodes()).filter((node) => isOpen(node, role) && !avoid.includes(node.id));
    const near = open.filter((node) => node.region === region);
    return this.#balancer.pick(near.length > 0 ? near : open);
  }
}
