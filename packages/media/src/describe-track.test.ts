import { expect, test } from 'vitest';
import { readAvcConfig } from './avc.ts';
import * as real from './ffmpeg.fixture.ts';
import { readHevcConfig } from './hevc.ts';
import { buildAvcConfig, buildHevcConfig, createFrame, describeTrack, parseAdts } from './index.ts';

const { hex } = real;
const described = (kind, codec, header, payload) =>
  describeTrack(createFrame({ kind, codec, header, payload, keyframe: true, timestampMs: 0 }));

test.each([
  ['h264', 'config', 'avc1.640028', 1920, 1080, real.avcHigh1080],
  ['h264', 'config', 'avc1.42c01e', 640, 360, real.avcBaseline360],
  ['h264', 'config', 'avc1.640028', 1920, 1080, real.avcInterlaced1080],
  ['h264', 'config', 'avc1.f4000d', 321, 241, real.avc444Odd],
  ['h264', 'config', 'avc1.7a000d', 350, 198, real.avc422TenBit],
  ['hevc', 'config', 'hvc1.1.6.L120.90', 1920, 1080, real.hevcMain1080],
  ['hevc', 'config', 'hvc1.2.4.L60.90', 350, 198, real.hevcTenBitLayered],
  ['av1', 'config', 'av01.0.01M.08', 640, 360, real.av1Main360],
  ['av1', 'config', 'av01.0.00M.10', 350, 198, real.av1TenBitTimed],
  ['vp9', 'config', 'vp09.00.21.08', undefined, undefined, real.vp9Config],
  ['vp9', undefined, 'vp09.00.21.08', 640, 360, real.vp9Keyframe],
  ['vp8', undefined, 'vp8', 640, 360, real.vp8Keyframe],
])('%s (%s) is %s at %s x %s', (codec, header, codecString, width, height, payload) => {
  const kind = 'video';
  expect(described(kind, codec, header, payload)).toEqual({ kind, track: 0, codec, codecString, width, height });
});

test.each([
  ['aac', 'config', 'mp4a.40.2', 44100, 2, hex('1210 56e500')],
  ['aac', 'config', 'mp4a.40.5', 44100, 2, hex('2b920800')],
  ['aac', 'config', 'mp4a.40.5', 48000, 2, hex('1310 56e598')],
  ['aac', 'config', 'mp4a.40.29', 48000, 2, hex('eb098800')],
  ['opus', 'config', 'opus', 48000, 2, real.opusStereo],
  ['opus', 'config', 'opus', 48000, undefined, hex('')],
  ['flac', 'config', 'flac', 96000, 1, real.flacMono96k],
  ['flac', 'config', 'flac', 96000, 1, real.flacMono96k.subarray(8)],
  ['mp3', undefined, 'mp4a.40.34', 22050, 1, real.mp3Mono22k],
  ['ac3', undefined, 'ac-3', 48000, 6, real.ac3Surround],
  ['eac3', undefined, 'ec-3', 44100, 2, real.eac3Stereo44k],
  ['alaw', undefined, 'alaw', 8000, 1, hex('d5')],
  ['pcm', undefined, 'pcm-s16', 44100, 2, hex('00000000')],
])('%s (%s) is %s at %s Hz with %s channels', (codec, header, codecString, sampleRate, channels, payload) => {
  const kind = 'audio';
  expect(described(kind, codec, header, payload)).toEqual({ kind, track: 0, codec, codecString, sampleRate, channels });
});

test('a frame that does not tell gives no description', () => {
  expect(described('audio', 'aac', undefined, hex('1210'))).toBeUndefined();
  expect(described('video', 'h264', 'config', real.avcHigh1080.subarray(0, 12))).toBeUndefined();
});

test("records built from parameter sets equal FFmpeg's", () => {
  for (const record of [real.avcBaseline360, real.avcHigh1080, real.avc444Odd, real.avc422TenBit]) {
    expect(buildAvcConfig(readAvcConfig(record).units)).toEqual(record);
  }
  for (const record of [real.hevcMain1080, real.hevcTenBitLayered]) {
    expect(buildHevcConfig(readHevcConfig(record).units)).toEqual(record);
  }
});

test('incomplete parameter sets build no record', () => {
  expect(buildAvcConfig(readAvcConfig(real.avcHigh1080).units.slice(0, 1))).toBeUndefined();
  expect(buildHevcConfig(readHevcConfig(real.hevcMain1080).units.slice(1))).toBeUndefined();
});

test('an ADTS frame gives its config and payload, once it is whole', () => {
  const adts = real.adtsMono16k;
  expect(parseAdts(adts)).toEqual({
    config: hex('1408'),
    sampleRate: 16000,
    channels: 1,
    payload: adts.subarray(7),
    sizeBytes: adts.length,
  });
  expect(parseAdts(adts.subarray(0, -1))).toBeUndefined();
});
