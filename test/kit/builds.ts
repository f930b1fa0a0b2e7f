import { join } from 'node:path';
import { COMMAND } from './headwater.ts';
import { runOrThrow } from './process.ts';
import { ROOT } from './repository.ts';

export interface Build {
  readonly name: 'released' | 'current';
  /** Holds package.json, dist/ and docs/. */
  readonly folder: string;
  /** The `headwater` program, for `startMember` and `startCluster`. */
  readonly command: string;
}

export const currentBuild: Build = { name: 'current', folder: ROOT, command: COMMAND };

/** The last release. `npm test` has built it beforehand; otherwise the first call does, so await it outside a test. */
export async function releasedBuild(): Promise<Build> {
  const folder = (await runOrThrow(process.execPath, [join(ROOT, 'scripts/build-released.js')])).trim();
  return { name: 'released', folder, command: join(folder, 'dist/headwater.js') };
}
