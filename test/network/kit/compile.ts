import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { temporaryFolder } from '../../kit/folders.ts';
import { runOrThrow } from '../../kit/process.ts';

/** Compiles one of the C files in this folder, and gives the path of the result. */
export async function compile(name: string, ...flags: string[]): Promise<string> {
  const source = fileURLToPath(new URL(`${name}.c`, import.meta.url));
  const output = join(temporaryFolder(), name);
  await runOrThrow('gcc', ['-O2', '-Wall', ...flags, '-o', output, source]);
  return output;
}
