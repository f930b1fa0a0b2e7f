import { CameraLoginError, playCamera } from '@headwater/baichuan';
import type { Source } from '@headwater/cluster';
import { type PublishDecision, type Publisher, toError } from '@headwater/hub';
import type { Frame } from '@headwater/media';
import { admitOwnPublisher, pullFrom, type RelayHost } from '@headwater/server';

/** What every kind of source is given for one attempt. */
interface PlayOptions {
  readonly signal: AbortSignal;
  /** Claims the path. */
  admit(publisher: Publisher): Promise<PublishDecision>;
  onLive(): void;
}

const MAX_WAITING_BYTES = 32 * 1024 * 1024;
/** Cameras lock an account after a few wrong passwords. */
const AFTER_WRONG_PASSWORD_MS = 5 * 60_000;

/** Publishes a source on `node` for as long as one connection to it lasts. */
export async function playSource(node: RelayHost, source: Source, options: PlayOptions): Promise<void> {
  if (/^baichuan:/i.test(source.url)) return playCameraSource(node, source, options);
  const { signal, admit, onLive } = options;
  const relay = await pullFrom(node, source.url, source.path, { signal, admit });
  // Most servers accept a play of any name, and then send nothing.
  const stopListening = relay.session.onFrame(() => {
    stopListening();
    onLive();
  });
  const error = await relay.closed;
  if (error) throw error;
}

/** The least time to wait before trying again after this error. */
export function retryFloorMs(error: unknown): number {
  return error instanceof CameraLoginError ? AFTER_WRONG_PASSWORD_MS : 0;
}

/** The path is claimed when the first frame comes, so that a camera that is down never shows as a live stream. */
async function playCameraSource(
  node: RelayHost,
  { url, path }: Source,
  { signal, admit, onLive }: PlayOptions,
): Promise<void> {
  const done = new AbortController();
  const waiting: Frame[] = [];
  let waitingBytes = 0;
  let publisher: Publisher | undefined;

  async function publish(): Promise<void> {
    publisher = await admitOwnPublisher(node.hub, path, { protocol: 'source', admit, signal: done.signal });
    publisher.onClose((error) => done.abort(error ?? new Error('the publish was closed')));
    for (const frame of waiting.splice(0)) publisher.send(frame);
    onLive();
  }

  function onFrame(frame: Frame): void {
    if (publisher) {
      publisher.send(frame);
      return;
    }
    if (waiting.push(frame) === 1) publish().catch((error) => done.abort(error));
    waitingBytes += frame.data.length;
    if (waitingBytes > MAX_WAITING_BYTES) {
      done.abort(new Error(`over ${MAX_WAITING_BYTES} bytes came before the path was claimed`));
    }
  }

  const stop = () => done.abort(signal.reason);
  signal.addEventListener('abort', stop);
  try {
    await playCamera(url, { signal: done.signal, onFrame });
    throw toError(done.signal.reason);
  } finally {
    signal.removeEventListener('abort', stop);
    // A camera says no goodbye, and is connected to again unless the source has been stopped.
    if (!signal.aborted) publisher?.drop();
    done.abort();
  }
}
