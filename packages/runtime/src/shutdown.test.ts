import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import { defer } from '../../../test/kit/cleanup.ts';
import { temporaryFolder } from '../../../test/kit/folders.ts';
import { startProcess } from '../../../test/kit/process.ts';
import { waitFor } from '../../../test/kit/wait.ts';

let program;
beforeAll(async () => {
  program = join(temporaryFolder(), 'program.cjs');
  const entryPoints = [fileURLToPath(new URL('shutdown.fixture.ts', import.meta.url))];
  await build({ entryPoints, outfile: program, bundle: true, platform: 'node' });
});

async function start(outcome) {
  const child = startProcess(process.execPath, [program, outcome]);
  await waitFor('the start', () => child.stdout());
  return child;
}

test.each([
  ['finishes', 0],
  ['fails', 1],
])('a stop that %s exits with %i', async (outcome, code) => {
  const child = await start(outcome);
  expect(await child.stop()).toEqual({ code, signal: null });
  expect(child.stdout()).toContain('stop on SIGTERM');
});

test('repeated signals stop once, and end the process only after a second', async () => {
  const child = await start('hangs');
  const firstMs = performance.now();
  await waitFor('the exit', () => {
    child.signal('SIGINT');
    return !child.isRunning();
  });
  expect(performance.now() - firstMs).toBeGreaterThanOrEqual(1000);
  expect((await child.exited).code).toBe(130);
  expect(child.stdout()).toBe('started\nstop on SIGINT\n');
});

test('logging to a closed pipe does not crash', async () => {
  const child = spawn(process.execPath, [program, 'finishes']);
  defer(() => child.kill('SIGKILL'));
  child.stderr.destroy();
  await once(child.stdout, 'data');
  child.kill('SIGTERM');
  expect(await once(child, 'exit')).toEqual([0, null]);
});
