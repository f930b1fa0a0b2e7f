import type { FollowFrom } from '@headwater/stream';
import { Refusal } from '../refusal.ts';
import type { Publisher } from './publisher.ts';
import type { Viewer } from './viewer.ts';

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
  /** @internal Ranks this publish against those on other servers. */
  readonly epoch?: number;
  /** @internal The client is another server, which sends frames with their positions. */
  readonly link?: true;
}

export interface PlayDecision {
  /** Play this path instead. */
  readonly path?: string;
  /** @internal The client is another server, which wants frames with their positions from here on. */
  readonly link?: FollowFrom;
}

/** A hook admits by returning. One that throws, rejects or outlasts `limits.setupMs` refuses that client alone. */
export interface SessionHooks {
  readonly onPublish?: Hook<Publisher, PublishDecision>;
  readonly onPlay?: Hook<Viewer, PlayDecision>;
}
