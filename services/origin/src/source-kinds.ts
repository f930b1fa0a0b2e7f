import type { Source } from '@headwater/cluster';
import type { PublishDecision, Publisher, Server } from '@headwater/server';

export interface PlayOptions {
  readonly signal: AbortSignal;
  admit(publisher: Publisher): Promise<PublishDecision>;
  onLive(): void;
}

/** Publishes a source on `server` for as long as one connection to it lasts. */
export async function playSource(
  server: Server,
  { url, path }: Source,
  { signal, admit, onLive }: PlayOptions,
): Promise<void> {
  const relay = await server.pull(url, path, { signal, admit });
  onLive();
  const error = await relay.closed;
  if (error) throw error;
}

/** The least time to wait before trying again after this error. */
export function retryFloorMs(_error: unknown): number {
  return 0;
}
