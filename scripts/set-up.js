// Installs the workspace's dependencies with nothing but Node and npm, unless they are installed already.
// What only the tests need is large, and is left out until `--tests` has been given once.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

// pnpm 11 does not run on Node 20.
const PNPM = 'pnpm@10.34.9';
const STAMP_FILE = 'node_modules/.headwater-set-up';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const withTests = process.argv.includes('--tests') || existsSync('test/node_modules');

/** Changes whenever an install could give another result. */
function fingerprint() {
  const members = ['packages', 'services'].flatMap((group) => readdirSync(group).map((name) => `${group}/${name}`));
  const manifests = ['.', 'test', ...members].map((folder) => `${folder}/package.json`);
  const hash = createHash('sha256').update(`${PNPM} ${process.platform} ${process.arch} ${withTests}`);
  for (const file of ['pnpm-lock.yaml', 'pnpm-workspace.yaml', ...manifests].filter(existsSync)) {
    hash.update(file).update(readFileSync(file));
  }
  return hash.digest('hex');
}

function install() {
  // The build needs the development dependencies whatever NODE_ENV says.
  const flags = ['--frozen-lockfile', '--prod=false', '--config.confirmModulesPurge=false'];
  // No dependency needs its scripts, and our own `prepare` would start this one again.
  flags.push('--ignore-scripts');
  if (!withTests) flags.push('--filter=!@headwater/test');
  const { status, error } = spawnSync('npx', ['--yes', PNPM, 'install', ...flags], {
    stdio: ['ignore', process.stderr, process.stderr],
    // npm hands its flags down. With --global or --dry-run npx would fail, and with the --force of an install from git
    // pnpm would download the binaries of every platform.
    env: { ...process.env, npm_config_global: 'false', npm_config_dry_run: 'false', npm_config_force: 'false' },
  });
  if (status === 0) return;
  console.error(`could not install the dependencies with ${PNPM}: ${error?.message ?? 'see its messages above'}`);
  process.exit(1);
}

const wanted = fingerprint();
if (!existsSync(STAMP_FILE) || readFileSync(STAMP_FILE, 'utf8') !== wanted) {
  install();
  writeFileSync(STAMP_FILE, wanted);
}
