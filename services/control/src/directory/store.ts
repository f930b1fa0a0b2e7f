import type { Claim, NodeStatus } from '@headwater/cluster';

export interface ClaimAttempt extends Omit<Claim, 'epoch'> {
  readonly highestEpoch: number;
  readonly resuming: boolean;
  /** Take the path from the claim with this epoch, if it is still that one. */
  readonly displace: number | undefined;
}

export type ClaimResult =
  { readonly outcome: 'granted' | 'held'; readonly claim: Claim } | { readonly outcome: 'recovering' };

export interface Lookup {
  readonly claim?: Claim | undefined;
  readonly owner?: NodeStatus | undefined;
  /** While true, owners may not have reported yet, so a path with no claim may still be live. */
  readonly recovering: boolean;
}

export interface Removed {
  readonly nodes: readonly string[];
  readonly claims: readonly Claim[];
}

/**
 * Who is alive and who owns which path. Each method but `nodes` is atomic, and all use the store's own clock.
 *
 * The store is *recovering* for `RECOVERY_MS` after `startRecovery`, and after any sign of an outage: a gap between
 * sweeps, or no record of one. Meanwhile nobody is dead and only publishes that were already live get a claim.
 */
export interface DirectoryStore {
  /** Records the node as alive, unless one that started later has its id. Returns the digest of its claims. */
  heartbeat(node: NodeStatus, highestEpoch: number): Promise<{ duplicate: boolean; digest: number; nowMs: number }>;
  /** Removes the node with its claims, unless its id now belongs to another process. */
  leave(node: string, startedAtMs: number): Promise<Removed>;
  /** Removes dead nodes with their claims. */
  sweep(): Promise<Removed>;
  startRecovery(): Promise<void>;
  isRecovering(): Promise<boolean>;
  nodes(): Promise<NodeStatus[]>;
  nodeIds(): Promise<string[]>;

  /**
   * Grants a path that is free, whose owner is dead, whose claim is to be displaced, or that the same publish holds
   * from an earlier attempt. The epoch is higher than any before. Repeating a granted attempt gives the same claim.
   */
  claim(attempt: ClaimAttempt): Promise<ClaimResult>;
  /** Returns the claim, if it had this epoch and so was removed. */
  release(path: string, epoch: number): Promise<Claim | undefined>;
  /** Records the claims that an owner reports, except where the store has a higher epoch for the path. */
  confirm(claims: readonly Claim[]): Promise<{ adopted: Claim[]; outranking: Claim[] }>;
  /** Removes the node's claims that were last granted or confirmed before `beforeMs`. */
  prune(node: string, beforeMs: number): Promise<Claim[]>;
  lookup(path: string): Promise<Lookup>;
  /** The claim on each of the paths, in their order. */
  lookupMany(paths: readonly string[]): Promise<{ claims: (Claim | undefined)[]; recovering: boolean }>;
  /** In the byte order of their paths. */
  claims(page: { prefix: string; after: string | undefined; limit: number }): Promise<Claim[]>;
  countClaims(): Promise<number>;
}

/** A longer gap between sweeps means that control was down, or cut off from the nodes. */
export const OUTAGE_GAP_MS = 1500;
