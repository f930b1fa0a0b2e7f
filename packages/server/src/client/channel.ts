import type { RtmpClient } from './client.ts';

/** One publish or play of a `Client`, which outlives the connection if the server asks for a move. */
export interface Channel {
  readonly name: string;
  /** Asks the server. Resolves when it has accepted. */
  start(client: RtmpClient): Promise<void>;
  /** Leaves its connection for `client`. */
  moveTo(client: RtmpClient): Promise<void>;
  /** Ends it, and tells the server. Later calls do nothing. */
  close(error?: Error): void;
}
