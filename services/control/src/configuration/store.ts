/**
 * Raise this for any change that an older release could not read. A store in a newer format is refused, never
 * rewritten.
 */
export const FORMAT = 1;

export const POLICY_COLLECTIONS = ['lineage', 'apps', 'restreams', 'sources', 'revokedKeys', 'tokenKeys'] as const;
export type PolicyCollection = (typeof POLICY_COLLECTIONS)[number];
export type Collection = PolicyCollection | 'keys';

export interface StoredRecord {
  readonly id: string;
}

/** Sets a record, or deletes it if `record` is absent. */
export interface Change {
  readonly collection: Collection;
  readonly id: string;
  readonly record?: StoredRecord;
}

export type PolicyRecords = Record<PolicyCollection, readonly StoredRecord[]>;

/** What operators have configured. Each method is atomic, and each change of records raises the version. */
export interface ConfigurationStore {
  /** The version is 0 until the first write. `lostAtMs` is set from a `restore` until `acknowledgeLoss`. */
  state(): Promise<{ version: number; lostAtMs?: number | undefined }>;
  readPolicy(): Promise<{ version: number } & PolicyRecords>;
  get(collection: Collection, id: string): Promise<StoredRecord | undefined>;
  list(collection: Collection): Promise<StoredRecord[]>;
  /** Returns the new version; or undefined, and changes nothing, if the present one is not `ifVersion`. */
  write(changes: readonly Change[], ifVersion?: number): Promise<number | undefined>;
  /** Puts back a policy that is newer than the store's, and returns whether it was. Keys revoked in it are deleted. */
  restore(policy: { version: number } & PolicyRecords): Promise<boolean>;
  acknowledgeLoss(): Promise<void>;
}

export function newerFormat(where: string, format: unknown): string {
  return `${where} holds data of format ${format}, and this release reads format ${FORMAT}; upgrade Headwater`;
}
