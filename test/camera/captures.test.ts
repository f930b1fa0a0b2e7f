import { expect } from 'vitest';
import {
  argusKeyframePieces,
  argusPictureAndSoundPieces,
  capture,
  captureTest,
  swannPieces,
} from '../../packages/baichuan/src/captures.fixture.ts';
import { BaichuanDemuxer } from '../../packages/cli/src/exports/baichuan.ts';
import { decodedSound, decodeWithNewFfmpeg, probe, remux, saved } from './playback.fixture.ts';

captureTest('ffmpeg decodes the remuxed H.264 and ADPCM capture', async () => {
  const { flv, stdout } = await remux(Buffer.concat([capture('info_v1.raw'), ...swannPieces()]));
  expect(stdout.trim().split('\n')).toEqual([
    'info: 2560x1440, camera time 2021-08-04T23:23:52',
    'video: h264 2560x1440, 3 frames (1 keyframe), last at 125 ms',
    'audio: adpcm as G.711 8000 Hz, 2 frames, last at 122 ms',
    'skipped: 0 bytes, 0 packets cut short, 0 undecodable packets',
  ]);
  const format = { profile: 'High', level: 51, width: 2560, height: 1440, pix_fmt: 'yuv420p' };
  expect((await probe(flv)).video).toMatchObject({ ...format, nb_read_frames: '3' });
  expect(await decodedSound(flv)).toHaveLength(960);
});

captureTest('ffmpeg decodes the remuxed HEVC capture', async () => {
  const bytes = Buffer.concat(argusKeyframePieces());
  expect(await decodeWithNewFfmpeg((await remux(bytes)).flv)).toEqual(['3840x2160']);
  const [{ payload }] = new BaichuanDemuxer().push(bytes);
  const format = { profile: 'Main', level: 150, pix_fmt: 'yuv420p', nb_read_frames: '1' };
  expect((await probe(saved(payload, 'picture.hevc'))).video).toMatchObject(format);
});

captureTest('ffmpeg decodes the remuxed AAC capture, whose picture has no keyframe', async () => {
  const { flv, stdout } = await remux(Buffer.concat(argusPictureAndSoundPieces()));
  expect(stdout).toContain('1 undecodable packet');
  expect(await probe(flv)).toEqual({
    audio: expect.objectContaining({ profile: 'LC', sample_rate: '16000', channels: 1, nb_read_frames: '1' }),
  });
});
