import { messageOf, type NodeAddress, type Ticket, Tickets } from '@headwater/cluster';
import { Link, type Publisher, Refusal, type Server, type Viewer } from '@headwater/server';

const TICKET_PARAMETER = 'headwater-ticket';

/** Opens links to other nodes, and recognizes theirs. A link is an RTMP stream whose name carries a signed ticket. */
export class Links {
  readonly #server: Server;
  readonly #tickets: Tickets;

  constructor(server: Server, nodeId: string, clusterSecret: string) {
    this.#server = server;
    this.#tickets = new Tickets(nodeId, clusterSecret);
  }

  open({ id, host, port }: NodeAddress, request: Pick<Ticket, 'path' | 'pull' | 'push'>): Link {
    const name = `link?${TICKET_PARAMETER}=${this.#tickets.sign({ ...request, to: id })}`;
    return new Link(this.#server, { host, port, name });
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
