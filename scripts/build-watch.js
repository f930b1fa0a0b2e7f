// Bundles the watch page's player into dist/watch/: player.js, and under player/ what that loads when it needs it.
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { replaceIfChanged } from './replace-file.js';

const SOURCE = fileURLToPath(new URL('../packages/watch/browser', import.meta.url));
const TARGET = fileURLToPath(new URL('../dist/watch', import.meta.url));

export async function buildWatch() {
  const { outputFiles, metafile } = await build({
    absWorkingDir: SOURCE,
    entryPoints: ['player.ts'],
    outdir: TARGET,
    chunkNames: 'player/[name]-[hash]',
    loader: { '.css': 'text' },
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    // Viewers' phones are older than operators' browsers.
    target: 'es2020',
    metafile: true,
    write: false,
    logLevel: 'warning',
  });
  outputFiles.forEach(replaceIfChanged);
  const current = new Set(outputFiles.map(({ path }) => path));
  const present = readdirSync(join(TARGET, 'player')).map((name) => join(TARGET, 'player', name));
  for (const path of present) if (path.endsWith('.js') && !current.has(path)) rmSync(path, { force: true });
  return { sourceFiles: Object.keys(metafile.inputs).map((path) => join(SOURCE, path)) };
}
