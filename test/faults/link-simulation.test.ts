/** Slow, narrow and silent links on a fake clock, at seeded bitrates, round trips and GOPs. */
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { FPS, numberOf, startLink, startSource } from './simulation/link.ts';
import { seededRandom } from './simulation/network.ts';

const FIRST_SEED = Number(process.env.HEADWATER_TEST_SEED ?? 1);
const SEEDS = Number(process.env.HEADWATER_TEST_SEEDS ?? 8);

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const pass = (seconds) => vi.advanceTimersByTimeAsync(seconds * 1000);
const steps = (list) => list.slice(1).map((item, index) => [list[index], item]);
const track = ({ seen }, kind) => seen.filter((frame) => frame.kind === kind);
const skips = (link, kind) => steps(track(link, kind)).filter(([before, after]) => after.number !== before.number + 1);

function longestPauseMs(link, sinceMs) {
  const pauses = steps(track(link, 'video')).map(([before, after]) =>
    after.atMs > sinceMs ? after.atMs - before.atMs : 0,
  );
  return Math.max(...pauses);
}

/** A stream that is over a window old, and a link to it whose width is between two multiples of its bitrate. */
async function start(seed, narrowest, widest, tickMs = 100) {
  const random = seededRandom(seed);
  const between = (low, high) => low + random() * (high - low);
  const [bitsPerSecond, roundTripMs, ratio] = [between(1e6, 20e6), between(20, 300), between(narrowest, widest)];
  const gop = FPS * Math.ceil(between(0, 2));
  const source = startSource({ bitsPerSecond, gop, tickMs });
  await pass(between(11, 13));
  const link = startLink(source, { bitsPerSecond: ratio * bitsPerSecond, roundTripMs });
  defer(() => [link.stop(), source.stop()]);
  return { source, link, between, ratio, roundTripMs, gop };
}

describe.each(Array.from({ length: SEEDS }, (_, index) => FIRST_SEED + index))('seed %i', (seed) => {
  test('an outage loses no frame, and the delay then shrinks as fast as the spare room allows', async () => {
    const { link, between, ratio, roundTripMs } = await start(seed, 1.25, 2);
    await pass(12);
    const [outageSeconds, downMs] = [between(1, 5), performance.now()];
    link.isDown = true;
    await pass(outageSeconds);
    link.isDown = false;
    await pass(1 + outageSeconds / (0.95 * ratio - 1));

    expect([skips(link, 'video'), skips(link, 'audio'), link.shedFrames]).toEqual([[], [], 0]);
    expect(longestPauseMs(link, downMs)).toBeLessThan(outageSeconds * 1000 + 500);
    expect(link.seen.at(-1).delayMs).toBeLessThan(500 + roundTripMs);
  });

  test("a dip in TCP's rate, while an outage is being made up for, is not taken for a narrow link", async () => {
    const { link } = await start(seed, 1.25, 1.3);
    const { bitsPerSecond } = link;
    await pass(12);
    for (const [share, seconds] of [
      [0, 4],
      [1, 3],
      [0.3, 1.5],
      [1, 30],
    ]) {
      link.isDown = share === 0;
      link.bitsPerSecond = share * bitsPerSecond;
      await pass(seconds);
    }
    expect([skips(link, 'video'), link.shedFrames]).toEqual([[], 0]);
  });

  test('a narrow link keeps the sound, sheds video up to keyframes, and stays within 6 s', async () => {
    const { link, gop } = await start(seed, 0.3, 0.9);
    await pass(40);

    expect(skips(link, 'audio')).toEqual([]);
    expect(skips(link, 'video').length).toBeGreaterThan(0);
    expect(skips(link, 'video').filter(([, after]) => after.number % gop !== 0)).toEqual([]);
    expect(Math.max(...link.seen.map(({ delayMs }) => delayMs))).toBeLessThan(6000);
    expect(link.seen.at(-1).atMs - track(link, 'video').at(-1).atMs).toBeLessThan(8000);
  });

  test('older frames come behind the live ones, whole, and pause nobody', async () => {
    const { link, ratio } = await start(seed, 1.25, 4);
    await pass(0.5);
    const [askedMs, batches] = [performance.now(), []];
    const output = {
      backlogBytes: 0,
      write: ({ frames }) => batches.push(frames.filter(({ kind }) => kind === 'video').map(numberOf)),
    };
    link.stream.read(output, { kind: 'recording', from: 'window', whenBehind: 'wait' });
    await pass(3 + 13 / (0.95 * ratio - 1));

    const numbers = batches.flat();
    expect(numbers[0]).toBeLessThanOrEqual(track(link, 'video')[0].number - 8 * FPS);
    expect(numbers).toEqual(numbers.map((_, index) => numbers[0] + index));
    expect(numbers.at(-1)).toBe(track(link, 'video').at(-1).number);
    expect([skips(link, 'video'), link.shedFrames]).toEqual([[], 0]);
    expect(longestPauseMs(link, askedMs)).toBeLessThan(600);
  });
});

describe.each([0, 1000])('with a tick of %i ms', (tickMs) => {
  test('an outage loses no frame', async () => {
    const { link, roundTripMs } = await start(FIRST_SEED, 1.25, 2, tickMs);
    await pass(5);
    link.isDown = true;
    await pass(3);
    link.isDown = false;
    await pass(20);
    expect([skips(link, 'video'), skips(link, 'audio'), link.shedFrames]).toEqual([[], [], 0]);
    expect(link.seen.at(-1).delayMs).toBeLessThan(500 + roundTripMs + tickMs);
  });

  test('a narrow link keeps the sound, and stays within 6 s', async () => {
    const { link } = await start(FIRST_SEED, 0.3, 0.7, tickMs);
    await pass(25);
    expect(skips(link, 'audio')).toEqual([]);
    expect(link.shedFrames).toBeGreaterThan(0);
    expect(Math.max(...link.seen.map(({ delayMs }) => delayMs))).toBeLessThan(6000);
  });
});
