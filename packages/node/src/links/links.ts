import {
  type Bus,
  type ClusterSecrets,
  type LinkReport,
  type NodeAddress,
  type Ticket,
  Tickets,
} from '@headwater/cluster';
import { type Publisher, Refusal, type Viewer } from '@headwater/hub';
import { Counter, type Log, messageOf, type Registry, readSettingFile, type Settings } from '@headwater/runtime';
import type { Limits } from '@headwater/server';
import type { Batch, Stream } from '@headwater/stream';
import { type Link, type LinkLimits, type LinkOptions, PullLink, PushLink } from './link.ts';
import { NarrowLinks } from './narrow-links.ts';
import type { LinkSender } from './sender.ts';

const TICKET_PARAMETER = 'headwater-ticket';

interface LinksContext {
  readonly id: string;
  readonly bus: Bus;
  readonly log: Log;
  readonly limits: Limits;
  readonly settings: Settings;
  readonly secrets: ClusterSecrets;
  readonly metrics: Registry;
}

function addBytes(bytes: { received: number; sent: number }, link: Link): void {
  bytes.received += link.bytesReceived;
  bytes.sent += link.bytesSent;
}

/** Opens links to other nodes, and recognizes theirs. A link is an RTMP stream whose name carries a signed ticket. */
export class Links {
  readonly limits: LinkLimits;
  readonly narrow: NarrowLinks;
  /** What the certificates of nodes are checked against. */
  readonly trust: { readonly ca: string | undefined; readonly servername: string | undefined };
  readonly #id: string;
  readonly #bus: Bus;
  readonly #tickets: Tickets;
  readonly #openedCounter: Counter;
  readonly #openLinks = new Set<Link>();
  /** Each with the id of the node that it sends to. */
  readonly #senders = new WeakMap<Stream, Map<LinkSender, string>>();
  readonly #closedLinkBytes = { received: 0, sent: 0 };

  constructor({ id, bus, log, limits, settings, secrets, metrics }: LinksContext) {
    // A link of version 1 that resumes is sent a whole window or GOP as one batch.
    const batchBytes = 2 * (Math.max(settings.linkWindowBytes, limits.gopBytes) + limits.messageBytes);
    this.limits = { ...limits, batchBytes };
    this.narrow = new NarrowLinks(id, log, metrics);
    this.#id = id;
    this.#bus = bus;
    this.#tickets = new Tickets(id, secrets);
    this.trust = { ca: readSettingFile('tls.caFile', settings.tls.caFile), servername: settings.tls.linkName };
    this.#openedCounter = new Counter({
      name: 'headwater_links_opened_total',
      help: 'Links that this node has opened. It rises with every move and every retry.',
      labelNames: ['kind'],
      registers: [metrics],
    });
  }

  /** `from` is asked once the link has connected, by when the stream may have got further. */
  pull(
    node: NodeAddress,
    path: string,
    from: () => NonNullable<Ticket['pull']>,
    onBatch: (batch: Batch) => void,
  ): PullLink {
    return this.#count(
      'pull',
      new PullLink(
        this.#optionsFor(node, () => ({ path, pull: from() })),
        onBatch,
      ),
    );
  }

  push(node: NodeAddress, path: string, push: NonNullable<Ticket['push']>): PushLink {
    const options = this.#optionsFor(node, () => ({ path, push }));
    const link: PushLink = new PushLink(
      options,
      (...shed) => this.narrow.note(node.id, ...shed),
      (sender) => void link.closed.then(this.list(node.id, sender)),
    );
    return this.#count('push', link);
  }

  /** Puts a link in its stream's reports. Returns the function that takes it out. */
  list(to: string, sender: LinkSender): () => void {
    const senders = this.#senders.get(sender.stream) ?? new Map<LinkSender, string>();
    this.#senders.set(sender.stream, senders.set(sender, to));
    return () => senders.delete(sender);
  }

  reportsOf(stream: Stream): LinkReport[] {
    return [...(this.#senders.get(stream) ?? [])].flatMap(([sender, to]) => {
      const report = sender.report();
      return report ? { from: this.#id, to, ...report } : [];
    });
  }

  /** Of all the links that this node has opened. */
  bytes(): { received: number; sent: number } {
    const bytes = { ...this.#closedLinkBytes };
    for (const link of this.#openLinks) addBytes(bytes, link);
    return bytes;
  }

  /** Undefined for an ordinary client. Throws a `Refusal` for one that only pretends to be a node. */
  ticketOf(session: Publisher | Viewer): Ticket | undefined {
    const signed = session.query.get(TICKET_PARAMETER);
    try {
      return signed === null ? undefined : this.#tickets.check(signed);
    } catch (error) {
      throw new Refusal(messageOf(error));
    }
  }

  #optionsFor(
    { id, host, port, tls }: NodeAddress,
    request: () => Pick<Ticket, 'path' | 'pull' | 'push'>,
  ): LinkOptions {
    return {
      target: { host, port, tls: tls ? this.trust : undefined },
      limits: this.limits,
      name: () => `link?${TICKET_PARAMETER}=${this.#tickets.sign({ ...request(), to: id })}`,
      // A node that is far from NATS is likely to be as far from other nodes.
      expectedRoundTripMs: this.#bus.roundTripMs,
    };
  }

  #count<L extends Link>(kind: 'pull' | 'push', link: L): L {
    this.#openedCounter.inc({ kind });
    this.#openLinks.add(link);
    void link.closed.then(() => {
      this.#openLinks.delete(link);
      addBytes(this.#closedLinkBytes, link);
    });
    return link;
  }
}

/** Links are turned away and moved on in the ordinary course of finding an owner. Only a bad ticket is news. */
export function isRoutineForLink(session: Publisher | Viewer, error: Error | undefined): boolean {
  return session.query.has(TICKET_PARAMETER) && error instanceof Refusal && error.reason !== 'denied';
}
