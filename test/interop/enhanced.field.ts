import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { connect, createServer } from '@headwater/server';
import { beforeAll, expect, test } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { startCluster } from '../kit/cluster.ts';
import { frameHashes, playWithFfmpeg } from '../kit/ffmpeg.ts';
import { decodeWithFfmpeg8, makeEnhancedClip, publishWithFfmpeg8 } from '../kit/ffmpeg8.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { waitFor } from '../kit/wait.ts';

let cluster;
beforeAll(async () => {
  cluster = await startCluster({ variables: { GRACE_MS: 100, LIMITS_PUBLISHER_SILENCE_MS: 60_000 } });
});

/** Resolves once the origin has the second GOP, so that whoever joins next is late. */
async function publishIntoSecondGop(file, path) {
  const url = cluster.origins[0].url(path);
  const publisher = await publishWithFfmpeg8(file, url, 1.7);
  const probe = await connect(url);
  for await (const frame of await probe.play()) if (frame.timestampMs > 1200) break;
  await probe.close();
  return publisher;
}

const playing = (path, count) =>
  waitFor(
    `${count} viewers`,
    async () => {
      const lines = cluster.edges[0].output().split('\n');
      const started = lines.filter((line) => line.includes('viewer started') && line.includes(`"${path}"`));
      return started.length === count && cluster.origins[0].output().match(`"${path}".*incoming pull started`);
    },
    60_000,
  );

function expectFromSecondGop(tracks, originals) {
  expect(tracks.map(({ name }) => name)).toEqual(originals.map(({ name }) => name));
  for (const [index, { packets, pictures, decoded }] of tracks.entries()) {
    const original = originals[index];
    expect(pictures).toEqual(original.pictures.slice(30));
    expect(packets).toEqual(original.packets.slice(-packets.length));
    expect(packets.length / original.packets.length).toBeGreaterThan(0.6);
    expect(packets.length / original.packets.length).toBeLessThan(0.8);
    expect(decoded).toBe(packets.length);
  }
}

/** More files to try: a folder of FLVs with a keyframe every 30 frames, at 30 frames a second. */
const folder = process.env.HEADWATER_TEST_FLV_FOLDER;
const extras = folder ? readdirSync(folder).map((name) => [name, () => join(folder, name), /./]) : [];

test.each([
  ['HEVC with AC-3', () => makeEnhancedClip('hevc', 'ac3'), /^ac3 48000,hevc 320$/],
  ['AV1 with Opus', () => makeEnhancedClip('av1', 'opus'), /av1.* 320,.*opus 48000/],
  ['VP9 with FLAC', () => makeEnhancedClip('vp9', 'flac'), /^flac 48000,vp9 320$/],
  ...extras,
])('FFmpeg 8 publishes %s to an origin, and decodes it from an edge after a late join', async (name, make, names) => {
  const file = await make();
  const path = `live/${name.replace(/\W/g, '')}`;
  const [originals, publisher] = await Promise.all([decodeWithFfmpeg8(file), publishIntoSecondGop(file, path)]);
  const decoding = decodeWithFfmpeg8(cluster.edges[0].url(`${path}?tracks=all`));
  await playing(path, 1);
  expect(await publisher.finish()).toMatchObject({ code: 0 });
  expect(originals.map((track) => track.name).join()).toMatch(names);
  expectFromSecondGop(await decoding, originals);
});

test('multitrack: after a late join on an edge, each player gets the tracks that it can take', async () => {
  const file = await makeEnhancedClip('h264', 'aac', 2);
  const path = 'live/multitrack';
  const [originals, publisher] = await Promise.all([decodeWithFfmpeg8(file), publishIntoSecondGop(file, path)]);
  expect(originals.map(({ name }) => name)).toEqual(['aac 24000', 'aac 48000', 'h264 160', 'h264 320']);
  const url = (query) => cluster.edges[0].url(`${path}${query}`);
  const [plain, picked] = ['plain.flv', 'picked.flv'].map((name) => join(temporaryFolder(), name));
  const all = decodeWithFfmpeg8(url('?tracks=all'));
  const old = [playWithFfmpeg(url(''), plain), playWithFfmpeg(url('?videoTrack=1&audioTrack=1'), picked)];

  // And on through a source and a restream, to a third server.
  const [relay, target] = [createServer({ graceMs: 100 }), createServer({ graceMs: 100 })];
  defer(() => Promise.all([relay.close(), target.close()]));
  const targetUrl = `rtmp://127.0.0.1:${(await target.listen({ port: 0 })).port}/${path}`;
  const restreamed = decodeWithFfmpeg8(`${targetUrl}?tracks=all`);
  await waitFor('the viewer of the restream', () => target.sessions.size === 1, 60_000);
  await relay.push(path, targetUrl);
  await relay.pull(url(''), path);

  await playing(path, 4);
  await publisher.finish();
  expectFromSecondGop(await all, originals);
  expectFromSecondGop(await restreamed, originals);
  for (const player of old) expect(await player.exited).toMatchObject({ code: 0 });
  expectFromSecondGop(await decodeWithFfmpeg8(plain), [originals[1], originals[3]]);
  expectFromSecondGop(await decodeWithFfmpeg8(picked), [originals[0], originals[2]]);
  expect((await frameHashes(picked)).video).toHaveLength(60);
});
