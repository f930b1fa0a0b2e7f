export { startCoordinator } from './coordinator.ts';
export { MemoryDirectoryStore } from './directory/memory-store.ts';
export { RedisDirectoryStore } from './directory/redis-store.ts';
export type { DirectoryStore } from './directory/store.ts';
export { RedisConnection } from './redis/connection.ts';
