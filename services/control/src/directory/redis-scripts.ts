/**
 * The directory in Redis. Paths are only ever fields and members, never part of a key.
 *
 *   headwater:directory        hash   lastEpoch, sweptMs, recoveredAtMs, server
 *   headwater:nodes            hash   node id -> status, as JSON
 *   headwater:seen             zset   node id by the time of its last heartbeat, plus the allowance for its round trip
 *   headwater:claims           hash   path -> "epoch node publishId attempt"
 *   headwater:paths            zset   the same paths, for paging
 *   headwater:digests          hash   node id -> digest of its claims
 *   headwater:owned:<node id>  zset   path by the time that it was last granted or confirmed
 */
import { DEAD_AFTER_MS, RECOVERY_MS } from '@headwater/cluster';
import { OUTAGE_GAP_MS } from './store.ts';

const PRELUDE = `
local time = redis.call('TIME')
local now_us = time[1] * 1000000 + time[2]
local now = math.floor(now_us / 1000)

-- Lua would write large numbers with an exponent.
local function whole(number) return string.format('%.0f', number) end
local function state(field) return tonumber(redis.call('HGET', 'headwater:directory', field)) or 0 end
local function set_state(field, number) redis.call('HSET', 'headwater:directory', field, whole(number)) end
local function start_recovery() set_state('recoveredAtMs', now + ${RECOVERY_MS}) end

local function is_recovering()
  if now - state('sweptMs') > ${OUTAGE_GAP_MS} then start_recovery() end
  return now < state('recoveredAtMs')
end

local function is_dead(node)
  return now - (tonumber(redis.call('ZSCORE', 'headwater:seen', node)) or 0) > ${DEAD_AFTER_MS}
end

local function raise_epoch(epoch)
  if epoch > state('lastEpoch') then set_state('lastEpoch', epoch) end
end

local function parse(path, text)
  if not text then return nil end
  local epoch, node, publish, attempt = string.match(text, '^(%S+) (%S+) (%S+) (%S+)')
  return { epoch = tonumber(epoch), node = node, publish = publish, attempt = tonumber(attempt), path = path, row = { path, text } }
end

local function get(path) return parse(path, redis.call('HGET', 'headwater:claims', path)) end

local function add_to_digest(claim, sign)
  local digest = redis.call('HINCRBY', 'headwater:digests', claim.node, whole(sign * (claim.epoch % 4294967296 + 1)))
  if digest == 0 then redis.call('HDEL', 'headwater:digests', claim.node) end
end

local function remove(claim)
  redis.call('HDEL', 'headwater:claims', claim.path)
  redis.call('ZREM', 'headwater:paths', claim.path)
  redis.call('ZREM', 'headwater:owned:' .. claim.node, claim.path)
  add_to_digest(claim, -1)
  return claim.row
end

local function put(claim, previous)
  if previous then remove(previous) end
  redis.call('HSET', 'headwater:claims', claim.path, claim.row[2])
  redis.call('ZADD', 'headwater:paths', 0, claim.path)
  redis.call('ZADD', 'headwater:owned:' .. claim.node, whole(now), claim.path)
  -- An owner that never sends a heartbeat must still be swept.
  redis.call('ZADD', 'headwater:seen', 'NX', 0, claim.node)
  add_to_digest(claim, 1)
  raise_epoch(claim.epoch)
end

local function remove_owned(node, before, rows)
  for _, path in ipairs(redis.call('ZRANGEBYSCORE', 'headwater:owned:' .. node, '-inf', before)) do
    rows[#rows + 1] = remove(get(path))
  end
  return rows
end

local function remove_nodes(nodes)
  local rows = {}
  for _, node in ipairs(nodes) do
    remove_owned(node, '+inf', rows)
    redis.call('HDEL', 'headwater:nodes', node)
    redis.call('ZREM', 'headwater:seen', node)
  end
  return { nodes, rows }
end

local function started_at(node)
  local status = redis.call('HGET', 'headwater:nodes', node)
  return status and cjson.decode(status).startedAtMs or 0
end
`;

