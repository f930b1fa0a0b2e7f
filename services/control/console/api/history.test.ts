import { expect, test } from 'vitest';
import { HISTORY_MS, History } from './history.ts';

test('a figure that is learnt twice at once is one sample', () => {
  const history = new History();
  history.record([['viewers', 1]], 0);
  history.record([['viewers', 2]], 10);
  history.record([['viewers', 3]], 2000);
  expect(history.of('viewers').map(({ value }) => value)).toEqual([2, 3]);
});

test('a tab that stays open keeps only the last minutes, and forgets streams that have ended', () => {
  const history = new History();
  history.record([['ended', 1]], 0);
  for (let atMs = 0; atMs <= 3 * HISTORY_MS; atMs += 2000) history.record([['live', 1]], atMs);
  expect(history.of('live')[0].atMs).toBe(2 * HISTORY_MS);
  expect(history.of('ended')).toEqual([]);
});
