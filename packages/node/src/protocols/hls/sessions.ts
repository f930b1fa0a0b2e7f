import type { AdmitOptions, SessionRequest, Viewer } from '@headwater/hub';
import { LimitError } from '@headwater/media';
import type { ProtocolHost, SharedStream, ViewerCheck } from '../../protocol.ts';
import { type HlsRequest, ownQueryOf, resumeTokenOf } from './addresses.ts';
import { playerOf } from './players.ts';

type Admit = (request: SessionRequest, options: AdmitOptions<Viewer>) => Promise<Viewer>;

/** Files are asked for under no viewer's name, so this is all that ties one to a viewer. */
function looksOf({ path, client, query }: HlsRequest, token = query.get('token')): string {
  return [path, client.address, token, client.userAgent, playerOf(client)].join('\n');
}

/** The viewers whose requests for files look the same. Such a request is put down to the last to ask for a playlist. */
export interface Lookalikes {
  readonly looks: string;
  latest: Viewer;
  count: number;
}

/** A viewer that has had a playlist. */
export class Watcher {
  readonly viewer: Viewer;
  lookalikes: readonly Lookalikes[] = [];
  lastSeenMs = performance.now();

  constructor(viewer: Viewer) {
    this.viewer = viewer;
  }

  /** Call it for each request that names the viewer. */
  noteRequest(): void {
    this.lastSeenMs = performance.now();
    for (const group of this.lookalikes) group.latest = this.viewer;
  }
}

/** Makes viewers out of requests, of which this node may see only some. A viewer ends when its requests do. */
export class HlsSessions {
  readonly #node: ProtocolHost;
  /** By the id in their resume tokens, including those that are still being admitted. */
  readonly #byId = new Map<string, Promise<Viewer>>();
  readonly #byLooks = new Map<string, Lookalikes>();
  readonly #watchers = new Map<Viewer, Watcher>();

  constructor(node: ProtocolHost) {
    this.#node = node;
  }

  /** Admits a new viewer. */
  async enter(request: HlsRequest): Promise<Viewer> {
    const viewer = await this.#admit(request, this.#node.admitViewer);
    this.#remember(viewer.id, Promise.resolve(viewer));
    return viewer;
  }

  /** The stream that a request's resume token is for. Its viewer gets a session here if it has none. */
  async resume(request: HlsRequest, check: ViewerCheck): Promise<{ stream: SharedStream; watcher?: Watcher }> {
    const { id, stream, admit } = check.resume(resumeTokenOf(request));
    const known = this.#byId.get(id);
    if (!known && stream && this.#node.draining) return { stream };

    const viewer = await (known ?? this.#remember(id, this.#admit(request, admit)));
    const watcher = this.watch(viewer);
    if (watcher?.lookalikes.length === 0) {
      // A token that the app does not need is left out of the files' URIs, though some players add it again.
      const allLooks = new Set([looksOf(request), looksOf(request, null)]);
      watcher.lookalikes = [...allLooks].map((looks) => this.#join(looks, viewer));
      const roamer = this.#node.roamingViewers.roamerOf(viewer);
      if (roamer) roamer.looks = watcher.lookalikes.map(({ looks }) => looks);
    }
    return { stream: this.#node.streamOf(viewer), watcher };
  }

  /** Those of whom one most likely sent a request with no resume token. */
  lookalikesOf(request: HlsRequest): Lookalikes | undefined {
    return this.#byLooks.get(looksOf(request));
  }

  /** For a request that matches no session here. Its viewer may get its playlists from another node. */
  strayCounterFor(request: HlsRequest): (bytes: number) => void {
    return (bytes) => this.#node.roamingViewers.addStrayBytes(looksOf(request), bytes);
  }

  /** Counts the viewer as watching, until it has made no request for `hls.idleMs`. Undefined if it has closed. */
  watch(viewer: Viewer): Watcher | undefined {
    if (this.#node.draining) viewer.close();
    if (viewer.closed) return undefined;
    const known = this.#watchers.get(viewer);
    if (known) return known;

    const watcher = new Watcher(viewer);
    const { idleMs } = this.#node.settings.hls;
    const closeIfIdle = () => {
      const leftMs = watcher.lastSeenMs + idleMs - performance.now();
      if (leftMs > 0) timer = setTimeout(closeIfIdle, Math.ceil(leftMs));
      else viewer.close();
    };
    let timer = setTimeout(closeIfIdle, idleMs);
    this.#watchers.set(viewer, watcher);
    viewer.onClose(() => {
      clearTimeout(timer);
      this.#watchers.delete(viewer);
      for (const group of watcher.lookalikes) if (--group.count === 0) this.#byLooks.delete(group.looks);
    });
    return watcher;
  }

  #join(looks: string, viewer: Viewer): Lookalikes {
    const group = this.#byLooks.get(looks) ?? { looks, latest: viewer, count: 0 };
    this.#byLooks.set(looks, group);
    group.count++;
    return group;
  }

  #admit(request: HlsRequest, admit: Admit): Promise<Viewer> {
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
    const { path, client } = request;
    const query = ownQueryOf(request);
    return admit({ path, query, address: client.address, protocol: 'hls', requestReconnect }, { created });
  }

  #remember(id: string, admitting: Promise<Viewer>): Promise<Viewer> {
    const forget = () => this.#byId.delete(id);
    this.#byId.set(id, admitting);
    admitting.then((viewer) => {
      this.#node.roamingViewers.follow(id, viewer);
      viewer.onClose(forget);
    }, forget);
    return admitting;
  }
}
