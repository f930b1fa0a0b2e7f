import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Ticker } from './ticker.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test('tasks run once a tick, spread over it, and leave no timer behind', () => {
  const ticker = new Ticker(100);
  const timesMs = Array.from({ length: 20 }, () => []);
  const stops = timesMs.map((own) => ticker.add({ prefetch: () => 0, tick: () => own.push(performance.now()) }));
  vi.advanceTimersByTime(300);

  for (const own of timesMs) expect(own.map((ms) => ms - own[0])).toEqual([0, 100, 200]);
  expect(new Set(timesMs.map(([firstMs]) => firstMs)).size).toBe(10);
  for (const stop of stops) stop();
  expect(vi.getTimerCount()).toBe(0);
});
