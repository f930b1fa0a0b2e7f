export { chooseOthers, DIRECTIONS_EVERY_MS, DIRECTIONS_FILE, type Directions } from './directions.ts';
export { acceptsGzip, isScript, PAGE_SUFFIX, pageFor, scriptNamed, type WatchFile } from './site.ts';
