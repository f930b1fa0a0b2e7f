import { setTimeout as sleep } from 'node:timers/promises';
import { StatusError } from '../rtmp/status.ts';
import type { RtmpClient } from './client.ts';

/** One publish or play of a `Client`, which outlives the connection if the server asks for a move. */
export interface Channel {
  readonly name: string;
  /** Asks the server. Resolves when it has accepted. */
  start(client: RtmpClient): Promise<void>;
  /** Leaves its connection at a good moment, to be started on another. */
  suspend(): Promise<void>;
  /** Ends it, and tells the server. Later calls do nothing. */
  close(error?: Error): void;
}

/** How long the old server may take to let go of a name that both share, as a cluster's origins do. */
const RETRY = { count: 15, everyMs: 100 };

/** `connection` gives an open connection to the new server, which may hang up after each refusal. */
export async function moveChannel(channel: Channel, connection: () => Promise<RtmpClient>): Promise<void> {
  await channel.suspend();
  for (let attempt = 1; ; attempt++) {
    const client = await connection();
    try {
      return await channel.start(client);
    } catch (error) {
      const mayPass = error instanceof StatusError ? error.code === 'NetStream.Publish.BadName' : client.closed;
      if (!mayPass || attempt === RETRY.count) throw error;
    }
    await sleep(RETRY.everyMs);
  }
}