const BODIES = {
  // Takes five arguments for each heartbeat.
  heartbeats: `
    local replies, highest = {}, 0
    for i = 1, #ARGV, 5 do
      local node, status, started, epoch, allowance = unpack(ARGV, i, i + 4)
      local duplicate = started_at(node) > tonumber(started)
      if not duplicate then
        redis.call('HSET', 'headwater:nodes', node, status)
        redis.call('ZADD', 'headwater:seen', whole(now + allowance), node)
      end
      highest = math.max(highest, tonumber(epoch))
      replies[#replies + 1] = { duplicate and 1 or 0, redis.call('HGET', 'headwater:digests', node) or '0', now }
    end
    raise_epoch(highest)
    return replies`,

  leave: `return remove_nodes(started_at(ARGV[1]) == tonumber(ARGV[2]) and { ARGV[1] } or {})`,

  sweep: `
    local recovering = is_recovering()
    set_state('sweptMs', now)
    if recovering then return { {}, {} } end
    return remove_nodes(redis.call('ZRANGEBYSCORE', 'headwater:seen', '-inf', '(' .. whole(now - ${DEAD_AFTER_MS})))`,

  startRecovery: 'start_recovery()',

  isRecovering: 'return is_recovering()',

  // A promoted Redis replica may lack the latest claims with no gap between sweeps, so a change of server starts a
  // recovery.
  noteServer: `
    if redis.call('HGET', 'headwater:directory', 'server') ~= ARGV[1] then
      redis.call('HSET', 'headwater:directory', 'server', ARGV[1])
      start_recovery()
    end`,

  claim: `
    local path, node, publish, attempt = ARGV[1], ARGV[2], ARGV[3], tonumber(ARGV[4])
    local highest, resuming, displace = tonumber(ARGV[5]), ARGV[6] == 'true', tonumber(ARGV[7])
    local current = get(path)
    if current and current.publish == publish then
      if attempt == current.attempt and node == current.node then return { 'granted', current.row } end
      if attempt <= current.attempt then return { 'held', current.row } end
    elseif is_recovering() and (current or not resuming) then
      return { 'recovering' }
    elseif current and current.epoch ~= displace and not is_dead(current.node) then
      return { 'held', current.row }
    end
    local epoch = math.max(state('lastEpoch') + 1, highest + 1, now_us)
    local claim = parse(path, table.concat({ whole(epoch), node, publish, whole(attempt) }, ' '))
    put(claim, current)
    return { 'granted', claim.row }`,

  release: `
    local current = get(ARGV[1])
    return current and current.epoch == tonumber(ARGV[2]) and remove(current)`,

  confirm: `
    local adopted, outranking = {}, {}
    for i = 1, #ARGV, 2 do
      local claim, current = parse(ARGV[i], ARGV[i + 1]), get(ARGV[i])
      if current and current.epoch > claim.epoch then
        outranking[#outranking + 1] = current.row
      else
        if not current or current.epoch ~= claim.epoch then adopted[#adopted + 1] = claim.row end
        put(claim, current)
      end
    end
    return { adopted, outranking }`,

  prune: `return remove_owned(ARGV[1], '(' .. ARGV[2], {})`,

  lookup: `
    local claim = get(ARGV[1])
    local recovering = is_recovering() and 1 or 0
    if not claim then return { recovering } end
    return { recovering, claim.row, redis.call('HGET', 'headwater:nodes', claim.node) }`,

  lookupMany: `
    return { is_recovering() and 1 or 0, #ARGV > 0 and redis.call('HMGET', 'headwater:claims', unpack(ARGV)) or {} }`,

  // No byte of UTF-8 is 255, so it closes the range of a prefix.
  claims: `
    local rows = {}
    for i, path in ipairs(redis.call('ZRANGEBYLEX', 'headwater:paths', ARGV[1], '(' .. ARGV[2] .. '\\255', 'LIMIT', 0, ARGV[3])) do
      rows[i] = get(path).row
    end
    return rows`,
};

export type ScriptName = keyof typeof BODIES;

export function scriptOf(name: ScriptName): string {
  return PRELUDE + BODIES[name];
}
