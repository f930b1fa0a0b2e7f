import { statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { CAMERA_CIPHERS, startCamera } from '../kit/camera.ts';
import { type Cluster, startCluster } from '../kit/cluster.ts';
import { frameHashes, makeClip, playWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { openRtmp } from '../kit/rtmp-peer.ts';
import { waitFor } from '../kit/wait.ts';

const LOGIN = { user: 'admin', password: 'door-camera-password' };
let cluster: Cluster;
let clip: string;
beforeAll(async () => {
  [cluster, clip] = await Promise.all([startCluster({ origins: 2 }), makeClip({ seconds: 3 })]);
});

const stateOf = (id, state) =>
  waitFor(
    `the source to be ${state}`,
    () => cluster.api.get(`/v1/sources/${id}`).then((source) => source.state === state && source),
    30_000,
  );

test.concurrent.each(CAMERA_CIPHERS)(
  'a camera with the cipher %s plays from an edge, and comes back after a restart',
  async (cipher) => {
    const camera = await startCamera({ ...LOGIN, cipher, clip });
    const path = `camera/${cipher}`;
    const { id } = await cluster.api.post('/v1/sources', { path, url: camera.url });
    const file = join(temporaryFolder(), 'played.flv');
    const player = playWithFfmpeg(cluster.edges[0].url(path), file);
    let pictures = 0;
    const viewer = await openRtmp('play', cluster.edges[0].url(path), {}, ({ frameKind }) => {
      if (frameKind === 'video') pictures++;
    });
    await waitFor('ffmpeg to save a second', () => statSync(file).size > 40_000, 30_000);
    await player.kill();
    const [source, played] = [await frameHashes(clip), await frameHashes(file)];
    expect(source.video).toEqual(expect.arrayContaining(played.video.slice(0, 20)));
    expect(played.video.length).toBeGreaterThan(20);

    await camera.stop();
    await stateOf(id, 'failed');
    await camera.restart();
    await stateOf(id, 'live');
    const before = pictures;
    await waitFor('pictures from the restarted camera', () => pictures > before + 15);
    expect(viewer.isConnected()).toBe(true);
    await cluster.api.delete(`/v1/sources/${id}`);
  },
);

test('a wrong password is reported as such, is not tried again soon, and is shown nowhere', async () => {
  const camera = await startCamera({ ...LOGIN, cipher: CAMERA_CIPHERS[0], clip });
  const added = await cluster.api.post('/v1/sources', {
    path: 'camera/locked',
    url: camera.url.replace(LOGIN.password, 'mistyped-password'),
  });
  const source = await stateOf(added.id, 'failed');
  expect(source.lastError).toContain('wrong user or password');
  expect(Date.parse(source.retryAt) - Date.parse(source.since)).toBeGreaterThan(60_000);
  expect(JSON.stringify([added, await cluster.api.get('/v1/sources')]) + cluster.logs()).not.toMatch(
    /mistyped-password|door-camera-password/,
  );
});
