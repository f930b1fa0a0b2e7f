import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AacEncoder, BaichuanDemuxer, FrameMaker } from '@headwater/baichuan';
import { expect, test } from 'vitest';
import { audioPacket, cameraMedia, videoPacket } from '../kit/camera-media.ts';
import { frameHashes, makeClip } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { COMMAND } from '../kit/headwater.ts';
import { run, runOrThrow } from '../kit/process.ts';
import { decodedSound, decodeWithNewFfmpeg, remux, saved, savedAsFlv, signalToNoiseDb } from './playback.fixture.ts';

const clip = await makeClip({ seconds: 2 });
const original = await frameHashes(clip);

async function packetsOf(file, audio) {
  const { info, packets } = await cameraMedia(file, audio);
  return [info, ...packets.map((packet) => packet.bytes(packet.atUs))];
}

test('keeps every picture, and ADPCM at its pitch and length', async () => {
  const { flv, stdout } = await remux(Buffer.concat(await packetsOf(clip, 'adpcm')));
  expect(stdout).toMatch(/^video: h264 320x180, 60 frames \(2 keyframes\)/m);
  expect(stdout).toContain('skipped: 0 bytes, 0 packets cut short, 0 undecodable packets');
  expect((await frameHashes(flv)).video).toEqual(original.video);
  const heard = await decodedSound(flv);
  expect(heard).toHaveLength(33 * 480);
  expect(signalToNoiseDb((await decodedSound(clip)).subarray(0, heard.length), heard)).toBeGreaterThan(20);
});

test('keeps what is whole of a capture that is damaged and cut short', async () => {
  const [info, ...pictures] = await packetsOf(clip, 'none');
  const first = [...pictures.slice(0, 30), pictures[1].subarray(0, 101), ...pictures.slice(2, 30)];
  const { flv, stdout, code } = await remux(
    Buffer.concat([info, ...first, ...pictures.slice(30), pictures[0].subarray(0, 99)]),
  );
  expect(code).toBe(0);
  expect(stdout).toContain('skipped: 200 bytes, 2 packets cut short, 28 undecodable packets');
  expect((await frameHashes(flv)).video).toEqual(original.video);
  expect(readFileSync(flv)[4], 'the header promises video alone').toBe(1);
});

test('finds HEVC from its parameter sets, even under the wrong label', async () => {
  const hevc = join(temporaryFolder(), 'clip.mp4');
  const source =
    '-v error -f lavfi -i testsrc2=size=160x96 -frames 10 -c:v libx265 -preset ultrafast -x265-params bframes=0';
  await runOrThrow('ffmpeg', [...source.split(' '), hevc]);
  const packets = await packetsOf(hevc, 'none');
  for (const packet of packets.slice(1)) packet.write('H264', 4);
  const { flv, stdout } = await remux(Buffer.concat(packets));
  expect(stdout).toContain('video: hevc 160x96, 10 frames');
  expect(await decodeWithNewFfmpeg(flv)).toEqual(Array(10).fill('160x96'));
});

test('refuses input with no media, a missing file, and writing over the capture', async () => {
  const useless = await remux(Buffer.from('not a capture'));
  expect(useless).toMatchObject({ code: 1, output: expect.stringMatching(/no playable .* skipped: 13 bytes/) });
  expect(existsSync(useless.flv)).toBe(false);

  const command = (...paths) => run(process.execPath, [COMMAND, 'camera', 'remux', ...paths]);
  const capture = saved('precious');
  expect((await command(capture, capture)).output).toContain('is the capture itself');
  expect((await command(`${capture}.gone`, useless.flv)).output).toMatch(/^headwater: cannot remux .*ENOENT.*\n$/);
});

test('sends a header only when the format changes, and nothing for payloads that are not media', async () => {
  const [, keyframe] = await packetsOf(clip, 'none');
  const [, smaller] = await packetsOf(await makeClip({ seconds: 1, size: '160x90' }), 'none');
  const adts = Buffer.from('fff16040013ffc0102', 'hex');
  const junk = Buffer.alloc(20, 0xee);
  const unusable = [audioPacket('aac', junk), audioPacket('adpcm', junk), videoPacket(junk)];
  const bytes = Buffer.concat([
    keyframe,
    keyframe,
    smaller,
    audioPacket('aac', Buffer.concat([adts, adts])),
    ...unusable,
  ]);
  const maker = new FrameMaker(new AacEncoder());
  const frames = new BaichuanDemuxer().push(bytes).flatMap((packet) => maker.convert(packet));
  expect(frames.map(({ header, codec }) => header ?? codec).join(' ')).toBe(
    'config h264 h264 config h264 config aac aac',
  );
  expect(frames.at(-1)).toMatchObject({ timestampMs: 64, data: Buffer.from('af010102', 'hex') });
  expect(maker.unusablePackets).toBe(3);
});

test.each([
  ['a tone', (i) => 12_000 * Math.sin(i / 3), 60],
  ['a quiet tone', (i) => 100 * Math.sin(i / 3), 35],
  ['a full-scale square wave', (i) => (i % 20 < 10 ? 32_767 : -32_768), 40],
  ['loud noise', (i) => ((Math.sin(i) * 1e6) % 1) * 30_000, 18],
])('ffmpeg decodes %s from the AAC encoder', async (_name, wave, leastDb) => {
  const samples = Int16Array.from({ length: 16 * 1024 }, (_, i) => wave(i));
  const heard = await decodedSound(savedAsFlv(new AacEncoder().encode(samples, 128)));
  expect(heard).toHaveLength(samples.length);
  expect(signalToNoiseDb(samples.subarray(0, -1024), heard.subarray(1024))).toBeGreaterThan(leastDb);
});
