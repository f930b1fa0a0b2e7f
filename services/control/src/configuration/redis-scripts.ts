/**
 * The configuration in Redis.
 *
 *   headwater:configuration               hash   format, version, revision, lostAtMs, and the three fields below
 *   headwater:configuration:<collection>  hash   id -> record, as JSON
 *   headwater:configuration:steps         zset   the last minute's steps, as JSON, by version
 *   headwater:configuration:keyIds        zset   the ids of publish keys, for paging
 *   headwater:configuration:keyPaths      zset   the same, each after its path and a zero byte
 *
 * Release 0.1.0 writes to the hashes alone, and raises the version with every write. So a version other than
 * `ownVersion` is its work, `foreignVersion` remembers the last such, and the two indexes have every key if
 * `indexedVersion` has reached that. They may also have keys that are gone.
 */
import { POLICY_COLLECTIONS } from '@headwater/cluster';
import { FORMAT } from './store.ts';

export const STATE = 'headwater:configuration';
/** Few enough for any one command to take about a millisecond. */
export const SCAN_RECORDS = 100;
/** Replicas read steps within a second. They hold the URLs of removed restreams, so they are not kept for long. */
const KEEP_STEPS_MS = 60_000;
const STEPS_PER_READ = 20;

const PRELUDE = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local policy_collections = { ${POLICY_COLLECTIONS.map((name) => `'${name}'`).join(', ')} }
local keys, key_ids, key_paths, steps = '${STATE}:keys', '${STATE}:keyIds', '${STATE}:keyPaths', '${STATE}:steps'

-- Lua would write large numbers with an exponent.
local function whole(number) return string.format('%.0f', number) end
local function state(field) return tonumber(redis.call('HGET', '${STATE}', field)) or 0 end
local function set_state(field, number) redis.call('HSET', '${STATE}', field, whole(number)) end

local version = state('version')
local revision = math.max(version, state('revision'))
local function foreign_version() return version == state('ownVersion') and state('foreignVersion') or version end

local function set_version(new_version)
  set_state('foreignVersion', foreign_version())
  set_state('ownVersion', new_version)
  set_state('version', new_version)
end

-- A path that is not well-formed Unicode does not decode, and no query can name it.
local function path_entry(id, json)
  local decoded, record = pcall(cjson.decode, json)
  return (decoded and record.path or '') .. '\\0' .. id
end

local function index_key(id, json)
  redis.call('ZADD', key_ids, 0, id)
  redis.call('ZADD', key_paths, 0, path_entry(id, json))
end

local function unindex_key(id)
  local json = redis.call('HGET', keys, id)
  if not json then return end
  redis.call('ZREM', key_ids, id)
  redis.call('ZREM', key_paths, path_entry(id, json))
end

-- The arguments from the given one on are triples of collection, id and record. An empty record deletes.
local function apply(first)
  set_state('format', ${FORMAT})
  for i = first, #ARGV, 3 do
    local hash, id, json = '${STATE}:' .. ARGV[i], ARGV[i + 1], ARGV[i + 2]
    if hash == keys then
      unindex_key(id)
      if json ~= '' then index_key(id, json) end
    end
    if json == '' then redis.call('HDEL', hash, id) else redis.call('HSET', hash, id, json) end
  end
end
`;

const SCRIPTS = {
  state: `return { version, revision, state('lostAtMs'), redis.call('HVALS', '${STATE}:lineage')[1] }`,

  read: `
    local result = { version }
    for i, name in ipairs(policy_collections) do result[i + 1] = redis.call('HVALS', '${STATE}:' .. name) end
    return result`,

  steps: `return { version, redis.call('ZRANGEBYSCORE', steps, '(' .. ARGV[1], '+inf', 'LIMIT', 0, ${STEPS_PER_READ}) }`,

  // Takes the version expected, the changes to the policy as JSON, and all changes as triples.
  write: `
    if ARGV[1] ~= '' and tonumber(ARGV[1]) ~= version then return false end
    apply(3)
    revision = math.max(revision + 1, now)
    set_state('revision', revision)
    if ARGV[2] == '[]' then return version end
    set_version(revision)
    local step = '{"from":' .. whole(version) .. ',"version":' .. whole(revision) .. ',"changes":' .. ARGV[2] .. '}'
    redis.call('ZADD', steps, whole(revision), step)
    redis.call('ZREMRANGEBYSCORE', steps, '-inf', whole(revision - ${KEEP_STEPS_MS}))
    redis.call('PEXPIRE', steps, ${KEEP_STEPS_MS})
    return revision`,

  restore: `
    if tonumber(ARGV[1]) <= version then return false end
    set_state('lostAtMs', now)
    for _, name in ipairs(policy_collections) do redis.call('UNLINK', '${STATE}:' .. name) end
    redis.call('UNLINK', steps)
    apply(2)
    set_version(tonumber(ARGV[1]))
    return true`,

  noteLoss: `set_state('lostAtMs', now)`,

  // Returns the version to mark the indexes with once every key has been scanned, or nothing if they are complete.
  checkIndex: `
    local is_complete = state('indexedVersion') == foreign_version() and redis.call('ZCARD', key_ids) >= redis.call('HLEN', keys)
    return not is_complete and foreign_version()`,

  // Takes a cursor and that version, and returns the next cursor.
  index: `
    local cursor, fields = unpack(redis.call('HSCAN', keys, ARGV[1], 'COUNT', ${SCAN_RECORDS}))
    for i = 1, #fields, 2 do index_key(fields[i], fields[i + 1]) end
    if cursor == '0' then set_state('indexedVersion', tonumber(ARGV[2])) end
    return cursor`,

  // Takes a prefix, the id to start after, and a count. Returns the records, and the last id seen if more may follow.
  // No byte of UTF-8 is 255, so it closes the range of a prefix.
  listKeys: `
    local prefix, count, records, id = ARGV[1], tonumber(ARGV[3]), {}
    local index = prefix == '' and key_ids or key_paths
    local entries = redis.call('ZRANGEBYLEX', index, '(' .. prefix .. ARGV[2], '(' .. prefix .. '\\255', 'LIMIT', 0, count)
    for _, entry in ipairs(entries) do
      id = string.sub(entry, #prefix + 1)
      local json = redis.call('HGET', keys, id)
      if json then records[#records + 1] = json else redis.pcall('ZREM', index, entry) end
    end
    return { records, #entries == count and id }`,
};

export type ScriptName = keyof typeof SCRIPTS;

export function scriptOf(name: ScriptName): string {
  return PRELUDE + SCRIPTS[name];
}
