import { defer } from '../../../../test/kit/cleanup.ts';
import { startRedis } from '../../../../test/kit/redis.ts';
import { waitFor } from '../../../../test/kit/wait.ts';
import { RedisConnection, type RedisTarget } from './connection.ts';

/** A connection, and the lines that it logs. */
export function connectTo(target: RedisTarget) {
  const lines: string[] = [];
  const keep = (_: unknown, line: string) => void lines.push(line);
  const connection = new RedisConnection(target, { debug: keep, info: keep, warn: keep, error: keep });
  defer(() => connection.close());
  const until = (what: string, isMet: (reason?: string) => unknown) =>
    waitFor(what, () => {
      if (!isMet(connection.unusableReason)) throw new Error(connection.unusableReason ?? 'it is usable');
      return true;
    });
  return {
    connection,
    lines,
    usable: () => until('Redis', (reason) => reason === undefined),
    unusable: (cause: string) => until(cause, (reason) => reason?.includes(cause)),
  };
}

/** A store on a real Redis of its own. */
export async function onRedis<Store>(createStore: (connection: RedisConnection) => Store) {
  const { connection, usable } = connectTo({ url: (await startRedis()).url });
  const store = createStore(connection);
  await usable();
  return store;
}
