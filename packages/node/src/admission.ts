import { messages, type Ticket } from '@headwater/cluster';
import {
  checkPath,
  type PlayDecision,
  type PublishDecision,
  type Publisher,
  Refusal,
  type Viewer,
} from '@headwater/hub';
import { WakeTimer } from '@headwater/runtime';
import type { Ingest, NodeContext } from './context.ts';

/** A primary that falls silent raises no event, so a standby keeps asking. */
const STANDBY_ASKS_EVERY_MS = 400;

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
    if (ticket) return this.#pull(viewer, ticket);
    // A draining node still takes viewers, since a balancer needs a moment to stop sending them.
    const path = await this.#node.access.admitViewer(viewer);
    await this.#node.capacity.admitClient(viewer, path);
    return { path };
  }

  async #encoder(publisher: Publisher): Promise<PublishDecision> {
    const { hub, settings } = this.#node;
    const path = await this.#node.access.admitPublisher(publisher);
    // A webhook may have renamed it.
    checkPath(path, settings.limits.pathBytes);
    await this.#node.capacity.admitClient(publisher, path);
    const { takeover } = this.#node.access.rulesFor(path);
    const acquire = async () => {
      this.#refuseIfDraining();
      const highestEpoch = hub.streams.get(path)?.epoch ?? 0;
      const request = { path, publishId: publisher.id, attempt: 0, highestEpoch, resuming: false };
      return this.#ingest.acquire(publisher, { ...request, replace: takeover === 'replace' });
    };
    try {
      // The cluster has decided, so whoever had the path on this node has lost it.
      return { path, epoch: await acquire(), replace: true };
    } catch (error) {
      if (takeover !== 'standby' || !(error instanceof Refusal) || error.reason !== 'taken') throw error;
      void this.#standBy(publisher, path, acquire);
      return { path, standby: true };
    }
  }

  /** Holds a backup publisher until `acquire` wins it the path, and then makes it live. */
  async #standBy(publisher: Publisher, path: string, acquire: () => Promise<number>): Promise<void> {
    const timer = new WakeTimer(publisher.signal);
    const unsubscribe = messages.ownerChanged.subscribe(this.#node.bus, () => timer.wake(), path);
    while (!publisher.closed && !publisher.live) {
      await timer.sleep(STANDBY_ASKS_EVERY_MS);
      // Whatever stands in the way, be it the primary or an outage, a backup's job is to stay connected.
      const epoch = publisher.closed ? undefined : await acquire().catch(() => undefined);
      if (epoch !== undefined) publisher.goLive(epoch);
    }
    unsubscribe();
  }

  async #push(publisher: Publisher, { path, push }: Ticket): Promise<PublishDecision> {
    if (!push || this.#node.role === 'edge') throw new Refusal('the link ticket is not for a push to an origin');
    // A new publish is a newcomer, whichever node its encoder is connected to.
    this.#node.capacity.memory?.admit(publisher, path, push.resuming);
    return { path, link: true, replace: true, epoch: await this.#ingest.acquire(publisher, { ...push, path }) };
  }

  #pull(viewer: Viewer, { path, pull }: Ticket): PlayDecision {
    if (!pull) throw new Refusal('the link ticket is not for a pull');
    const { hub, role } = this.#node;
    const held = hub.streams.get(path)?.position;
    const holdsItsNext =
      typeof pull === 'object' && pull.publishId === held?.publishId && pull.sequence < held.sequence;
    if (!hub.publisherOf(path)) {
      if (role === 'edge') this.#refuseIfDraining();
      else if (!holdsItsNext) throw new Refusal('this origin does not own the stream', { reason: 'unavailable' });
    }
    if (role === 'edge') this.#node.capacity.memory?.admit(viewer, path, true);
    return { path, link: true };
  }

  #refuseIfDraining(): void {
    if (this.#node.draining) throw new Refusal('this node is draining; connect to another', { reason: 'unavailable' });
  }
}
