import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../kit/folders.ts';
import { runOrThrow } from '../kit/process.ts';
import { printTable } from './rig.ts';

const RUNS = Number(process.env.HEADWATER_TEST_RUNS ?? 3);

test('the fault tests, one at a time, pause viewers for no longer than their targets', async () => {
  const file = join(temporaryFolder(), 'times.jsonl');
  const vitest = [
    'node_modules/vitest/vitest.mjs',
    'run',
    'test/faults',
    '--exclude=**/simulation.test.ts',
    '--no-file-parallelism',
  ];
  for (let count = 0; count < RUNS; count++)
    await runOrThrow(process.execPath, vitest, { env: { HEADWATER_TEST_TIMES: file } });

  const times = readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const rows = [...new Set(times.map(({ fault }) => fault))].sort().map((fault) => {
    const own = times.filter((time) => time.fault === fault);
    return {
      Fault: fault,
      Runs: own.length,
      'Worst, ms': Math.max(...own.map(({ ms }) => ms)),
      'Target, ms': own[0].targetMs,
    };
  });
  printTable(rows);
  expect(rows.filter((row) => row['Worst, ms'] > row['Target, ms'])).toEqual([]);
});
