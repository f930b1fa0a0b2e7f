import type { Ticket } from '@headwater/cluster';
import {
  checkPath,
  type PlayDecision,
  type PublishDecision,
  type Publisher,
  Refusal,
  type Viewer,
} from '@headwater/server';
import type { NodeContext } from './context.ts';
import type { Ingest } from './ingest.ts';
import { standBy } from './standby.ts';

/** Decides about everyone who asks a node to publish or play: clients, and other nodes. */
export class Admission {
  readonly #node: NodeContext;
  readonly #ingest: Ingest;

  constructor(node: NodeContext, ingest: Ingest) {
    this.#node = node;
    this.#ingest = ingest;
  }

  async publish(publisher: Publisher): Promise<PublishDecision> {
    const ticket = this.#node.links.ticketOf(publisher);
    this.#refuseIfDraining();
    return ticket ? this.#push(publisher, ticket) : this.#encoder(publisher);
  }

  async play(viewer: Viewer): Promise<PlayDecision> {
    const ticket = this.#node.links.ticketOf(viewer);
    // A draining node still takes viewers, since a balancer needs a moment to stop sending them.
    return ticket ? this.#pull(ticket) : { path: await this.#node.access.admitViewer(viewer) };
  }

  async #encoder(publisher: Publisher): Promise<PublishDecision> {
    const { bus, server, settings } = this.#node;
    const path = await this.#node.access.admitPublisher(publisher);
    // A webhook may have renamed it.
    checkPath(path, settings.limits.pathBytes);
    const { takeover } = this.#node.access.rulesFor(path);
    const acquire = async () => {
      this.#refuseIfDraining();
      const highestEpoch = server.streams.get(path)?.epoch ?? 0;
      const terms = { path, publishId: publisher.id, attempt: 0, highestEpoch, resuming: false };
      return this.#ingest.acquire(publisher, { ...terms, replace: takeover === 'replace' });
    };
    try {
      // The cluster has decided, so whoever had the path on this node has lost it.
      return { path, epoch: await acquire(), replace: true };
    } catch (error) {
      if (takeover !== 'standby' || !(error instanceof Refusal) || error.reason !== 'taken') throw error;
      void standBy(bus, publisher, path, acquire);
      return { path, standby: true };
    }
  }

  async #push(publisher: Publisher, { path, push }: Ticket): Promise<PublishDecision> {
    if (!push || this.#node.role === 'edge') throw new Refusal('the link ticket is not for a push to an origin');
    return { path, link: true, replace: true, epoch: await this.#ingest.acquire(publisher, { ...push, path }) };
  }

  #pull({ path, pull }: Ticket): PlayDecision {
    if (!pull) throw new Refusal('the link ticket is not for a pull');
    if (!this.#node.server.publisherOf(path)) {
      if (this.#node.role === 'origin') {
        throw new Refusal('this origin does not own the stream', { reason: 'unavailable' });
      }
      this.#refuseIfDraining();
    }
    return { path, link: pull };
  }

  #refuseIfDraining(): void {
    if (this.#node.draining) throw new Refusal('this node is draining; connect to another', { reason: 'unavailable' });
  }
}
