import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { withTimeLimit } from './connection.ts';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

test('a time limit outlives a garbage collection', async () => {
  const signal = withTimeLimit(new AbortController().signal, 50);
  // What is held weakly is safe until the turn in which it was made has ended.
  await nextTurn();
  collectGarbage();
  await expect.poll(() => signal.reason?.name, { timeout: 5000 }).toBe('TimeoutError');
});
