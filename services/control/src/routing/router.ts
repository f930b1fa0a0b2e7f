import type { NodeStatus } from '@headwater/cluster';
import type { AvailableNodes, OpenNodes, Role } from '../directory/available-nodes.ts';
import { Balancer } from './balancer.ts';
import type { Place, Regions } from './regions.ts';
import type { StreamPresence } from './stream-presence.ts';

export interface RouteRequest {
  readonly role: Role;
  readonly from: Place;
  /** Nodes that already carry this stream are preferred. */
  readonly path?: string | undefined;
  /** Nodes that offer HTTPS are preferred, however far away: a page on HTTPS can play from no other. */
  readonly secure?: boolean;
  readonly avoid?: readonly string[];
  /** For a push whose publish is live already: a full origin is better than none. */
  readonly resuming?: boolean | undefined;
}

const offersHttps = ({ httpUrl, httpsUrl = httpUrl }: NodeStatus) => httpsUrl.startsWith('https:');

/** Chooses the node that a client or a push should go to: the nearest region that has room, then the emptiest node. */
export class Router {
  readonly regions: Regions;
  readonly #availableNodes: AvailableNodes;
  readonly #presence: StreamPresence;
  readonly #balancer = new Balancer();

  constructor(availableNodes: AvailableNodes, regions: Regions, presence: StreamPresence) {
    this.#availableNodes = availableNodes;
    this.regions = regions;
    this.#presence = presence;
  }

  async choose(request: RouteRequest): Promise<NodeStatus | undefined> {
    let nearest = this.#nearest(request);
    if (nearest.length === 0 && request.secure) return this.choose({ ...request, secure: false });
    // Before turning anyone away, make sure that no node has become ready in the last moment.
    if (nearest.length === 0) nearest = await this.#availableNodes.refresh().then(() => this.#nearest(request));
    const { path, resuming } = request;
    if (nearest.length === 0 && resuming) nearest = this.#nearest(request, this.#availableNodes.fullOrigins);
    const withStream =
      path !== undefined && nearest.length > 1 ? await this.#presence.nodesWithStream(nearest, path) : undefined;
    return this.#balancer.pick(nearest, withStream);
  }

  /** Whether no node at all is in this region, named in lower case. */
  isEmpty(region: string): boolean {
    return !this.#availableNodes.hasRegion(region);
  }

  #nearest(
    { role, from, avoid = [], secure }: RouteRequest,
    among: OpenNodes = this.#availableNodes.open(role),
  ): readonly NodeStatus[] {
    let nearest: readonly NodeStatus[] = [];
    let shortest = Number.POSITIVE_INFINITY;
    for (const [region, all] of among) {
      const distance = this.regions.distance(from, region);
      const suits = (node: NodeStatus) => !avoid.includes(node.id) && (!secure || offersHttps(node));
      const nodes = avoid.length === 0 && !secure ? all : all.filter(suits);
      if (distance > shortest || nodes.length === 0) continue;
      nearest = distance < shortest ? nodes : nearest.concat(nodes);
      shortest = distance;
    }
    return nearest;
  }
}
