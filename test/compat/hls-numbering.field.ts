/** In a cluster that is half the release, ffmpeg plays HLS on every edge across an encoder's return. */
import { beforeAll, expect, test } from 'vitest';
import { enter, listing } from '../hls/client.fixture.ts';
import { releasedBuild } from '../kit/builds.ts';
import { startCluster } from '../kit/cluster.ts';
import { frameHashes, makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { publishNumbered } from '../kit/numbered.ts';
import { startProcess } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';

const released = await releasedBuild();
const variables = { GRACE_MS: 5000 };
let cluster;
let nodes;
let clip;
beforeAll(async () => {
  [cluster, clip] = await Promise.all([startCluster({ variables }), makeClip({ seconds: 6, size: '64x36' })]);
  nodes = {
    'current origin': cluster.origins[0],
    'current edge': cluster.edges[0],
    'released origin': await cluster.add('origin', {}, released.command),
    'released edge': await cluster.add('edge', {}, released.command),
  };
});

test.concurrent.each([
  ['current origin', 'current edge'],
  ['current edge', 'released origin'],
  ['released edge', 'current origin'],
  ['released origin', 'released edge'],
])('the encoder leaves the %s and returns at the %s', async (from, to) => {
  const path = `live/${from}-${to}`.replaceAll(' ', '-');
  const output = ['-an', '-vsync', 'passthrough', '-f', 'framemd5', '-'];
  const players = cluster.edges.map((edge) =>
    startProcess('ffmpeg', [
      '-nostdin',
      '-v',
      'error',
      '-live_start_index',
      '0',
      '-i',
      edge.httpUrl(`${path}.m3u8`),
      ...output,
    ]),
  );
  const viewers = async () => (await cluster.api.get(`/v1/sessions?path=${path}&role=viewer`)).items;
  await waitFor('the players to wait', async () => (await viewers()).length === players.length);
  for (const name of [from, to]) expect((await publishWithFfmpeg(clip, nodes[name].url(path)).exited).code).toBe(0);

  const { video } = await frameHashes(clip);
  for (const player of players) {
    expect((await player.exited).code).toBe(0);
    const played = player.stdout().match(/(?<=^0,.*, )[\da-f]{32}/gm);
    expect(played).toEqual([...video, ...video]);
  }
});

test('numbers are small again once the last released node has left, unless control is of the release', async () => {
  let count = 0;
  async function firstNumberOn(origin) {
    const path = `live/fresh${count++}`;
    const publisher = await publishNumbered(origin.url(path));
    const { mediaSequence } = await listing(await enter(origin.httpUrl(`${path}.m3u8`)));
    publisher.close();
    return mediaSequence;
  }
  const origin = nodes['current origin'];
  expect(await firstNumberOn(origin)).toBeGreaterThan(2 ** 31);
  await Promise.all([nodes['released origin'].stop(), nodes['released edge'].stop()]);
  await waitFor('small numbers', async () => (await firstNumberOn(origin)) < 2 ** 31, 30_000);

  await cluster.controls[0].stop();
  await cluster.add('control', {}, released.command);
  await waitFor('the numbers of the release', async () => (await firstNumberOn(origin)) > 2 ** 31, 30_000);
});
