export { FileConfigurationStore } from './configuration/file-store.ts';
export { startControl } from './control.ts';
export { startCoordinator } from './coordinator.ts';
export { MemoryDirectoryStore } from './directory/memory-store.ts';
export { Regions } from './routing/regions.ts';
