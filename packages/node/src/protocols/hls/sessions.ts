import type { AdmitOptions, SessionRequest, Viewer } from '@headwater/hub';
import { LimitError } from '@headwater/media';
import type { HttpRequest } from '../../http/http-port.ts';
import type { ProtocolHost, SharedStream, ViewerCheck } from '../../protocol.ts';
import { ownQueryOf, resumeTokenOf } from './addresses.ts';
import { playerOf } from './players.ts';

type Admit = (request: SessionRequest, options: AdmitOptions<Viewer>) => Promise<Viewer>;

/** Files are asked for under no viewer's name, so this is all that ties one to a viewer. */
function clientOf({ address, query, raw }: HttpRequest, askedPath: string, token = query.get('token')): string {
  return [askedPath, address, token, raw.headers['user-agent'], playerOf(raw.headers)].join('\n');
}

/** Makes viewers out of requests, of which this node may see only some. A viewer ends when its requests do. */
export class HlsSessions {
  readonly #node: ProtocolHost;
  /** By the id in their resume tokens, including those that are still being admitted. */
  readonly #byId = new Map<string, Promise<Viewer>>();
  readonly #byClient = new Map<string, Viewer>();
  /** Those that have had a playlist, each with the clients that its requests for files may come as. */
  readonly #watching = new Map<Viewer, { readonly idleTimer: NodeJS.Timeout; clients?: readonly string[] }>();

  constructor(node: ProtocolHost) {
    this.#node = node;
  }

  /** Admits a new viewer. */
  async enter(request: HttpRequest, askedPath: string): Promise<Viewer> {
    const viewer = await this.#admit(request, askedPath, this.#node.admitViewer);
    this.#remember(viewer.id, Promise.resolve(viewer));
    return viewer;
  }

  /** The stream that a request's resume token is for. Its viewer gets a session here if it has none. */
  async resume(
    request: HttpRequest,
    askedPath: string,
    check: ViewerCheck,
  ): Promise<{ stream: SharedStream; viewer?: Viewer }> {
    const { id, stream, admit } = check.resume(resumeTokenOf(request));
    const known = this.#byId.get(id);
    if (!known && stream && this.#node.draining) return { stream };

    const viewer = await (known ?? this.#remember(id, this.#admit(request, askedPath, admit)));
    this.prolong(viewer);
    const watching = this.#watching.get(viewer);
    if (watching) {
      // A token that the app does not need is left out of the files' URIs, though some players add it again.
      watching.clients ??= [...new Set([clientOf(request, askedPath), clientOf(request, askedPath, null)])];
      for (const client of watching.clients) this.#byClient.set(client, viewer);
    }
    return { stream: this.#node.streamOf(viewer), viewer };
  }

  /** The viewer that most likely sent a request with no resume token: of those alike, the last to ask for a playlist. */
  guess(request: HttpRequest, askedPath: string): Viewer | undefined {
    return this.#byClient.get(clientOf(request, askedPath));
  }

  /** Counts the viewer as watching, until `hls.idleMs` from now. */
  prolong(viewer: Viewer): void {
    if (this.#node.draining) viewer.close();
    if (viewer.closed || this.#watching.get(viewer)?.idleTimer.refresh()) return;
    const idleTimer = setTimeout(() => viewer.close(), this.#node.settings.hls.idleMs);
    this.#watching.set(viewer, { idleTimer });
    viewer.onClose(() => {
      clearTimeout(idleTimer);
      for (const client of this.#watching.get(viewer)?.clients ?? []) {
        if (this.#byClient.get(client) === viewer) this.#byClient.delete(client);
      }
      this.#watching.delete(viewer);
    });
  }

  #admit(request: HttpRequest, path: string, admit: Admit): Promise<Viewer> {
    let session: Viewer | undefined;
    // Any node can answer its next request, so a draining one has nothing to wait for.
    const requestReconnect = () => {
      session?.close();
      return true;
    };
    const created = (viewer: Viewer) => {
      session = viewer;
      // These viewers hold no connection, so they are counted against that limit here.
      const [count, max] = [this.#node.sessionCount, this.#node.limits.connections];
      if (count > max)
        viewer.close(new LimitError(`${count} sessions is over the limit of ${max} (limits.connections)`));
    };
    const client = { path, query: ownQueryOf(request), address: request.address, protocol: 'hls', requestReconnect };
    return admit(client, { created });
  }

  #remember(id: string, admitting: Promise<Viewer>): Promise<Viewer> {
    const forget = () => this.#byId.delete(id);
    this.#byId.set(id, admitting);
    admitting.then((viewer) => viewer.onClose(forget), forget);
    return admitting;
  }
}
