import { playCamera } from '@headwater/baichuan';
import type { Source } from '@headwater/cluster';
import type { Frame } from '@headwater/media';
import { type Publisher, type Server, toError } from '@headwater/server';
import type { PlayOptions } from './play-options.ts';

const MAX_WAITING_BYTES = 32 * 1024 * 1024;

/** The path is claimed when the first frame comes, so that a camera that is down never shows as a live stream. */
export async function playCameraSource(
  server: Server,
  { url, path }: Source,
  { signal, admit, onLive }: PlayOptions,
): Promise<void> {
  const done = new AbortController();
  const waiting: Frame[] = [];
  let waitingBytes = 0;
  let publisher: Publisher | undefined;

  async function publish(): Promise<void> {
    publisher = await server.publish(path, { protocol: 'source', admit, signal: done.signal });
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
    done.abort();
    publisher?.close();
  }
}
