/** Publishers and viewers that the program makes for itself. The server's hooks are for clients, and do not see them. */
import {
  type AdmitOptions,
  type ClientSupport,
  FrameStream,
  type Hook,
  type Hub,
  onAbort,
  type PublishDecision,
  type Publisher,
  type SessionRequest,
  type Viewer,
} from '@headwater/hub';
import { enhancedSupport, splitStreamAddress } from '@headwater/rtmp';
import { asFrames } from '@headwater/stream';

export interface SessionOptions {
  /** The session's `protocol`. Default `local`. */
  readonly protocol?: string;
  /** The session's `address`. Default `local`. */
  readonly address?: string;
  /** Closes the session. */
  readonly signal?: AbortSignal;
}

export interface OwnPublishOptions extends SessionOptions, AdmitOptions<Publisher> {
  readonly admit?: Hook<Publisher, PublishDecision>;
}

interface OwnPlayOptions extends SessionOptions, AdmitOptions<Viewer> {
  readonly properties: SessionRequest['properties'];
  readonly supports: ClientSupport;
}

const admitAll = () => {};

/** Resolves to a publisher that is ready for frames. */
export function admitOwnPublisher(hub: Hub, target: string, options: OwnPublishOptions): Promise<Publisher> {
  const hook = options.admit ?? admitAll;
  return untilAborted(options, (created) => hub.admitPublisher(requestFor(target, options), { created, hook }));
}

/** Resolves to a viewer that is ready to read. */
export function admitOwnViewer(hub: Hub, target: string, options: OwnPlayOptions): Promise<Viewer> {
  const request = { ...requestFor(target, options), properties: options.properties, supports: options.supports };
  return untilAborted(options, (created) => hub.admitViewer(request, { created, hook: admitAll }));
}

export async function playFrames(hub: Hub, target: string, options: SessionOptions): Promise<FrameStream> {
  const everything = { properties: enhancedSupport(), supports: { multitrack: true } };
  const viewer = await admitOwnViewer(hub, target, { ...options, ...everything });
  const frames = new FrameStream();
  frames.once('close', () => viewer.close());
  viewer.onClose((error) => frames.finish(error));
  viewer.read(frames, { from: 'gop', whenBehind: 'shed', format: asFrames });
  return frames;
}

function requestFor(target: string, { protocol = 'local', address = 'local' }: SessionOptions): SessionRequest {
  return { ...splitStreamAddress('', target), protocol, address };
}

/** Has `signal` close the session that `admit` makes, whether it is waiting for its hook or has started. */
async function untilAborted<S extends Publisher | Viewer>(
  { signal, created }: SessionOptions & AdmitOptions<S>,
  admit: (created: (session: S) => void) => Promise<S>,
): Promise<S> {
  try {
    return await admit((session) => {
      created?.(session);
      session.onClose(onAbort(signal, () => session.close()));
    });
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  }
}
