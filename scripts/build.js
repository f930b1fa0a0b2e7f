// Bundles the product and all its third-party code into dist/, which then runs with no node_modules.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

/** Each becomes dist/NAME.js. One whose source starts with `#!` is made executable. */
const ENTRY_POINTS = {
  headwater: 'packages/cli/src/main.ts',
};

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const DIST = join(ROOT, 'dist');

// Bundled CommonJS packages still call `require` for Node's own modules.
const REQUIRE =
  "import { createRequire as __createRequire } from 'node:module';\nconst require = __createRequire(import.meta.url);";

async function bundle() {
  try {
    const { outputFiles } = await build({
      absWorkingDir: ROOT,
      entryPoints: ENTRY_POINTS,
      outdir: DIST,
      chunkNames: 'chunks/[name]-[hash]',
      bundle: true,
      splitting: true,
      format: 'esm',
      platform: 'node',
      target: 'node20.20',
      banner: { js: REQUIRE },
      logLevel: 'warning',
      write: false,
    });
    return outputFiles;
  } catch (error) {
    // esbuild has already shown these, with their places in the source.
    if (error.errors) process.exit(1);
    throw error;
  }
}

/** Never empties dist/ or leaves half a file there, because a server or a test may be starting from it. */
function replaceIfChanged({ path, text }) {
  if (existsSync(path) && readFileSync(path, 'utf8') === text) return;
  mkdirSync(dirname(path), { recursive: true });
  const unfinished = `${path}.${process.pid}`;
  writeFileSync(unfinished, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  renameSync(unfinished, path);
}

function removeOldBundles(outputs) {
  const current = new Set(outputs.map(({ path }) => path));
  for (const name of readdirSync(DIST, { recursive: true })) {
    const path = join(DIST, name);
    if (/^(chunks\/)?[^/]+\.js$/.test(name) && !current.has(path)) rmSync(path, { force: true });
  }
}

const outputs = await bundle();
outputs.forEach(replaceIfChanged);
removeOldBundles(outputs);
