import { LimitError } from '@headwater/media';
import { shuttingDown, type Viewer } from '@headwater/server';
import type { NodeContext } from '../context.ts';
import type { HttpRequest } from '../http/http-port.ts';
import { ownQueryOf } from './addresses.ts';

/** Files are asked for under no viewer's name, so this is all that ties one to a viewer. */
export function clientOf({ address, query, raw }: HttpRequest, askedPath: string): string {
  return [askedPath, address, query.get('token'), raw.headers['user-agent']].join('\n');
}

/** One HLS viewer's session on this node. No connection tells when it has left, so it ends when its requests do. */
export class Visit {
  readonly session: Viewer;
  readonly client: string;
  /** Rejects with the reason if the viewer is turned away. */
  readonly admitted: Promise<void>;
  readonly #node: NodeContext;
  readonly #counts = { bytes: 0, droppedFrames: 0 };
  #idleTimer: NodeJS.Timeout | undefined;

  /** `decide` gives the path to play. */
  constructor(node: NodeContext, request: HttpRequest, path: string, decide: (session: Viewer) => Promise<string>) {
    this.#node = node;
    this.client = clientOf(request, path);
    this.session = node.server.hub.createViewer({
      path,
      query: ownQueryOf(request),
      address: request.address,
      protocol: 'hls',
      // Any node can answer its next request, so a draining one has nothing to wait for.
      requestReconnect: () => {
        this.session.close();
        return true;
      },
    });
    this.session.onClose(() => clearTimeout(this.#idleTimer));
    this.admitted = this.#admit(decide);
  }

  /** Counts the viewer as watching, until `hls.idleMs` from now. */
  prolong(): void {
    const { session } = this;
    if (this.#node.draining) session.close();
    if (session.closed) return;
    if (this.#idleTimer) return void this.#idleTimer.refresh();
    this.#idleTimer = setTimeout(() => session.close(), this.#node.settings.hls.idleMs);
    session.startSelfServed(this.#counts);
  }

  addBytes(bytes: number): void {
    if (this.#counts.bytes === 0 && bytes > 0) this.#node.server.hub.firstFrame(this.session);
    this.#counts.bytes += bytes;
  }

  async #admit(decide: (session: Viewer) => Promise<string>): Promise<void> {
    const { server, settings } = this.#node;
    const [count, max] = [server.sessions.size, settings.limits.connections];
    const decision = await server.hub.admitViewer(this.session, async (session) => {
      if (count > max) throw new LimitError(`${count} sessions is over the limit of ${max} (limits.connections)`);
      return { path: await decide(session) };
    });
    if (decision) return;
    const error = await new Promise<Error | undefined>((resolve) => this.session.onClose(resolve));
    throw error ?? shuttingDown();
  }
}
