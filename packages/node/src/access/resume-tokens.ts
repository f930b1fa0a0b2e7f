import { messages, Secret } from '@headwater/cluster';
import { Refusal, type Viewer } from '@headwater/hub';
import { kickRefusal } from '../commands.ts';
import type { NodeContext } from '../context.ts';

/** Tells any node that a viewer has been admitted, and to what. */
export interface ResumeToken {
  /** The id of the viewer's first session. */
  readonly id: string;
  readonly askedPath: string;
  /** Differs from `askedPath` if a webhook has renamed the stream. */
  readonly path: string;
  readonly issuedAtMs: number;
}

/** A node that first sees a token later than this asks the webhook again, or a copied address would work for ever. */
const VOUCHES_MS = 60_000;
const MAX_REMEMBERED_KICKS = 10_000;

const sealers = new WeakMap<Secret, Secret>();

function sealerOf(secret: Secret): Secret {
  const sealer = sealers.get(secret) ?? new Secret(secret.keyFor('hls passes').toString('hex'));
  sealers.set(secret, sealer);
  return sealer;
}

/**
 * For viewers whose requests may each reach another node. Tokens are encrypted, since the real name of a renamed
 * stream is the operator's secret.
 */
export class ResumeTokens {
  readonly #node: NodeContext;
  readonly #viewers = new Map<string, Viewer>();
  /** By text, one for each viewer that is here. So it watches on when the secret that sealed its token is retired. */
  readonly #opened = new Map<string, ResumeToken>();
  readonly #viewersWithOpened = new WeakSet<Viewer>();
  /** Oldest first. */
  readonly #kickedIds = new Set<string>();

  constructor(node: NodeContext) {
    this.#node = node;
    messages.viewerKicked.subscribe(node.bus, ({ id }) => this.#ban(id));
  }

  issue(viewer: Viewer, askedPath: string): string {
    const { id, path } = viewer;
    this.follow(id, viewer);
    const fields = [id, Date.now(), askedPath, ...(path === askedPath ? [] : [path])];
    return sealerOf(this.#node.secrets.signing).seal(JSON.stringify(fields));
  }

  /** Throws a `Refusal` unless a node of this cluster wrote it for this path, and its viewer has not been kicked. */
  read(text: string, wantedPath: string): ResumeToken {
    const token = this.#opened.get(text) ?? this.#open(text);
    if (token?.askedPath !== wantedPath) {
      throw new Refusal("this address did not come from the stream's playlist: start at /APP/NAME.m3u8");
    }
    if (this.#kickedIds.has(token.id)) throw kickRefusal();
    return token;
  }

  /** Whether its viewer can be admitted without asking the webhook again. */
  vouches({ askedPath, issuedAtMs }: ResumeToken): boolean {
    return Date.now() - issuedAtMs < VOUCHES_MS || !this.#node.access.rulesFor(askedPath).webhooks.onPlay;
  }

  /** Ties a session to a token's id, so that a kick on any node ends it, and a kick of it is told to all. */
  follow(id: string, viewer: Viewer): void {
    this.#viewers.set(id, viewer);
    viewer.onClose((error) => {
      if (this.#viewers.get(id) === viewer) this.#viewers.delete(id);
      const isKick = viewer.admitted && error instanceof Refusal && error.reason === 'denied';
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
    this.#viewers.get(id)?.close(kickRefusal());
  }

  #open(text: string): ResumeToken | undefined {
    const fields = this.#node.secrets.accepted.map((secret) => sealerOf(secret).open(text)).find(Boolean);
    if (fields === undefined) return undefined;
    const [id, issuedAtMs, askedPath, path = askedPath] = JSON.parse(fields);
    const token = { id, issuedAtMs, askedPath, path };
    const viewer = this.#viewers.get(id);
    if (viewer && !this.#viewersWithOpened.has(viewer)) {
      this.#viewersWithOpened.add(viewer);
      this.#opened.set(text, token);
      viewer.onClose(() => this.#opened.delete(text));
    }
    return token;
  }
}
