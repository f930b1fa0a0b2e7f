import type { ListRange, Policy, PolicyChange, PolicyCollection, PolicyStep } from '@headwater/cluster';

/**
 * Raise this for any change that an older release could not read. A store in a newer format is refused, never
 * rewritten.
 */
export const FORMAT = 1;

export type Collection = PolicyCollection | 'keys';

export interface StoredRecord {
  readonly id: string;
}

export interface KeyRecord {
  readonly id: string;
  readonly path: string;
  readonly createdAt: string;
  readonly hash: string;
  /** For Adobe's password scheme, whose verifier can only be made while the key is known. */
  readonly salt: string;
  readonly sealedVerifier: string;
}

/** Sets a record, or deletes it if `record` is absent. */
export interface Change {
  readonly collection: Collection;
  readonly id: string;
  readonly record?: StoredRecord;
}

export interface StoreState {
  /** The policy's version: 0 until its first change. Publish keys are no part of the policy, and do not raise it. */
  readonly version: number;
  /** Grows with every write, of keys too. */
  readonly revision: number;
  /** The policy's creation time. */
  readonly createdMs: number | undefined;
  /** Set from a `restore` or `noteLoss` until `acknowledgeLoss`. */
  readonly lostAtMs: number | undefined;
}

/** What operators have configured. Each method but `scan` and `listKeys` is atomic. */
export interface ConfigurationStore {
  state(): Promise<StoreState>;
  /** In one piece, which holds up everything else for as long as it takes. */
  readPolicy(): Promise<Policy>;
  /** In small pieces. A record that changes meanwhile may come in either form, or not at all. */
  scan(collection: PolicyCollection): AsyncIterable<readonly StoredRecord[]>;
  /**
   * The present version, and the first few steps after the given one. There are gaps where steps have been forgotten,
   * and where a `restore` or release 0.1.0 made the change.
   */
  stepsAfter(version: number): Promise<{ version: number; steps: PolicyStep[] }>;
  getKey(id: string): Promise<KeyRecord | undefined>;
  listKeys(range: ListRange & { limit: number }): Promise<KeyRecord[]>;
  /** Returns the version that results; or undefined, and changes nothing, if the present one is not `ifVersion`. */
  write(changes: readonly Change[], ifVersion?: number): Promise<number | undefined>;
  /** Puts back a policy that is newer than the store's, and returns whether it was. Keys revoked in it are deleted. */
  restore(policy: Policy): Promise<boolean>;
  noteLoss(): Promise<void>;
  acknowledgeLoss(): Promise<void>;
}

export function policyChangesIn(changes: readonly Change[]): PolicyChange[] {
  return changes.filter(({ collection }) => collection !== 'keys') as PolicyChange[];
}

export function newerFormat(where: string, format: unknown): string {
  return `${where} holds data of format ${format}, and this release reads format ${FORMAT}; upgrade Headwater`;
}
