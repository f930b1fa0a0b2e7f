import { expect, test } from 'vitest';
import { AudioClock } from './audio-clock.ts';
import { readMp4 } from './read-mp4.fixture.ts';
import { audio, fileOf, interleave, packaged, video } from './streams.fixture.ts';

async function soundOf(...tracks) {
  const { packets } = (await readMp4(fileOf(packaged(interleave(...tracks))))).audio;
  return packets.map(({ timestamp }) => Math.round(timestamp * 44100));
}
const stepsOf = (starts) => starts.slice(1).map((start, index) => start - starts[index]);

test.each([0, 50, -300, 1500])('twelve hours stay in sync when the sample clock is off by %d ppm', (ppm) => {
  const clock = new AudioClock();
  const track = { timescale: 44100, packetSamples: 1024 };
  const stepMs = 1_024_000 / 44100 / (1 + ppm / 1e6);
  let worstMs = 0;
  let breaks = 0;
  for (let index = 0; index * stepMs < 12 * 3_600_000; index++) {
    if (!clock.place(track, { timestampMs: Math.round(index * stepMs) }) || clock.followsGap) breaks++;
    worstMs = Math.max(worstMs, Math.abs(clock.start / 44.1 - index * stepMs));
  }
  expect(breaks).toBe(1);
  expect(worstMs).toBeLessThan(ppm === 0 ? 0.001 : 25);
});

test('packets lie end to end across parts and segments, although their timestamps are rounded', async () => {
  const starts = await soundOf(video({ toMs: 60_000 }), audio({ toMs: 60_000, rate: 44100 }));
  expect(new Set(stepsOf(starts))).toEqual(new Set([1024]));
});

test.each([1000, -1000])(
  'a clock off by %d ppm is corrected between parts, by less than a millisecond',
  async (ppm) => {
    const sent = audio({ toMs: 200_000, rate: 44100, ppm });
    const starts = await soundOf(video({ toMs: 200_000 }), sent);
    const corrections = stepsOf(starts).filter((step) => step !== 1024);
    expect(starts).toHaveLength(sent.length - 1);
    expect(corrections.length).toBeLessThanOrEqual(600);
    expect(Math.max(...corrections.map((step) => Math.abs(step - 1024)))).toBeLessThan(44);
    expect(Math.abs(starts.at(-1) / 44.1 - sent.at(-1).timestampMs)).toBeLessThan(25);
  },
);

test('silence stands in for sound that stops, until it returns', async () => {
  const sent = audio({ toMs: 12_000, rate: 44100 }).filter(
    ({ timestampMs }) => timestampMs < 1500 || timestampMs > 8500,
  );
  const starts = await soundOf(video({ toMs: 12_000 }), sent);
  expect(new Set(stepsOf(starts))).toEqual(new Set([1024]));
  expect(Math.abs(starts.at(-1) / 44.1 - sent.at(-1).timestampMs)).toBeLessThan(1);
});

test('a short hole is filled, and the sound after it is in its place', async () => {
  const sent = audio({ toMs: 5000, rate: 44100 }).filter(({ timestampMs }) => timestampMs < 2100 || timestampMs > 2250);
  const starts = await soundOf(video({ toMs: 5000 }), sent);
  expect(new Set(stepsOf(starts))).toEqual(new Set([1024]));
  const errorsMs = sent
    .slice(1)
    .map((frame) => Math.min(...starts.map((start) => Math.abs(start / 44.1 - frame.timestampMs))));
  expect(Math.abs(starts.at(-1) / 44.1 - sent.at(-1).timestampMs)).toBeLessThan(1.1);
  expect(Math.max(...errorsMs)).toBeLessThan(1.1);
});
