/** An entry of its own, so that `headwater serve` does not load the Redis client. */
export { RedisConfigurationStore } from '../configuration/redis-store.ts';
export { RedisDirectoryStore } from '../directory/redis-store.ts';
export { RedisConnection } from './connection.ts';
export { Readiness } from './readiness.ts';
