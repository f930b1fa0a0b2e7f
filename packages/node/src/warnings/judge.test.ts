import { encodeAmf0, type Frame, restoreFrame } from '@headwater/media';
import { Meter } from '@headwater/stream';
import { describe, expect, test } from 'vitest';
import { EncoderJudge } from './judge.ts';

const tag = (kind, hex: string, ms = 0) => restoreFrame(kind, Math.round(ms), Buffer.from(hex, 'hex'));
const times = (stepMs: number, toMs = 120_000, fromMs = 0) =>
  Array.from({ length: Math.ceil((toMs - fromMs) / stepMs) }, (_, index) => fromMs + index * stepMs);
const pictures = (at = times(40), gop = 50) =>
  at.map((ms, index) => tag('video', index % gop === 0 ? '17010000000000000165' : '27010000000000000141', ms));
const sound = (at = times(1024 / 48), hex = 'af0121') => at.map((ms) => tag('audio', hex, ms));
const without = (at: number[], lengthMs: number, ...starts: number[]) =>
  at.filter((ms) => !starts.some((startMs) => ms >= startMs && ms < startMs + lengthMs));
const stating = (framerate: unknown) => [restoreFrame('data', 0, encodeAmf0('onMetaData', { framerate }))];
/** The same on every run, and between 0 and 1. */
const noise = (seed: number) => Math.abs((Math.sin(seed) * 43_758.5453) % 1);

/** Sends the frames through a meter, on a fake clock, and gives each change as `+code` or `-code` with its second. */
function judge(
  tracks: Frame[][],
  {
    arrival = (frame: Frame) => frame.timestampMs,
    headers = stating(25),
    isPaused = (_nowMs: number) => false,
    isBehindLink = false,
  } = {},
) {
  const queue = tracks.flat().map((frame) => ({ frame, atMs: arrival(frame) }));
  queue.sort((a, b) => a.atMs - b.atMs);
  const [meter, subject] = [new Meter(), new EncoderJudge({ isBehindLink })];
  const result = { changes: [] as string[], at: [] as number[], first: {} as Record<string, string>, subject };
  for (let nowMs = 500, next = 0; next < queue.length; nowMs += 1000) {
    for (; queue[next]?.atMs <= nowMs; next++) meter.add(queue[next].frame);
    const arrivedMs = queue[next - 1]?.atMs ?? 0;
    const sample = meter.takeSample();
    const { begun, ended } = subject.observe({ sample, headers, nowMs, arrivedMs, isPaused: isPaused(nowMs) });
    for (const { code, message } of begun) result.first[code] ??= message;
    for (const change of [...begun.map(({ code }) => `+${code}`), ...ended.map((code) => `-${code}`)]) {
      result.changes.push(change);
      result.at.push(Math.floor(nowMs / 1000));
    }
  }
  return result;
}

describe('no warning is raised by', () => {
  const both = [pictures(), sound()];
  const inBatches = (ms: number, batchMs: number) => Math.ceil(ms / batchMs) * batchMs;
  const heldUp = (at: number[], mostMs: number) => at.map((ms) => ms + mostMs * noise(ms)).sort((a, b) => a - b);
  test.each<[string, Frame[][], Parameters<typeof judge>[1]?]>([
    ['a healthy stream', both],
    ['a 4 s GOP at 29.97', [pictures(times(1001 / 30), 120)], { headers: stating(29.97) }],
    ['one picture a second, with sound', [pictures(times(1000), 2), sound()], { headers: stating(1) }],
    ['one keyframe every 5 s, with sound', [pictures(times(5000), 1), sound()], { headers: [] }],
    ['sound alone, in long packets', [sound(times(128))]],
    ['a track that starts late', [pictures(), sound(times(23, 120_000, 60_000))]],
    ['sound in batches', both, { arrival: (f) => inBatches(f.timestampMs, f.kind === 'audio' ? 1500 : 1) }],
    ['batches of sound under one timestamp', [pictures(), sound(times(21).map((ms) => inBatches(ms, 341)))]],
    ['timestamps from a jittery clock', [pictures(heldUp(times(40), 80)), sound(heldUp(times(21), 80))]],
    ['a publish at ten times real time', both, { arrival: (f) => f.timestampMs / 10 }],
    ['a buffer sent at once', both, { arrival: (f) => Math.max(f.timestampMs - 6000, 0) }],
    ['a relay that sends 6 s at a time', both, { arrival: (f) => inBatches(f.timestampMs, 6000) }],
    ['one stall', both, { arrival: ({ timestampMs: ms }) => (ms > 30_000 ? ms + 5000 : ms) }],
    ['a clock that drifts', both, { arrival: (f) => f.timestampMs * 1.01 }],
    ['a publisher that the node slows', both, { arrival: (f) => f.timestampMs * 2, isPaused: (ms) => ms % 5000 < 999 }],
    ['a time base given as the frame rate', both, { headers: stating(1000) }],
    ['a frame rate that is no number', both, { headers: stating('fast') }],
    [
      'what a link may have done',
      [pictures(without(times(40), 1500, 9000)), sound()],
      { arrival: (f) => f.timestampMs * 2, isBehindLink: true },
    ],
  ])('%s', (_, tracks, options) => {
    expect(judge(tracks, options).changes).toEqual([]);
  });
});

