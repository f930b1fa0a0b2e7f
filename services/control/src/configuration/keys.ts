import { randomBytes } from 'node:crypto';
import { type ClusterSecrets, createPublishKey, hashKey, isSameSecret } from '@headwater/cluster';
import { adobeVerifier } from '@headwater/server';
import type { Configuration } from './configuration.ts';
import type { Change } from './store.ts';

export interface KeyRecord {
  readonly id: string;
  readonly path: string;
  readonly createdAt: string;
  readonly hash: string;
  /** For Adobe's password scheme, whose verifier can only be made while the key is known. */
  readonly salt: string;
  readonly sealedVerifier: string;
}

/**
 * How long a revoked key stays in the policy. A node that is disconnected for longer does not end that key's live
 * publish.
 */
const REMEMBER_REVOKED_MS = 24 * 60 * 60 * 1000;

/** Publish keys. The store has a hash and a sealed verifier of each, never the key. */
export class Keys {
  readonly #configuration: Configuration;
  readonly #secrets: ClusterSecrets;

  constructor(configuration: Configuration, secrets: ClusterSecrets) {
    this.#configuration = configuration;
    this.#secrets = secrets;
  }

  async create(path: string): Promise<KeyRecord & { key: string }> {
    const { id, key } = createPublishKey();
    if (await this.get(id)) return this.create(path);
    const salt = randomBytes(8).toString('hex');
    const sealedVerifier = this.#secrets.signing.seal(adobeVerifier(id, salt, key));
    const record: KeyRecord = {
      id,
      path,
      createdAt: new Date().toISOString(),
      hash: hashKey(key),
      salt,
      sealedVerifier,
    };
    await this.#configuration.update(() => [{ collection: 'keys', id, record }]);
    return { ...record, key };
  }

  async get(id: string): Promise<KeyRecord | undefined> {
    return (await this.#configuration.store.get('keys', id)) as KeyRecord | undefined;
  }

  async list(): Promise<KeyRecord[]> {
    return (await this.#configuration.store.list('keys')) as KeyRecord[];
  }

  /** The path that the key is for, if the hash is right. */
  async pathOf(id: string, hash: string): Promise<string | undefined> {
    const record = await this.get(id);
    return record && isSameSecret(hash, record.hash) ? record.path : undefined;
  }

  /** Nodes end the key's publish when they get the new policy. */
  revoke(id: string): Promise<void> {
    const record = { id, revokedAtMs: Date.now() };
    return this.#configuration.update(({ revokedKeys }) => [
      { collection: 'keys', id },
      { collection: 'revokedKeys', id, record },
      ...revokedKeys
        .filter(({ revokedAtMs }) => record.revokedAtMs - revokedAtMs > REMEMBER_REVOKED_MS)
        .map((old): Change => ({ collection: 'revokedKeys', id: old.id })),
    ]);
  }
}
