import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type ClusterSecrets,
  createPublishKey,
  hashKey,
  type IndexedPolicy,
  isSameSecret,
  type ListRange,
} from '@headwater/cluster';
import { messageOf } from '@headwater/runtime';
import { adobeVerifier } from '@headwater/server';
import type { Configuration } from './configuration.ts';
import type { Change, KeyRecord } from './store.ts';

/**
 * How long a revoked key stays in the policy. A node that is disconnected for longer does not end that key's live
 * publish.
 */
const REMEMBER_REVOKED_MS = 24 * 60 * 60 * 1000;
/** Each revocation looks at this many earlier ones, and removes those that have expired. */
const EXPIRY_SAMPLE = 20;
const RESEAL_PAGE_KEYS = 100;
const RESEAL_RETRY_MS = 1000;

/** Publish keys. The store has a hash and a sealed verifier of each, never the key. */
export class Keys {
  readonly #configuration: Configuration;
  readonly #secrets: ClusterSecrets;
  #resealing: AbortController | undefined;

  constructor(configuration: Configuration, secrets: ClusterSecrets) {
    this.#configuration = configuration;
    this.#secrets = secrets;
    secrets.onReplace(() => this.#startResealing());
    this.#startResealing();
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
    await this.#configuration.addKey(record);
    return { ...record, key };
  }

  get(id: string): Promise<KeyRecord | undefined> {
    return this.#configuration.store.getKey(id);
  }

  list(range: ListRange & { limit: number }): Promise<KeyRecord[]> {
    return this.#configuration.store.listKeys(range);
  }

  /** The path that the key is for, if the hash is right. */
  async pathOf(id: string, hash: string): Promise<string | undefined> {
    const record = await this.get(id);
    return record && isSameSecret(hash, record.hash) ? record.path : undefined;
  }

  /** Nodes end the key's publish when they get the new policy. Resolves to the nodes that have not confirmed it. */
  revoke(id: string): Promise<string[]> {
    const record = { id, revokedAtMs: Date.now() };
    return this.#configuration.update((policy) => [
      ...expiredRevocations(policy, id),
      { collection: 'keys', id },
      { collection: 'revokedKeys', id, record },
    ]);
  }

  #startResealing(): void {
    this.#resealing?.abort();
    this.#resealing = new AbortController();
    if (this.#secrets.accepted.length > 1) void this.#reseal(this.#resealing.signal);
  }

  /** Seals anew each verifier that only the second secret opens, so that logins still work once that secret is gone. */
  async #reseal(signal: AbortSignal): Promise<void> {
    const { log } = this.#configuration;
    const counts = { keys: 0, resealed: 0, unreadable: 0 };
    for (let after: string | undefined = ''; after !== undefined && !signal.aborted; ) {
      try {
        const { keys, resealed, unreadable } = await this.#resealPage(after, signal);
        counts.keys += keys.length;
        counts.resealed += resealed.length;
        counts.unreadable += unreadable;
        after = keys.at(-1)?.id;
        await sleep(0);
      } catch (error) {
        log.debug({}, `cannot seal publish keys anew yet: ${messageOf(error)}`);
        await sleep(RESEAL_RETRY_MS, undefined, { ref: false });
      }
    }
    if (!signal.aborted) log.info(counts, 'publish keys are sealed with the present clusterSecret');
  }

  async #resealPage(after: string, signal: AbortSignal) {
    // The first listing may have an index to build, which other changes must not queue behind.
    await this.list({ limit: 1 });
    let page = { keys: [] as KeyRecord[], resealed: [] as KeyRecord[], unreadable: 0 };
    // A revocation changes the policy, so if one comes between this read and the write, the page is read again.
    await this.#configuration.write(async () => {
      const keys = await this.list({ after, limit: RESEAL_PAGE_KEYS });
      if (signal.aborted) return [];
      const { signing } = this.#secrets;
      const stale = keys.filter(({ sealedVerifier }) => signing.open(sealedVerifier) === undefined);
      const resealed = stale.flatMap((key) => {
        const verifier = this.#secrets.open(key.sealedVerifier);
        return verifier === undefined ? [] : [{ ...key, sealedVerifier: signing.seal(verifier) }];
      });
      page = { keys, resealed, unreadable: stale.length - resealed.length };
      return resealed.map((record) => ({ collection: 'keys', id: record.id, record }));
    });
    return page;
  }
}

/** Ids are random, so the revocations that follow one are a fair sample of all. */
function expiredRevocations({ lists: { revokedKeys } }: IndexedPolicy, after: string): Change[] {
  const following = revokedKeys.range({ after, limit: EXPIRY_SAMPLE });
  const sample = new Set([...following, ...revokedKeys.range({ limit: EXPIRY_SAMPLE - following.length })]);
  return [...sample]
    .filter(({ revokedAtMs }) => Date.now() - revokedAtMs > REMEMBER_REVOKED_MS)
    .map(({ id }) => ({ collection: 'revokedKeys', id }));
}
