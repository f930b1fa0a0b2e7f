import { type NodeAddress, type Ticket, Tickets } from '@headwater/cluster';
import { type Publisher, Refusal, type Viewer } from '@headwater/hub';
import { Counter, messageOf, type Registry, readSettingFile, type Settings } from '@headwater/runtime';
import type { Limits } from '@headwater/server';
import { Link, type LinkLimits, type LinkTarget } from './link.ts';

const TICKET_PARAMETER = 'headwater-ticket';

interface LinksContext {
  readonly id: string;
  readonly limits: Limits;
  readonly settings: Settings;
  readonly clusterSecret: string;
  readonly metrics: Registry;
}

function addBytes(bytes: { received: number; sent: number }, link: Link): void {
  bytes.received += link.bytesReceived;
  bytes.sent += link.bytesSent;
}

/** Opens links to other nodes, and recognizes theirs. A link is an RTMP stream whose name carries a signed ticket. */
export class Links {
  readonly limits: LinkLimits;
  readonly shedFrames: Counter;
  readonly #tickets: Tickets;
  readonly #tls: LinkTarget['tls'];
  readonly #openedCounter: Counter;
  readonly #openLinks = new Set<Link>();
  readonly #closedLinkBytes = { received: 0, sent: 0 };

  constructor({ id: nodeId, limits, settings, clusterSecret, metrics }: LinksContext) {
    this.#tls = { ca: readSettingFile('tls.caFile', settings.tls.caFile), servername: settings.tls.linkName };
    const help = 'Links that this node has opened. It rises with every move and every retry.';
    this.#openedCounter = new Counter({
      name: 'headwater_links_opened_total',
      help,
      labelNames: ['kind'],
      registers: [metrics],
    });
    this.shedFrames = new Counter({
      name: 'headwater_link_shed_frames_total',
      help: 'Video frames left out because a link between nodes is narrower than its stream.',
      registers: [metrics],
    });
    // A link that resumes is sent a whole window or GOP as one batch.
    const batchBytes = 2 * (Math.max(settings.linkWindowBytes, limits.gopBytes) + limits.messageBytes);
    this.limits = { ...limits, batchBytes };
    this.#tickets = new Tickets(nodeId, clusterSecret);
  }

  open({ id, host, port, tls }: NodeAddress, request: Pick<Ticket, 'path' | 'pull' | 'push'>): Link {
    const name = `link?${TICKET_PARAMETER}=${this.#tickets.sign({ ...request, to: id })}`;
    this.#openedCounter.inc({ kind: request.push ? 'push' : 'pull' });
    const link = new Link({ host, port, name, tls: tls ? this.#tls : undefined }, this.limits);
    this.#openLinks.add(link);
    void link.closed.then(() => {
      this.#openLinks.delete(link);
      addBytes(this.#closedLinkBytes, link);
    });
    return link;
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
}

/** Links are turned away and moved on in the ordinary course of finding an owner. Only a bad ticket is news. */
export function isRoutineForLink(session: Publisher | Viewer, error: Error | undefined): boolean {
  return session.query.has(TICKET_PARAMETER) && error instanceof Refusal && error.reason !== 'denied';
}
