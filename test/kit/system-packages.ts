import { join } from 'node:path';
import { runOrThrow } from './process.ts';
import { ROOT } from './repository.ts';

/**
 * Installs those of these Debian packages that are missing, or throws with the command that would. For what only one
 * field test needs. Await it at the top of the file, where no time limit applies.
 */
export async function needSystemPackages(...names: [string, ...string[]]): Promise<void> {
  await runOrThrow(process.execPath, [join(ROOT, 'scripts/test-peers.js'), ...names]);
}
