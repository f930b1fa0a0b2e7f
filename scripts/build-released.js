// Builds the last release from git's history, unless that has been done, and prints the folder that holds it.
// With --if-possible, a clone that lacks the history gets a warning in place of a failure.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Today's build has to stay compatible with this commit. Move it forward after each release. */
const RELEASE = '0d571a3e1d6b41e895c452a4b68f809221af75b0';
/** The package as a user has it, and its manual. */
const KEPT = ['package.json', 'dist', 'docs'];

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const CACHE = join(ROOT, 'node_modules/.cache/headwater-released', RELEASE);

const hasHistory = () => spawnSync('git', ['cat-file', '-e', `${RELEASE}^{commit}`], { cwd: ROOT }).status === 0;
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, stdio: ['ignore', process.stderr, process.stderr] });

function build() {
  console.error(`Building the release, ${RELEASE.slice(0, 7)}`);
  // Not in the cache itself, because TypeScript writes no declarations for sources under node_modules.
  const sources = mkdtempSync(join(tmpdir(), 'headwater-released-'));
  try {
    run(ROOT, 'git', 'archive', '--output', join(sources, 'release.tar'), RELEASE);
    run(sources, 'tar', '-xf', 'release.tar');
    run(sources, process.execPath, 'scripts/set-up.js');
    run(sources, process.execPath, 'scripts/build.js');
    moveToCache(sources);
  } finally {
    rmSync(sources, { recursive: true, force: true });
  }
}

/** The cache appears whole or not at all. If another process fills it first, that one's copy stays. */
function moveToCache(sources) {
  const unfinished = `${CACHE}.${process.pid}`;
  try {
    for (const name of KEPT) cpSync(join(sources, name), join(unfinished, name), { recursive: true });
    renameSync(unfinished, CACHE);
  } catch (error) {
    if (!existsSync(CACHE)) throw error;
  } finally {
    rmSync(unfinished, { recursive: true, force: true });
  }
}

if (!existsSync(CACHE)) {
  if (!hasHistory()) {
    console.error(`The compatibility tests need the release, commit ${RELEASE}, which git does not have here.`);
    console.error('Use a full clone, or in a shallow one run: git fetch --unshallow');
    process.exit(process.argv.includes('--if-possible') ? 0 : 1);
  }
  build();
}
console.log(CACHE);
