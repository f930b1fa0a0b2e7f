import { expect, test } from 'vitest';
import { hex } from './ffmpeg.fixture.ts';
import { createFrame, parseFrame, payloadOf } from './index.ts';
import { bytes, text } from './tags.fixture.ts';

const payload = hex('aabb');

test.each([
  [{ kind: 'video', codec: 'h264', keyframe: true, compositionMs: -34 }, bytes('17 01 ffffde')],
  [{ kind: 'video', codec: 'h264', header: 'config' }, bytes('17 00 000000')],
  [{ kind: 'video', codec: 'h264', track: 2, compositionMs: 40 }, bytes('a6 01', text('avc1'), '02 000028')],
  [{ kind: 'video', codec: 'hevc', header: 'color' }, bytes('d4', text('hvc1'))],
  [{ kind: 'video', codec: 'av1', keyframe: true }, bytes('91', text('av01'))],
  [{ kind: 'audio', codec: 'aac', header: 'config' }, bytes('af 00')],
  [{ kind: 'audio', codec: 'aac', header: 'channels' }, bytes('94', text('mp4a'))],
  [{ kind: 'audio', codec: 'mp3' }, bytes('2f')],
  [{ kind: 'audio', codec: 'mp3', track: 1 }, bytes('95 01', text('.mp3'), '01')],
  [{ kind: 'audio', codec: 'ulaw' }, bytes('82')],
  [{ kind: 'audio', codec: 'pcm', sampleRate: 11025, channels: 1 }, bytes('36')],
  [{ kind: 'data', codec: 'other' }, bytes()],
])('%j is written as FLV lays it out', (init, prefix) => {
  const frame = createFrame({ ...init, timestampMs: 7, payload });
  const { sampleRate: _rate, channels: _channels, ...fields } = init;
  expect(frame).toMatchObject({ ...fields, timestampMs: 7, data: bytes(prefix, payload) });
  expect(payloadOf(frame)).toEqual(payload);
});

test.each([
  [{ kind: 'audio', codec: 'pcm', sampleRate: 8000 }, /not at 8000 Hz/],
  [{ kind: 'audio', codec: 'alaw', sampleRate: 16000 }, /8000 Hz only/],
  [{ kind: 'audio', codec: 'alaw', track: 1 }, /'alaw' on track 1/],
  [{ kind: 'video', codec: 'aac' }, /no video tag/],
  [{ kind: 'video', codec: 'h264', track: 256 }, /0\.\.255/],
  [{ kind: 'video', codec: 'h264', header: 'channels' }, /cannot be a 'channels' header/],
  [{ kind: 'video', codec: 'h264', payload: hex('') }, /empty/],
])('%j is refused with the reason', (init, reason) => {
  expect(() => createFrame({ timestampMs: 0, payload, ...init })).toThrow(reason);
});

test('parseFrame leaves tags that need cleaning alone', () => {
  const unclean = [
    hex('1c 01 000000 aa'),
    hex('17 02 000000'),
    bytes('96 11', text('av01'), '00 000001 aa'),
    hex('91'),
  ];
  for (const body of unclean) expect(parseFrame('video', 0, body)).toBeUndefined();
});
