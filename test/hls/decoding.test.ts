import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readMp4 } from '../../packages/hls/src/read-mp4.fixture.ts';
import { both, feed, fileOf, interleave, marked } from '../../packages/hls/src/streams.fixture.ts';
import { frameHashes, makeClip } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { runOrThrow } from '../kit/process.ts';
import { serveHls } from './server.fixture.ts';
import { encode, framesOfFlv, record } from './sources.fixture.ts';

function hashesOf(bytes) {
  const file = join(temporaryFolder(), 'recording.mp4');
  writeFileSync(file, bytes);
  return frameHashes(file);
}

test.concurrent.each([
  { video: 'h264', audio: 'aac' },
  { video: 'hevc', audio: 'ac3' },
  { video: 'av1', audio: 'opus' },
  { video: 'vp9', audio: 'flac' },
  { video: 'h264' },
  { audio: 'mp3' },
])('ffmpeg decodes HLS of %o to the frames of the source', async (codecs) => {
  const [{ file, frames }, { packager, url }] = await Promise.all([encode(codecs), serveHls()]);
  feed(packager, marked(frames, { counters: { mediaSequence: 2 ** 33, discontinuitySequence: 2 ** 27 } })).end();
  const [source, played] = await Promise.all([frameHashes(file), frameHashes(`${url}/show.m3u8`)]);
  expect(played.video).toEqual(source.video);
  expect(played.audio).toEqual(source.audio);
  expect(played.video.length + played.audio.length).toBeGreaterThan(50);

  const tracks = await readMp4(fileOf(packager));
  expect(Object.keys(tracks)).toEqual(Object.keys(codecs));
  for (const [kind, { packets, codec }] of Object.entries(tracks)) {
    const sent = frames.filter((frame) => frame.kind === kind && !frame.header);
    expect(codec).toBe(codecs[kind].replace('h264', 'avc'));
    expect(packets).toHaveLength(sent.length);
    const errorsMs = sent.map((frame, at) => packets[at].timestamp * 1000 - frame.timestampMs - frame.compositionMs);
    expect(Math.max(...errorsMs.map(Math.abs))).toBeLessThan(1);
  }
});

test.concurrent.each([
  ['aac', 1],
  ['aac', 2],
  ['opus', 1],
  ['opus', 2],
])('ffmpeg decodes the silence that replaces %s in %d channels', async (audio, channels) => {
  const { frames } = await encode({ audio }, channels);
  const pictures = both({ toMs: 6000 }).filter(({ kind }) => kind === 'video');
  const file = join(temporaryFolder(), 'padded.mp4');
  writeFileSync(file, Buffer.concat(record(interleave(pictures, frames))[0]));
  const pcm = join(temporaryFolder(), 'sound.pcm');
  await runOrThrow('ffmpeg', ['-nostdin', '-xerror', '-i', file, '-vn', '-ac', '1', '-f', 's16le', pcm]);
  expect(
    readFileSync(pcm)
      .subarray(4 * 96_000, 5 * 96_000)
      .equals(Buffer.alloc(96_000)),
  ).toBe(true);
});

test('a recording plays whole, in rotated files, and cut off', async () => {
  const clip = await makeClip({ seconds: 4 });
  const frames = framesOfFlv(clip);
  const source = await frameHashes(clip);
  const [pieces] = record(frames);
  expect(pieces).toHaveLength(1 + 4);
  expect(await hashesOf(Buffer.concat(pieces))).toEqual(source);

  const files = record(frames, { shouldStartFile: ({ durationMs }) => durationMs >= 2000 });
  const rotated = await Promise.all(files.map((file) => hashesOf(Buffer.concat(file))));
  expect(rotated.map(({ video }) => video)).toEqual([source.video.slice(0, 60), source.video.slice(60)]);
  expect((await readMp4(Buffer.concat(files[1]))).video.packets[0].timestamp).toBeLessThan(0.2);

  const cutOff = (extraBytes) => Buffer.concat([...pieces.slice(0, 3), pieces[3].subarray(0, extraBytes)]);
  const mdatAt = pieces[3].indexOf('mdat') - 4;
  for (const extraBytes of [5, mdatAt, mdatAt + 6, mdatAt + 3000]) {
    const { video } = await hashesOf(cutOff(extraBytes));
    expect(video.slice(0, 60), `${extraBytes} bytes into a fragment`).toEqual(source.video.slice(0, 60));
  }
});

test('no block of a recording ends inside a moof, where ffmpeg could not bear a cut', () => {
  const file = Buffer.concat(record(both({ toMs: 120_000 }))[0]);
  const blocksSpanned = [];
  for (let at = 0; at < file.length; at += file.readUInt32BE(at)) {
    if (file.toString('latin1', at + 4, at + 8) !== 'moof') continue;
    blocksSpanned.push(Math.ceil((at + file.readUInt32BE(at)) / 4096) - Math.floor(at / 4096));
  }
  expect(blocksSpanned).toEqual(Array(120).fill(1));
});

test('a recording starts a new file when a header changes', async () => {
  const files = record([...both({ toMs: 2500 }), ...both({ fromMs: 2500, toMs: 4000, height: 1080 })]);
  const tracks = await Promise.all(files.map((file) => readMp4(Buffer.concat(file))));
  expect(tracks.map(({ video }) => [video.config.codedHeight, video.packets.length])).toEqual([
    [360, 75],
    [1080, 45],
  ]);
});
