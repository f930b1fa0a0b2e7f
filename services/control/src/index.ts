export { FileConfigurationStore } from './configuration/file-store.ts';
export { RedisConfigurationStore } from './configuration/redis-store.ts';
export { startControl } from './control.ts';
export { startCoordinator } from './coordinator.ts';
export { MemoryDirectoryStore } from './directory/memory-store.ts';
export { RedisDirectoryStore } from './directory/redis-store.ts';
export { RedisConnection } from './redis/connection.ts';
export { Regions } from './routing/regions.ts';
