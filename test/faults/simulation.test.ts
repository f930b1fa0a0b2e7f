import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { simulate } from './simulation/world.ts';

const FIRST_SEED = Number(process.env.HEADWATER_TEST_SEED ?? 1);
const SEEDS = Number(process.env.HEADWATER_TEST_SEEDS ?? 20);

beforeEach(() => void vi.useFakeTimers({ now: 1_800_000_000_000 }));
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

test.each(Array.from({ length: SEEDS }, (_, index) => FIRST_SEED + index))(
  'seed %i: no edge goes back to a lower epoch, and one owner remains once faults stop',
  async (seed) => {
    const { paths, timersLeft } = await simulate(seed);
    for (const { epochsSeen, owners, directory, followed } of paths) {
      for (const epochs of epochsSeen) expect(epochs).toEqual(epochs.toSorted((a, b) => a - b));
      expect(owners).toHaveLength(1);
      expect(directory).toEqual(owners[0]);
      expect(followed).toEqual(epochsSeen.map(() => owners[0].publishId));
    }
    // A run in which the path never changed hands would prove nothing.
    expect(
      Math.max(...paths.flatMap(({ epochsSeen }) => epochsSeen.map((epochs) => new Set(epochs).size))),
    ).toBeGreaterThan(1);
    expect(timersLeft).toBe(0);
  },
);
