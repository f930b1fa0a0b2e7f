/**
 * The configuration in Redis.
 *
 *   headwater:configuration               hash   format, version, lostAtMs
 *   headwater:configuration:<collection>  hash   id -> record, as JSON
 */
import type { RedisConnection } from '../redis/connection.ts';
import {
  type Change,
  type Collection,
  type ConfigurationStore,
  FORMAT,
  newerFormat,
  POLICY_COLLECTIONS,
  type PolicyRecords,
  type StoredRecord,
} from './store.ts';

const STATE = 'headwater:configuration';

const PRELUDE = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local version = tonumber(redis.call('HGET', '${STATE}', 'version')) or 0
local policy_collections = { ${POLICY_COLLECTIONS.map((name) => `'${name}'`).join(', ')} }

-- After the first argument come triples of collection, id and record. An empty record deletes.
local function apply(new_version)
  for i = 2, #ARGV, 3 do
    local key = '${STATE}:' .. ARGV[i]
    if ARGV[i + 2] == '' then redis.call('HDEL', key, ARGV[i + 1]) else redis.call('HSET', key, ARGV[i + 1], ARGV[i + 2]) end
  end
  redis.call('HSET', '${STATE}', 'format', ${FORMAT}, 'version', string.format('%.0f', new_version))
  return new_version
end
`;

const SCRIPTS = {
  read: `
    local result = { version }
    for i, name in ipairs(policy_collections) do result[i + 1] = redis.call('HVALS', '${STATE}:' .. name) end
    return result`,
  write: `
    if ARGV[1] ~= '' and tonumber(ARGV[1]) ~= version then return false end
    return apply(math.max(version + 1, now))`,
  restore: `
    if tonumber(ARGV[1]) <= version then return false end
    for _, name in ipairs(policy_collections) do redis.call('DEL', '${STATE}:' .. name) end
    redis.call('HSET', '${STATE}', 'lostAtMs', string.format('%.0f', now))
    return apply(tonumber(ARGV[1]))`,
};

const parse = (json: string): StoredRecord => JSON.parse(json);

function toArguments(changes: readonly Change[]): string[] {
  return changes.flatMap(({ collection, id, record }) => [collection, id, record ? JSON.stringify(record) : '']);
}

export class RedisConfigurationStore implements ConfigurationStore {
  readonly #redis: RedisConnection;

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
    const [version, lostAtMs] = await this.#redis.use((client) => client.hmget(STATE, 'version', 'lostAtMs'));
    return { version: Number(version), lostAtMs: lostAtMs ? Number(lostAtMs) : undefined };
  }

  async readPolicy() {
    const [version, ...lists] = await this.#run<[number, ...string[][]]>('read', []);
    const records = Object.fromEntries(POLICY_COLLECTIONS.map((name, index) => [name, lists[index]?.map(parse)]));
    return { version, ...(records as unknown as PolicyRecords) };
  }

  async get(collection: Collection, id: string): Promise<StoredRecord | undefined> {
    const json = await this.#redis.use((client) => client.hget(`${STATE}:${collection}`, id));
    return json === null ? undefined : parse(json);
  }

  async list(collection: Collection): Promise<StoredRecord[]> {
    return (await this.#redis.use((client) => client.hvals(`${STATE}:${collection}`))).map(parse);
  }

  async write(changes: readonly Change[], ifVersion?: number): Promise<number | undefined> {
    return (await this.#run<number | null>('write', [ifVersion ?? '', ...toArguments(changes)])) ?? undefined;
  }

  async restore(policy: { version: number } & PolicyRecords): Promise<boolean> {
    const changes: Change[] = [
      ...POLICY_COLLECTIONS.flatMap((collection) =>
        policy[collection].map((record) => ({ collection, id: record.id, record })),
      ),
      ...policy.revokedKeys.map(({ id }) => ({ collection: 'keys' as const, id })),
    ];
    return (await this.#run('restore', [policy.version, ...toArguments(changes)])) !== null;
  }

  async acknowledgeLoss(): Promise<void> {
    await this.#redis.use((client) => client.hdel(STATE, 'lostAtMs'));
  }

  #run<Result>(name: keyof typeof SCRIPTS, args: readonly (string | number)[]): Promise<Result> {
    return this.#redis.runScript(`configuration_${name}`, () => PRELUDE + SCRIPTS[name], args);
  }
}
