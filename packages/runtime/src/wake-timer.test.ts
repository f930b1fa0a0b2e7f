import { getEventListeners } from 'node:events';
import { expect, test } from 'vitest';
import { WakeTimer } from './wake-timer.ts';

const AN_HOUR_MS = 3_600_000;

test('timers leave no listener on a signal that outlives them', async () => {
  const { signal } = new AbortController();
  for (let round = 0; round < 20; round++) await new WakeTimer(signal).sleep(0);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('an abort ends the sleep that is under way, and every later one', async () => {
  const abort = new AbortController();
  const timer = new WakeTimer(abort.signal);
  const sleeping = timer.sleep(AN_HOUR_MS);
  abort.abort();
  await expect(sleeping).resolves.toBeUndefined();
  await expect(timer.sleep(AN_HOUR_MS)).resolves.toBeUndefined();
});

test('a wake between two sleeps ends the second', async () => {
  const timer = new WakeTimer();
  timer.wake();
  await expect(timer.sleep(AN_HOUR_MS)).resolves.toBeUndefined();
});
