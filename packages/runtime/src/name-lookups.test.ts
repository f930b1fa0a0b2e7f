import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import { temporaryFolder } from '../../../test/kit/folders.ts';
import { runOrThrow, startProcess } from '../../../test/kit/process.ts';
import { waitFor } from '../../../test/kit/wait.ts';

const LOCALHOST = { address: '127.0.0.1', family: 4 };
const NOT_FOUND = { code: 'ENOTFOUND', message: 'getaddrinfo ENOTFOUND no..name' };

// Before it asks DNS about a name without dots, glibc opens HOSTALIASES. On a pipe that nobody writes, that never ends.
describe.runIf(process.report.getReport().header.glibcVersionRuntime).concurrent('names that never resolve', () => {
  let folder;
  beforeAll(async () => {
    folder = temporaryFolder();
    const entryPoints = [fileURLToPath(new URL('name-lookups.fixture.ts', import.meta.url))];
    await build({ entryPoints, outfile: join(folder, 'program.cjs'), bundle: true, platform: 'node' });
    await runOrThrow('mkfifo', [join(folder, 'pipe')]);
  });

  async function answersWith(plan) {
    const env = { HOSTALIASES: join(folder, 'pipe'), UV_THREADPOOL_SIZE: undefined };
    const child = startProcess(process.execPath, [join(folder, 'program.cjs'), JSON.stringify(plan)], { env });
    return JSON.parse(await waitFor('the answers', () => child.stdout()));
  }

  test('starve others in plain Node.js', async () => {
    expect(await answersWith({ isolate: false, dead: ['dead', 'dead'], waitMs: 300 })).toBe('starved');
  });

  test.each([
    ['one, asked for 500 times', Array(500).fill('dead')],
    ['100 different ones', Array.from({ length: 100 }, (_, index) => `dead${index}`)],
  ])('delay no other: %s', async (_, dead) => {
    const answers = await answersWith({ isolate: true, dead, waitMs: 10_000 });
    expect(answers).toEqual(['127.0.0.1', LOCALHOST, LOCALHOST, LOCALHOST, NOT_FOUND]);
  });
});
