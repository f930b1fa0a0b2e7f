// Bundles the product and all its third-party code into dist/, which then runs with no node_modules.
import { existsSync, readdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildConsole } from './build-console.js';
import { buildWatch } from './build-watch.js';
import { thirdPartyNotices } from './notices.js';
import { replaceIfChanged } from './replace-file.js';

/** Each becomes dist/NAME.js and dist/NAME.d.ts, which `exports` in package.json names. */
const LIBRARY = {
  index: 'packages/cli/src/exports/headwater.ts',
  rtmp: 'packages/cli/src/exports/rtmp.ts',
  baichuan: 'packages/cli/src/exports/baichuan.ts',
};

/** Each becomes dist/NAME.js. One whose source starts with `#!` is made executable. */
const PROGRAMS = {
  headwater: 'packages/cli/src/main.ts',
};

/** Types take longer than all the rest, and the command runs without them. */
const WITH_TYPES = !process.argv.includes('--no-types');

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const DIST = join(ROOT, 'dist');

// Bundled CommonJS packages still call `require` for Node's own modules.
const REQUIRE =
  "import { createRequire as __createRequire } from 'node:module';\nconst require = __createRequire(import.meta.url);";

/**
 * V8 keeps a program's source in memory, at twice the size if a file has any character outside ASCII, as names in legal
 * comments do. So those go in files beside the code. Identifiers stay as they are, for stack traces.
 */
const COMPACT = { minifyWhitespace: true, lineLimit: 160, legalComments: 'external' };

async function bundle(entryPoints, options) {
  try {
    const { outputFiles, metafile } = await build({
      absWorkingDir: ROOT,
      entryPoints,
      outdir: DIST,
      chunkNames: 'chunks/[name]-[hash]',
      bundle: true,
      splitting: true,
      format: 'esm',
      platform: 'node',
      target: 'node20.20',
      logLevel: 'warning',
      write: false,
      metafile: true,
      ...options,
    });
    return { outputFiles, sourceFiles: Object.keys(metafile.inputs).map((path) => join(ROOT, path)) };
  } catch (error) {
    // esbuild has already shown these, with their places in the source.
    if (error.errors) process.exit(1);
    throw error;
  }
}

/** Only what this build did not make, so that dist/ is never empty. */
function removeOld(pattern, outputs) {
  const current = new Set(outputs.map(({ path }) => path));
  for (const name of readdirSync(DIST, { recursive: true })) {
    const path = join(DIST, name);
    if (pattern.test(name) && !current.has(path)) rmSync(path, { force: true });
  }
}

/** Whether no package's source has changed since the types were written. */
function areTypesFresh() {
  const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const writtenMs = Math.min(...Object.keys(LIBRARY).map((name) => changedMs(join(DIST, `${name}.d.ts`))));
  const folders = readdirSync(join(ROOT, 'packages')).map((name) => join(ROOT, 'packages', name, 'src'));
  const sources = folders
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)));
  return sources.every((path) => !/(?<!\.test|\.fixture)\.ts$/.test(path) || changedMs(path) < writtenMs);
}

async function buildTypes() {
  const startedAt = new Date();
  const { bundleDeclarations } = await import('./declarations.js');
  const outputs = await bundleDeclarations(ROOT, LIBRARY, DIST);
  outputs.forEach(replaceIfChanged);
  for (const { path } of outputs) utimesSync(path, startedAt, startedAt);
  removeOld(/^(chunks\/)?[^/]+\.d\.ts$/, outputs);
}

// Apart, so that importing the library cannot load a chunk that holds the cluster's dependencies.
const bundles = [await bundle(PROGRAMS, { banner: { js: REQUIRE }, ...COMPACT }), await bundle(LIBRARY)];
const outputs = bundles.flatMap(({ outputFiles }) => outputFiles);
outputs.forEach(replaceIfChanged);
removeOld(/^(chunks\/)?[^/]+\.js(\.LEGAL\.txt)?$/, outputs);
const sourceFiles = [...bundles, await buildConsole(), await buildWatch()].flatMap((built) => built.sourceFiles);
replaceIfChanged({ path: join(DIST, 'THIRD-PARTY-NOTICES.txt'), contents: thirdPartyNotices(sourceFiles) });
if (WITH_TYPES && !areTypesFresh()) await buildTypes();
