// Gives the library's entries their .d.ts files: only what they reach, and no member that is marked @internal.
import { dirname, join, relative, resolve } from 'node:path';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import ts from 'typescript';

/** The declarations of each source file that `entries` import, by the name of the .d.ts file that they would be. */
function emit(root, entries) {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.base.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, root);
  // Checking is the job of `npm run typecheck`.
  const only = { noEmit: false, noCheck: true, declaration: true, emitDeclarationOnly: true, stripInternal: true };
  const files = new Map();
  // A package that was found through node_modules would count as someone else's, and not be emitted.
  const paths = { '@headwater/*': [join(root, 'packages/*/src/index.ts')] };
  const typeRoots = [join(root, 'node_modules/@types')];
  const program = ts.createProgram(entries, { ...options, ...only, paths, typeRoots });
  const { diagnostics } = program.emit(undefined, (path, text) => files.set(resolve(path), text));
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  return files;
}

const declarationOf = (path) => path.replace(/(\.d)?\.ts$/, '.d.ts');

/** The bundler exports every class as a value, even one that `entry` exports as a type and so lacks at run time. */
function keepTypeOnly(code, entry) {
  const types = new Set(entry.match(/(?<=\btype )\w+/g));
  const mark = (names) => names.replace(/(?<=^ |, )\w+(?=,| $)/g, (name) => (types.has(name) ? `type ${name}` : name));
  return code.replace(/(?<=^export \{).*(?=\};$)/m, mark);
}

/** `entries` maps each output's name to its source. Resolves to files for `outdir`, as `{ path, contents }`. */
export async function bundleDeclarations(root, entries, outdir) {
  const sources = Object.entries(entries).map(([name, path]) => [name, join(root, path)]);
  const roots = sources.map(([, path]) => path);
  const files = emit(root, roots);
  const fromMemory = {
    name: 'from-memory',
    resolveId(id, importer) {
      if (id.startsWith('node:')) return { id, external: true, moduleSideEffects: false };
      const member = /^@headwater\/(.+)/.exec(id)?.[1];
      const path = member ? join(root, 'packages', member, 'src/index.ts') : resolve(dirname(importer ?? root), id);
      if (!files.has(declarationOf(path))) throw new Error(`${relative(root, importer)} needs the types of ${id}`);
      return { id: declarationOf(path), moduleSideEffects: false };
    },
    load: (id) => files.get(id),
  };
  const input = Object.fromEntries(sources.map(([name, path]) => [name, declarationOf(path)]));
  const bundle = await rollup({ input, plugins: [fromMemory, dts()], logLevel: 'silent' });
  const names = { entryFileNames: '[name].d.ts', chunkFileNames: 'chunks/types-[hash].d.ts' };
  const { output } = await bundle.generate({ format: 'es', ...names });
  return output.map(({ fileName, code, isEntry, facadeModuleId }) => ({
    path: join(outdir, fileName),
    contents: `/// <reference types="node" />\n${isEntry ? keepTypeOnly(code, files.get(facadeModuleId)) : code}`,
  }));
}
