import { messages } from '@headwater/cluster';
import { Refusal, type Viewer } from '@headwater/server';
import type { NodeContext } from '../context.ts';
import type { HttpRequest } from '../http/http-port.ts';
import { kickRefusal } from '../kick.ts';
import { passOf } from './addresses.ts';
import { type Pass, Passes } from './passes.ts';
import { clientOf, Visit } from './visit.ts';

/** A node that first meets a pass later than this asks the webhook again, or an address once copied would work for ever. */
const VOUCHES_MS = 60_000;
const MAX_REMEMBERED_KICKS = 10_000;

/** Makes viewers out of requests, of which this node may see only some. */
export class Viewers {
  readonly #node: NodeContext;
  readonly #passes: Passes;
  readonly #byId = new Map<string, Visit>();
  readonly #byClient = new Map<string, Visit>();
  readonly #kickedIds = new Set<string>();

  constructor(node: NodeContext) {
    this.#node = node;
    this.#passes = new Passes(node.clusterSecret);
    messages.viewerKicked.subscribe(node.bus, ({ id }) => this.#ban(id));
  }

  /** Admits a new viewer, and gives it the pass by which every node will know it. */
  async enter(request: HttpRequest, askedPath: string): Promise<{ visit: Visit; pass: string }> {
    const visit = new Visit(this.#node, request, askedPath, (session) => this.#node.access.admitViewer(session));
    const { session } = visit;
    this.#remember(session.id, visit);
    await visit.admitted;
    return {
      visit,
      pass: this.#passes.write({ id: session.id, askedPath, path: session.path, issuedAtMs: Date.now() }),
    };
  }

  /** The stream that a request's pass is for. Its viewer gets a session here if it has none. */
  async resume(request: HttpRequest, askedPath: string): Promise<{ path: string; visit?: Visit }> {
    const pass = this.#passes.read(passOf(request), askedPath);
    if (this.#kickedIds.has(pass.id)) throw kickRefusal();
    const known = this.#byId.get(pass.id);
    if (!known && this.#node.draining && this.#vouches(pass)) return { path: pass.path };

    const decide = async (session: Viewer) =>
      this.#vouches(pass) ? pass.path : this.#node.access.admitViewer(session);
    const visit = known ?? new Visit(this.#node, request, askedPath, decide);
    if (!known) this.#remember(pass.id, visit);
    await visit.admitted;
    visit.prolong();
    if (!visit.session.closed) this.#byClient.set(visit.client, visit);
    return { path: visit.session.path, visit };
  }

  /** The viewer that most likely sent a request which has no pass: of those alike, the last to ask for a playlist. */
  guess(request: HttpRequest, askedPath: string): Visit | undefined {
    return this.#byClient.get(clientOf(request, askedPath));
  }

  #vouches({ askedPath, issuedAtMs }: Pass): boolean {
    return Date.now() - issuedAtMs < VOUCHES_MS || !this.#node.access.rulesFor(askedPath).webhooks.onPlay;
  }

  #remember(id: string, visit: Visit): void {
    this.#byId.set(id, visit);
    visit.session.onClose((error) => {
      this.#byId.delete(id);
      if (this.#byClient.get(visit.client) === visit) this.#byClient.delete(visit.client);
      const isKick = visit.session.admitted && error instanceof Refusal && error.reason === 'denied';
      if (!isKick || this.#kickedIds.has(id)) return;
      this.#ban(id);
      messages.viewerKicked.publish(this.#node.bus, { id });
    });
  }

  #ban(id: string): void {
    this.#kickedIds.add(id);
    for (const oldest of this.#kickedIds) {
      if (this.#kickedIds.size <= MAX_REMEMBERED_KICKS) break;
      this.#kickedIds.delete(oldest);
    }
    this.#byId.get(id)?.session.close(kickRefusal());
  }
}
