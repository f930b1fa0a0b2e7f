import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { retime } from '@headwater/media';
import { expect, test } from 'vitest';
import { feed, interleave, marked } from '../../packages/hls/src/streams.fixture.ts';
import { frameHashes } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { runOrThrow } from '../kit/process.ts';
import { serveHls } from './server.fixture.ts';
import { encode as encodeCodecs, framesOfFlv, record } from './sources.fixture.ts';

const pictures = (size, more = '') => `testsrc2=size=${size}:rate=25 -c:v libx264 -preset veryfast -g 50 ${more}`;
const sound = (rate, channels) => `sine=sample_rate=${rate} -c:a aac -ac ${channels}`;

/** One track, from `fromMs` on. */
async function encode(source, seconds, fromMs = 0) {
  const file = join(temporaryFolder(), 'track.flv');
  await runOrThrow('ffmpeg', [...`-nostdin -v error -f lavfi -i ${source.trim()} -t ${seconds}`.split(' '), file]);
  const frames = framesOfFlv(file).filter(({ kind }) => kind !== 'data');
  return { frames: frames.map((frame) => retime(frame, frame.timestampMs + fromMs)), ...(await frameHashes(file)) };
}

/** What ffmpeg decodes from HLS in each container, and from each file of the recording. */
async function play(...tracks) {
  const frames = interleave(...tracks.map((track) => track.frames));
  const { packager, url } = await serveHls();
  feed(packager, marked(frames, { targetDurationSeconds: 2 })).end();
  const files = record(frames).map((pieces, index) => {
    const file = join(temporaryFolder(), `${index}.mp4`);
    writeFileSync(file, Buffer.concat(pieces));
    return file;
  });
  const [mp4, ts, ...recordings] = await Promise.all(
    [`${url}/media.m3u8`, `${url}/ts.m3u8`, ...files].map(frameHashes),
  );
  return { mp4, ts, recordings, discontinuities: packager.mediaPlaylist().split('#EXT-X-DISCONTINUITY\n').length - 1 };
}

test.concurrent.each([
  ['another size', pictures('96x160'), 1],
  ['other parameter sets for the same size', pictures('160x96', '-coder cavlc -refs 4 -crf 30'), 0],
])('ffmpeg decodes every picture across a header with %s', async (_name, second, breaks) => {
  const tracks = await Promise.all([
    encode(pictures('160x96'), 3),
    encode(second, 3, 3000),
    encode(sound(48000, 2), 6),
  ]);
  const sent = [...tracks[0].video, ...tracks[1].video];
  const { mp4, ts, recordings, discontinuities } = await play(...tracks);
  for (const played of [mp4.video, ts.video, recordings.flatMap(({ video }) => video)]) expect(played).toEqual(sent);
  expect([discontinuities, recordings.length - 1]).toEqual([breaks, breaks]);
});

test.concurrent('sound that changes its format in mid-GOP is all in both containers and the recording', async () => {
  const tracks = await Promise.all([
    encode(pictures('160x96'), 6),
    encode(sound(48000, 2), 2.4),
    encode(sound(44100, 1), 3.5, 2450),
  ]);
  const { mp4, ts, recordings } = await play(...tracks);
  for (const played of [mp4.video, ts.video, recordings.flatMap(({ video }) => video)])
    expect(played).toEqual(tracks[0].video);
  expect(recordings[0].audio.slice(0, tracks[1].audio.length)).toEqual(tracks[1].audio);
  expect(recordings[1].audio).toEqual(tracks[2].audio);
  // ffmpeg converts all sound to the first format. MPEG-TS states the format in every packet, so it is the measure.
  expect(ts.audio.length).toBeGreaterThanOrEqual(tracks[1].audio.length + tracks[2].audio.length);
  expect(mp4.audio).toEqual(ts.audio);
});

test.concurrent('HEVC pictures that pause in mid-GOP are repeated too', async () => {
  const [video, audio] = await Promise.all([encodeCodecs({ video: 'hevc' }), encode(sound(48000, 2), 8)]);
  const frames = video.frames.map((frame) => retime(frame, frame.timestampMs + (frame.timestampMs > 1500 ? 5000 : 0)));
  const { mp4, ts, recordings } = await play({ frames }, audio);
  for (const played of [mp4.video, ts.video]) {
    expect(new Set(played)).toEqual(new Set(recordings[0].video));
    expect(played.length - recordings[0].video.length).toBeGreaterThan(12);
  }
});

test.concurrent('pictures that pause in mid-GOP are repeated in HLS, and held in the recording', async () => {
  const [video, audio] = await Promise.all([encode(pictures('160x96'), 4), encode(sound(48000, 2), 12)]);
  const frames = video.frames.map((frame) => retime(frame, frame.timestampMs + (frame.timestampMs > 2500 ? 8000 : 0)));
  const { mp4, ts, recordings, discontinuities } = await play({ frames }, audio);
  for (const played of [mp4.video, ts.video]) {
    expect(new Set(played)).toEqual(new Set(video.video));
    expect(played.length - video.video.length).toBeGreaterThan(20);
  }
  expect([discontinuities, recordings.map((file) => file.video)]).toEqual([0, [video.video]]);
});
