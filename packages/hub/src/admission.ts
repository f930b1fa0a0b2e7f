/** The way in. A protocol is given a `SessionHost` and nothing else, so it cannot reach a stream without admission. */
import type { Publisher } from './publisher.ts';
import { Refusal } from './refusal.ts';
import type { Peer, SessionRequest } from './session.ts';
import type { Viewer } from './viewer.ts';

export interface AdmitOptions<S extends Publisher | Viewer> {
  /** Sees the session before it is admitted, in order to close it if its client leaves in the meantime. */
  created?(session: S): void;
}

export interface SessionHost {
  /** Aborts when the host closes, just before it closes the sessions that are left. */
  readonly closing: AbortSignal;
  /** Resolves to a publisher that is ready for frames. Rejects with the reason, usually a `Refusal`, if there is none. */
  admitPublisher(request: SessionRequest, options?: AdmitOptions<Publisher>): Promise<Publisher>;
  /** The same for a viewer, which is then ready to `read`. */
  admitViewer(request: SessionRequest, options?: AdmitOptions<Viewer>): Promise<Viewer>;
  /**
   * Counts a connection against `limits.connections`, until the returned function is called.
   * @throws LimitError if there is no room, unless the connection has proved to be another node's.
   */
  reserveConnection(options?: { readonly isLink?: boolean }): () => void;
  /** For an error that ends a connection which has no session to carry it. */
  reportError(error: Error, peer: Peer): void;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a hook that only checks has no return statement
export type Hook<Request, Decision> = (request: Request) => Decision | void | Promise<Decision | void>;

/** The types allow no `false`, but whoever returns one from JavaScript does not mean to admit. */
export async function runHook<Request, Decision>(hook: Hook<Request, Decision> | undefined, request: Request) {
  const decision = await hook?.(request);
  if (decision === false) throw new Refusal('not allowed');
  return decision;
}

export interface PublishDecision {
  /** Publish under this path instead. */
  readonly path?: string;
  /** Close the path's current publisher, rather than refuse this one. */
  readonly replace?: boolean;
  /** Accept the publisher, but discard its frames until its `goLive()` is called. */
  readonly standby?: boolean;
  /** Ranks this publish against those on other nodes. */
  readonly epoch?: number;
  /** The client is another node, which sends frames with their positions. */
  readonly link?: boolean;
}

export interface PlayDecision {
  /** Play this path instead. */
  readonly path?: string;
  /** The client is another node. */
  readonly link?: boolean;
}
