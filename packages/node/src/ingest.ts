import type { Ledger } from '@headwater/cluster';
import type { Publisher } from '@headwater/server';

/** What a publish asks of the cluster. */
export interface ClaimRequest {
  readonly path: string;
  /** The id of the encoder's session, on the node that it is connected to. */
  readonly publishId: string;
  /** Counts the publish's moves between origins. */
  readonly attempt: number;
  readonly highestEpoch: number;
  /** The publish has been live before. */
  readonly resuming: boolean;
  /** Take the path even from a publisher that is well. */
  readonly replace: boolean;
}

/** How a node wins a path for a publisher: an origin claims it, an edge pushes to an origin that does. */
export interface Ingest {
  /** Present if this node owns streams. */
  readonly ledger?: Ledger;
  /**
   * Resolves to the epoch, and keeps the path until the publisher closes. Closes the publisher if the path is lost.
   * Rejects with a `Refusal`, whose reason is `taken` if another publisher has the path.
   */
  acquire(publisher: Publisher, terms: ClaimRequest): Promise<number>;
}
