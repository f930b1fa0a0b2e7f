import { CameraLoginError } from '@headwater/baichuan';
import type { Source } from '@headwater/cluster';
import type { Server } from '@headwater/server';
import { playCameraSource } from './camera-source.ts';
import type { PlayOptions } from './play-options.ts';

/** Cameras lock an account after a few wrong passwords. */
const AFTER_WRONG_PASSWORD_MS = 5 * 60_000;

/** Publishes a source on `server` for as long as one connection to it lasts. */
export async function playSource(server: Server, source: Source, options: PlayOptions): Promise<void> {
  if (/^baichuan:/i.test(source.url)) return playCameraSource(server, source, options);
  const { signal, admit, onLive } = options;
  const relay = await server.pull(source.url, source.path, { signal, admit });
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
