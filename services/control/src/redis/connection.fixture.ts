import { defer } from '../../../../test/kit/cleanup.ts';
import { silentLog } from '../../../../test/kit/log.ts';
import { startRedis } from '../../../../test/kit/redis.ts';
import { waitFor } from '../../../../test/kit/wait.ts';
import { RedisConnection } from './connection.ts';

/** A store on a real Redis of its own. */
export async function onRedis<Store>(createStore: (connection: RedisConnection) => Store) {
  const redis = await startRedis();
  const connection = new RedisConnection({ url: redis.url }, silentLog);
  defer(() => connection.close());
  const store = createStore(connection);
  await waitFor('Redis', () => connection.unusableReason === undefined);
  return store;
}
