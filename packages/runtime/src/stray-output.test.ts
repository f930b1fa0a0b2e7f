import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../../test/kit/folders.ts';
import { run } from '../../../test/kit/process.ts';

test('what a library prints is withheld, and its place is logged once', async () => {
  const program = join(temporaryFolder(), 'program.cjs');
  const entryPoints = [fileURLToPath(new URL('stray-output.fixture.ts', import.meta.url))];
  await build({ entryPoints, outfile: program, bundle: true, platform: 'node' });
  const { output, stdout, code } = await run(process.execPath, [program]);

  expect(output).not.toContain('hunter2');
  expect({ stdout, code }).toEqual({ stdout: '', code: 1 });
  const [logged, crash] = output.split(/^(?=Error)/m);
  const inLibrary = { place: expect.stringContaining('carelessLibrary') };
  expect(
    logged
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    inLibrary,
    inLibrary,
    { place: expect.stringContaining('program.cjs') },
    { msg: 'Warning: The URL *** is invalid' },
    { msg: 'still logging' },
  ]);
  expect(crash).toMatch(/^Error: refused\n +at /);
});
