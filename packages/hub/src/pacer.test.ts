import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Pacer } from './pacer.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function pacedEncoder() {
  const encoder = { isPaused: false, isCongested: true, mediaMs: 0 };
  const input = {
    pause: () => Object.assign(encoder, { isPaused: true }),
    resume: () => Object.assign(encoder, { isPaused: false }),
  };
  const pacer = new Pacer(input, () => encoder.isCongested);
  const send = (mediaMs, afterMs) => {
    vi.advanceTimersByTime(afterMs);
    pacer.note(encoder.mediaMs, encoder.mediaMs + mediaMs, performance.now());
    encoder.mediaMs += mediaMs;
  };
  return Object.assign(encoder, { send });
}

test('a live encoder never waits: not with a fast clock, and not when it makes up for a stall', () => {
  const encoder = pacedEncoder();
  for (let tick = 0; tick < 10_000; tick++) encoder.send(101, 100);
  expect(encoder.isPaused).toBe(false);
  encoder.send(100, 8000);
  encoder.send(8000, 100);
  expect(encoder.isPaused).toBe(false);
});

test('a fast one waits only while a reader lags', () => {
  const encoder = pacedEncoder();
  encoder.isCongested = false;
  encoder.send(10_000, 0);
  expect(encoder.isPaused).toBe(false);
  encoder.isCongested = true;
  encoder.send(10_000, 0);
  expect(encoder.isPaused).toBe(true);
  encoder.isCongested = false;
  vi.advanceTimersByTime(10);
  expect([encoder.isPaused, vi.getTimerCount()]).toEqual([false, 0]);
});

test.each([
  [5000, 4000],
  [3_600_000, 19_000],
])('a reader that is stuck holds one that is %i ms ahead for under %i ms', (aheadMs, longestMs) => {
  const encoder = pacedEncoder();
  encoder.send(aheadMs, 0);
  vi.advanceTimersByTime(longestMs - 500);
  expect(encoder.isPaused).toBe(true);
  vi.advanceTimersByTime(500);
  expect(encoder.isPaused).toBe(false);
});
