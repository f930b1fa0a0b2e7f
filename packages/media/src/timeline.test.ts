import { expect, test } from 'vitest';
import { hex } from './ffmpeg.fixture.ts';
import { bytes, cleanAll, idr, keyTag, text } from './tags.fixture.ts';
import { Timeline, TrackClock } from './timeline.ts';

/** Places steps such as `v0 a10`: a track's letter, then its wire time. */
function place(steps: string): number[] {
  const timeline = new Timeline();
  const clocks = { v: new TrackClock(), a: new TrackClock() };
  return steps.split(' ').map((step) => timeline.place(clocks[step[0]], Number(step.slice(1))));
}

const range = (count: number, step: (i: number) => string) =>
  Array.from({ length: count }, (_, i) => step(i)).join(' ');

test('a publish that starts near zero keeps its timestamps, however it is interleaved', () => {
  expect(place('v9000 a6000 v9040 a6020 a9100 v9080')).toEqual([9000, 6000, 9040, 6020, 9100, 9080]);
});

test('FFmpeg shifted by 20000 s: a far start moves to zero, tracks together', () => {
  expect(place('v20000000 a19999990 a20000013 v20000040')).toEqual([0, 0, 13, 40]);
});

test.each([
  ['OBS after 24.86 days: the wrap at 2^31', 2 ** 31],
  ['the wrap at 2^32', 2 ** 32],
])('%s leaves no trace', (_, wrap) => {
  expect(place(`v${wrap - 60} a${wrap - 50} v7 a${wrap - 5} a30 v47`)).toEqual([0, 10, 67, 55, 90, 107]);
});

test('time itself runs on past 2^32', () => {
  const timeline = new Timeline();
  const clock = new TrackClock();
  let ms = 0;
  while (ms < 2 ** 32 + 50_000 && timeline.place(clock, ms >>> 0) === ms) ms += 9_000;
  expect(ms).toBeGreaterThan(2 ** 32);
});

test('Tencent Meeting: a small step back stands still and leaves no offset', () => {
  expect(place('a100 a120 a110 a140')).toEqual([100, 120, 120, 140]);
});

test.each([
  ['forwards', 500_000],
  ['backwards', 0],
])('a jump %s is closed for both tracks, with a straggler from before it', (_, to) => {
  expect(place(`v5000 a5000 v5040 v${to} a5020 a${to + 10} v${to + 40}`)).toEqual([
    5000, 5000, 5040, 5080, 5020, 5090, 5120,
  ]);
});

test.each([900_000, 3000])('one stray timestamp of %i costs no sync', (stray) => {
  expect(place(`v5000 a5000 v5040 v${stray} a5090 v5120 a5120`)).toEqual([5000, 5000, 5040, 5080, 5090, 5120, 5120]);
});

test('a track that pauses comes back in its place, even across a jump', () => {
  const before = range(60, (i) => `v${i * 400}`);
  expect(place(`a0 ${before} a23600`).at(-1)).toBe(23_600);
  const [videoMs, audioMs] = place(`a0 ${before} ${before} a23600`).slice(-2);
  expect(audioMs).toBe(videoMs);
});

test('tracks on unrelated clocks both run at their true speed', () => {
  expect(place(range(500, (i) => `v${i * 40} a${7_000_000 + i * 40}`)).slice(-2)).toEqual([19_960, 19_960]);
});

test('a track whose clock stands still does not disturb the other', () => {
  expect(place(range(1000, (i) => `a0 v${i * 40}`)).at(-1)).toBe(39_960);
});

test('headers and data take the current time, and move no frame', () => {
  const frames = cleanAll([
    ['audio', 777_777, hex('af 00 1210')],
    ['audio', 2980, hex('af 01 21')],
    ['video', 3020, keyTag(idr)],
    ['data', 0, bytes('02 000a', text('onMetaData'), '05')],
    ['audio', 0, hex('af 00 1190')],
    ['audio', 3000, hex('af 01 21')],
  ]);
  expect(frames.map((frame) => frame.timestampMs)).toEqual([0, 2980, 3020, 3020, 2980, 3000]);
  expect(frames[3].header).toBe('metadata');
});

test('a jump of a minute in both tracks is closed, and one of three minutes in a lone track', () => {
  expect(place('v0 a0 v40 a40 v60080 a60080').slice(-2)).toEqual([80, 80]);
  expect(place('v0 v40 v180080 v180120').slice(-2)).toEqual([80, 120]);
});
