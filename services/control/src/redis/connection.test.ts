import { expect, test } from 'vitest';
import { defer } from '../../../../test/kit/cleanup.ts';
import { silentLog } from '../../../../test/kit/log.ts';
import { startRedis } from '../../../../test/kit/redis.ts';
import { waitFor } from '../../../../test/kit/wait.ts';
import { RedisConnection } from './connection.ts';

test.each([
  ['allkeys-lru', '50mb', [expect.stringContaining('noeviction')]],
  ['allkeys-lru', '0', []],
  ['volatile-lru', '50mb', []],
])('warns only of a Redis that may evict our keys: %s at %s', async (policy, limit, expected) => {
  const redis = await startRedis();
  await redis.command('CONFIG', 'SET', 'maxmemory', limit, 'maxmemory-policy', policy);
  const warnings = [];
  const log = { ...silentLog, warn: (_, message) => warnings.push(message) };
  const connection = new RedisConnection({ url: redis.url }, log);
  defer(() => connection.close());
  await waitFor('Redis', () => connection.unusableReason === undefined);
  expect(warnings).toEqual(expected);
});
