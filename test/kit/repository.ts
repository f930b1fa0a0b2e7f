import { cpSync, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { temporaryFolder } from './folders.ts';
import { runOrThrow } from './process.ts';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A copy of the files under `path` that git would keep, and so with no secrets and nothing built. */
export async function cleanCopy(path = '.') {
  const folder = temporaryFolder();
  const listing = await runOrThrow('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard', path], {
    cwd: ROOT,
  });
  for (const file of listing.split('\0').filter((file) => file && existsSync(join(ROOT, file)))) {
    mkdirSync(join(folder, file, '..'), { recursive: true });
    cpSync(join(ROOT, file), join(folder, file));
  }
  return folder;
}