test('a long GOP is named before it has ended, once, and then by its length', () => {
  const { changes, at, first, subject } = judge([pictures(times(1000 / 30), 250)], { headers: stating(30) });
  expect([changes, at]).toEqual([['+long-gop'], [4]]);
  expect(first['long-gop']).toMatch(/more than 4\.5 s apart.*Keyframe Interval.*-g 60$/);
  expect(subject.warnings[0].message).toContain('keyframes are 8.3 s apart');
  expect(judge([pictures(times(1000 / 60), 250)], { headers: [] }).first['long-gop']).toMatch(/-g 120$/);
});

test('a warning clears after its cause', () => {
  const { changes, at } = judge([pictures(times(40, 30_000), 250), pictures(times(40, 120_000, 30_000))]);
  expect(changes).toEqual(['+long-gop', '-long-gop']);
  expect(at[1]).toBe(50);
});

test.each([50, 250, 2000])('a hole of %i ms in the sound is measured', (lengthMs) => {
  const { changes, first } = judge([pictures(), sound(without(times(25), lengthMs, 10_000))]);
  expect(changes).toEqual(['+audio-holes', '-audio-holes']);
  expect(first['audio-holes']).toContain(`hole of ${lengthMs < 1000 ? `${lengthMs} ms` : '2.0 s'} in the sound`);
});

test.each([700, 2000, 4000, 15_000])('holes every %i ms are one warning', (everyMs) => {
  const holed = without(times(1024 / 48), 100, ...times(everyMs, 120_000, 300));
  expect(judge([pictures(), sound(holed)]).changes).toEqual(['+audio-holes']);
});

test('a rare fault does not flap', () => {
  const holed = without(times(50, 600_000), 200, ...times(30_000, 600_000, 5000));
  expect(judge([sound(holed)]).changes).toEqual(['+audio-holes', '-audio-holes', '+audio-holes']);
});

test('a still screen is a hole while it lasts, and neither a long GOP nor a low frame rate', () => {
  const { changes, at, first } = judge([pictures(without(times(40), 30_000, 9000), 100), sound()]);
  expect([changes, at]).toEqual([
    ['+video-holes', '-video-holes'],
    [13, 59],
  ]);
  expect(first['video-holes']).toMatch(/at least 4\.0 s in the pictures/);
});

test.each([0.5, 0.9])('an encoder at %f of real time is slow, until it keeps up', (speed) => {
  const arrival = ({ timestampMs: ms }: Frame) => ms + Math.min(ms, 40_000) * (1 / speed - 1);
  const { changes, first } = judge([pictures(), sound()], { arrival });
  expect(changes).toEqual(['+slow-encoder', '-slow-encoder']);
  expect(first['slow-encoder']).toMatch(new RegExp(`at ${speed * 100}% of real time.*Encoder Preset.*-preset`));
});

test('a frame rate well below the stated one is named, until it recovers', () => {
  const { changes, first } = judge([pictures([...times(100, 30_000), ...times(40, 120_000, 30_000)], 20), sound()]);
  expect(changes).toEqual(['+low-frame-rate', '-low-frame-rate']);
  expect(first['low-frame-rate']).toContain('sends 10 of the 25 pictures');
});

test.each([
  ['audio', '72d5', 'G.711 A-law'],
  ['audio', '82ff', 'G.711 mu-law'],
  ['audio', '3f0000', 'PCM'],
  ['audio', 'b200', 'Speex'],
  ['audio', '6200', 'Nellymoser'],
  ['audio', '2ffffb', 'MP3'],
  ['audio', '9161632d330b77', 'AC-3'],
  ['audio', '917878787800', 'in an unknown codec'],
  ['video', '1200', 'Sorenson H.263'],
  ['video', '1400', 'VP6'],
  ['video', '936876633100000000', 'HEVC'],
])('%s %s is named as %s, until the codec changes', (kind, hex, name) => {
  const odd = times(40, 3000).map((ms) => tag(kind, hex, ms));
  const { changes, at, first } = judge([odd, (kind === 'audio' ? sound : pictures)(times(40, 6000, 3000))]);
  expect([changes, at]).toEqual([
    [`+${kind}-codec`, `-${kind}-codec`],
    [0, 4],
  ]);
  expect(first[`${kind}-codec`]).toMatch(new RegExp(` is ${name}, .*in OBS.*in ffmpeg, use -c:${kind[0]} `));
});

test.each([
  ['6e', /10-bit.*NV12.*-pix_fmt yuv420p/],
  ['7a', /4:2:2/],
  ['f4', /4:4:4/],
  ['64', /^$/],
])('H.264 of profile 0x%s', (profile, expected) => {
  const headers = [tag('video', `170000000001${profile}001fffe1000467${profile}001f01000468ce0fc8`)];
  expect(judge([pictures(times(40, 2000))], { headers }).first['video-codec'] ?? '').toMatch(expected);
});
