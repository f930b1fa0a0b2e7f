import { type ListRange, POLICY_COLLECTIONS, type Policy, type PolicyCollection } from '@headwater/cluster';
import type { RedisConnection } from '../redis/connection.ts';
import { coalesced } from './coalesced.ts';
import { SCAN_RECORDS, type ScriptName, STATE, scriptOf } from './redis-scripts.ts';
import {
  type Change,
  type ConfigurationStore,
  FORMAT,
  type KeyRecord,
  newerFormat,
  policyChangesIn,
  type StoredRecord,
} from './store.ts';

const parse = (json: string) => JSON.parse(json);

function toArguments(changes: readonly Change[]): string[] {
  return changes.flatMap(({ collection, id, record }) => [collection, id, record ? JSON.stringify(record) : '']);
}

/** The configuration that control's replicas share. Heartbeats use the same connection, so it reads in small pieces. */
export class RedisConfigurationStore implements ConfigurationStore {
  readonly #redis: RedisConnection;

  /** Adds the keys that release 0.1.0 has made to the indexes. */
  readonly #completeIndex = coalesced(async () => {
    const version = await this.#run<number | null>('checkIndex');
    if (version === null) return;
    let cursor = '0';
    do cursor = await this.#run<string>('index', [cursor, version]);
    while (cursor !== '0');
  });

  /** Make it before any other store, so that the format is checked before anything is written. */
  constructor(redis: RedisConnection) {
    this.#redis = redis;
    redis.beforeUse(async (client) => {
      await client.hsetnx(STATE, 'format', FORMAT);
      const format = await client.hget(STATE, 'format');
      if (Number(format) > FORMAT) throw new Error(newerFormat('it', format));
    });
  }

  async state() {
    const [version, revision, lostAtMs, lineage] = await this.#run<[number, number, number, string?]>('state');
    return { version, revision, createdMs: lineage && parse(lineage).startedAtMs, lostAtMs: lostAtMs || undefined };
  }

  async readPolicy(): Promise<Policy> {
    const [version, ...lists] = await this.#run<[number, ...string[][]]>('read');
    const records = Object.fromEntries(POLICY_COLLECTIONS.map((name, index) => [name, lists[index]?.map(parse)]));
    return { version, ...records } as Policy;
  }

  async *scan(collection: PolicyCollection): AsyncIterable<StoredRecord[]> {
    let cursor = '0';
    do {
      const [next, fields] = await this.#redis.use((client) =>
        client.hscan(`${STATE}:${collection}`, cursor, 'COUNT', SCAN_RECORDS),
      );
      yield fields.filter((_, index) => index % 2 === 1).map(parse);
      cursor = next;
    } while (cursor !== '0');
  }

  async stepsAfter(from: number) {
    const [version, steps] = await this.#run<[number, string[]]>('steps', [from]);
    return { version, steps: steps.map(parse) };
  }

  async getKey(id: string): Promise<KeyRecord | undefined> {
    const json = await this.#redis.use((client) => client.hget(`${STATE}:keys`, id));
    return json === null ? undefined : parse(json);
  }

  async listKeys({ path, after = '', limit }: ListRange & { limit: number }): Promise<KeyRecord[]> {
    await this.#completeIndex();
    const prefix = path === undefined ? '' : `${path}\0`;
    const keys: KeyRecord[] = [];
    for (let from: string | null = after; from !== null && keys.length < limit; ) {
      const count = Math.min(limit - keys.length, SCAN_RECORDS);
      const [records, last]: [string[], string | null] = await this.#run('listKeys', [prefix, from, count]);
      keys.push(...records.map(parse));
      from = last;
    }
    return keys;
  }

  async write(changes: readonly Change[], ifVersion?: number): Promise<number | undefined> {
    const args = [ifVersion ?? '', JSON.stringify(policyChangesIn(changes)), ...toArguments(changes)];
    return (await this.#run<number | null>('write', args)) ?? undefined;
  }

  async restore(policy: Policy): Promise<boolean> {
    const changes: Change[] = [
      ...POLICY_COLLECTIONS.flatMap((collection) =>
        policy[collection].map((record) => ({ collection, id: record.id, record })),
      ),
      ...policy.revokedKeys.map(({ id }) => ({ collection: 'keys' as const, id })),
    ];
    return (await this.#run('restore', [policy.version, ...toArguments(changes)])) !== null;
  }

  async noteLoss(): Promise<void> {
    await this.#run('noteLoss');
  }

  async acknowledgeLoss(): Promise<void> {
    await this.#redis.use((client) => client.hdel(STATE, 'lostAtMs'));
  }

  #run<Result>(name: ScriptName, args: readonly (string | number)[] = []): Promise<Result> {
    return this.#redis.runScript(`configuration_${name}`, () => scriptOf(name), args);
  }
}
