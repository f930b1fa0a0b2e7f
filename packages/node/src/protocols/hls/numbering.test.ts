import { expect, test } from 'vitest';
import { numberingOf } from './numbering.ts';

const epochAt = (date) => Date.parse(date) * 1000;
const START = { epoch: epochAt('2025-01-02'), timestampMs: 0, position: undefined, hasReleasedNodes: false };
const POSITION = { mediaSequence: 7, discontinuitySequence: 3, seconds: 20 };

test('with nothing to go on from, time starts at 0 and the sequences fit 31 bits for decades', () => {
  expect(numberingOf(START)).toEqual({ mediaSequence: 172_800, discontinuitySequence: 172_800, baseSeconds: 0 });
  expect(numberingOf({ ...START, epoch: epochAt('2058-12-31') }).mediaSequence).toBeLessThan(2 ** 31);
});

test("a standby's head start is taken off, but for a second in which its other track may trail", () => {
  expect(numberingOf({ ...START, timestampMs: 600_000 }).baseSeconds).toBe(-599);
  expect(numberingOf({ ...START, timestampMs: 600_000, position: POSITION })).toEqual({
    mediaSequence: 7,
    discontinuitySequence: 3,
    baseSeconds: -579,
  });
});

test("beside released nodes the numbers are the release's, and never below an answer", () => {
  const mixed = { ...START, hasReleasedNodes: true, timestampMs: 600_000 };
  const released = { mediaSequence: 8_640_000, discontinuitySequence: 172_800, baseSeconds: 172_200 };
  expect(numberingOf({ ...mixed, position: POSITION })).toEqual(released);
  const ahead = { ...POSITION, mediaSequence: 9e6, seconds: 200_000 };
  expect(numberingOf({ ...mixed, position: ahead })).toEqual({ ...released, mediaSequence: 9e6, baseSeconds: 199_400 });
});
