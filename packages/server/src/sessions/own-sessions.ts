/** Publishers and viewers that the program makes for itself. The server's hooks are for clients, and do not see them. */
import type { Frame } from '@headwater/media';
import { enhancedSupport, splitStreamAddress } from '@headwater/rtmp';
import type { Format } from '@headwater/stream';
import { onAbort } from '../deadline.ts';
import { FrameStream } from '../frames/frame-stream.ts';
import type { Hook, PublishDecision } from './hooks.ts';
import type { Hub } from './hub.ts';
import type { Publisher } from './publisher.ts';
import type { Session, SessionRequest } from './session.ts';
import type { Viewer } from './viewer.ts';

export interface SessionOptions {
  /** The session's `protocol`. Default `local`. */
  readonly protocol?: string;
  /** The session's `address`. Default `local`. */
  readonly address?: string;
  /** Closes the session. */
  readonly signal?: AbortSignal;
}

export interface PublishOptions extends SessionOptions {
  /** Runs in place of `onPublish`. */
  readonly admit?: Hook<Publisher, PublishDecision>;
}

type Options = SessionOptions & Pick<SessionRequest, 'properties'>;

/** For outputs that take frames as they are, lent data and all. */
export const asFrames: Format<readonly Frame[]> = { key: 'frames', encode: (frames) => frames };

/** Resolves to a publisher that is ready for frames. `created` sees it before it is admitted. */
export async function admitOwnPublisher(
  hub: Hub,
  target: string,
  options: PublishOptions,
  created?: (publisher: Publisher) => void,
): Promise<Publisher> {
  const publisher = hub.createPublisher(requestFor(target, options));
  created?.(publisher);
  await admission(publisher, options, () => hub.admitPublisher(publisher, options.admit ?? (() => {})));
  publisher.start();
  return publisher;
}

/** Resolves to a viewer that is ready to start. */
export async function admitOwnViewer(
  hub: Hub,
  target: string,
  options: Options,
  created?: (viewer: Viewer) => void,
): Promise<Viewer> {
  const viewer = hub.createViewer(requestFor(target, options));
  created?.(viewer);
  await admission(viewer, options, () => hub.admitViewer(viewer, () => {}));
  return viewer;
}

export async function playFrames(hub: Hub, target: string, options: SessionOptions): Promise<FrameStream> {
  const viewer = await admitOwnViewer(hub, target, { ...options, properties: enhancedSupport() });
  const frames = new FrameStream();
  frames.once('close', () => viewer.close());
  viewer.onClose((error) => frames.finish(error));
  const output = {
    get backlogBytes() {
      return frames.backlogBytes;
    },
    write: (list: readonly Frame[]) => frames.add(list),
  };
  viewer.start(output, asFrames);
  return frames;
}

function requestFor(target: string, { protocol = 'local', address = 'local', properties }: Options): SessionRequest {
  return { ...splitStreamAddress('', target), protocol, address, properties };
}

async function admission(session: Session, { signal }: SessionOptions, admit: () => Promise<unknown>): Promise<void> {
  session.onClose(onAbort(signal, () => session.close()));
  if (await admit()) return;
  signal?.throwIfAborted();
  const error = await new Promise<Error | undefined>((resolve) => session.onClose(resolve));
  throw error ?? new Error(`the ${session.role} was closed before it could start`);
}
