// Bundles the console into dist/console/. Every asset's name holds a hash, so browsers may keep it for ever.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { replaceIfChanged } from './replace-file.js';

const SOURCE = fileURLToPath(new URL('../services/control/console', import.meta.url));
const TARGET = fileURLToPath(new URL('../dist/console', import.meta.url));

/** What index.html refers to, as ./NAME. */
const ENTRIES = ['main.tsx', 'styles/index.css', 'icon.svg'];

export async function buildConsole() {
  const { outputFiles, metafile } = await build({
    absWorkingDir: SOURCE,
    entryPoints: ENTRIES,
    outdir: TARGET,
    entryNames: '[name]-[hash]',
    loader: { '.svg': 'copy', '.woff2': 'file' },
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    target: 'es2023',
    metafile: true,
    write: false,
    logLevel: 'warning',
  });

  let page = readFileSync(join(SOURCE, 'index.html'), 'utf8');
  for (const [output, { entryPoint, inputs }] of Object.entries(metafile.outputs)) {
    page = page.replace(`"./${entryPoint ?? Object.keys(inputs)[0]}"`, `"console/${basename(output)}"`);
  }

  const files = new Map(outputFiles.map(({ path, contents }) => [basename(path), contents]));
  // Last, so that it never names an asset that is not there yet.
  files.set('index.html', page);
  for (const [name, contents] of files) replaceIfChanged({ path: join(TARGET, name), contents });
  // A name that ends in a process id is another build's unfinished file.
  const old = readdirSync(TARGET).filter((name) => !files.has(name) && !/\.\d+$/.test(name));
  for (const name of old) rmSync(join(TARGET, name), { force: true });
  return { sourceFiles: Object.keys(metafile.inputs).map((path) => join(SOURCE, path)) };
}
