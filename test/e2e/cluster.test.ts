import { statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { type Cluster, startCluster } from '../kit/cluster.ts';
import { frameHashes, makeClip, playWithFfmpeg, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { GOP, playNumbered, publishNumbered } from '../kit/numbered.ts';
import { startProcess } from '../kit/process.ts';
import { openRtmp } from '../kit/rtmp-peer.ts';
import { waitFor } from '../kit/wait.ts';

let cluster: Cluster;
beforeAll(async () => {
  cluster = await startCluster({ origins: 2, edges: 2, controls: 2, variables: { GRACE_MS: 500, LINGER_MS: 500 } });
});

const waitForViewers = (path, count) =>
  waitFor(
    `${count} viewers`,
    async () => (await cluster.api.get(`/v1/sessions?path=${path}&limit=500`)).items.length === count,
  );
const gstreamer = (pipeline) => startProcess('gst-launch-1.0', ['-q', ...pipeline.split(' ')]);

test.each([0, 1])(
  'ffmpeg publishes to origin %i, and ffmpeg and rtmpdump get every frame on both edges',
  async (index) => {
    const path = `live/ffmpeg-${index}`;
    const clip = await makeClip({ seconds: 3 });
    const folder = temporaryFolder();
    const players = cluster.edges.flatMap((edge) => {
      const [byFfmpeg, byRtmpdump] = ['ffmpeg', 'rtmpdump'].map((name) => join(folder, `${edge.id}-${name}.flv`));
      return [
        { file: byFfmpeg, process: playWithFfmpeg(edge.url(path), byFfmpeg) },
        { file: byRtmpdump, process: startProcess('rtmpdump', ['-q', '-v', '-r', edge.url(path), '-o', byRtmpdump]) },
      ];
    });
    await waitForViewers(path, 4);
    const publisher = publishWithFfmpeg(clip, cluster.origins[index].url(path));
    expect(await cluster.ownerOf(path)).toBe(cluster.origins[index]);
    expect((await publisher.exited).code).toBe(0);

    const source = await frameHashes(clip);
    expect(source.video).toHaveLength(90);
    for (const { file, process } of players) {
      expect((await process.exited).code, process.output()).toBe(0);
      expect(await frameHashes(file), file).toEqual(source);
    }
  },
);

test("GStreamer's rtmp2sink publishes to an origin, and its rtmp2src gets every frame on an edge", async () => {
  const path = 'live/gstreamer';
  const clip = await makeClip({ seconds: 3 });
  const file = join(temporaryFolder(), 'played.flv');
  const player = gstreamer(`rtmp2src location=${cluster.edges[0].url(path)} ! filesink location=${file}`);
  await waitForViewers(path, 1);
  const demux = `filesrc location=${clip} ! flvdemux name=d d.video ! queue ! h264parse ! m.video d.audio ! queue ! aacparse ! m.audio`;
  const publisher = gstreamer(
    `${demux} flvmux name=m streamable=true ! rtmp2sink location=${cluster.origins[0].url(path)}`,
  );
  expect((await publisher.exited).code, publisher.output()).toBe(0);
  expect((await player.exited).code, player.output()).toBe(0);
  expect(statSync(file).size).toBeGreaterThan(0);
  expect(await frameHashes(file)).toEqual(await frameHashes(clip));
});

test('a viewer who joins mid-GOP starts at the keyframe before, on an edge with the stream and on one without', async () => {
  const publisher = await publishNumbered(cluster.origins[0].url('live/join'));
  const first = await playNumbered(cluster.origins[0].url('live/join'));
  await first.waitForFrame(GOP + 5);
  // With nothing more coming, only a cache can give a picture.
  publisher.fallSilent();
  const last = await first.waitForFrame(publisher.sent() - 1);

  for (const edge of [cluster.edges[0], cluster.edges[0], cluster.edges[1]]) {
    const viewer = await playNumbered(edge.url('live/join'));
    await viewer.waitForFrame(last.number);
    expect(viewer.pictures()[0].number).toBe(last.number - (last.number % GOP));
    expect(viewer.flaws()).toEqual([]);
  }
});

test('200 viewers who arrive together cause one pull, which is let go after the linger', async () => {
  const [origin, edge] = [cluster.origins[1], cluster.edges[0]];
  await waitFor('earlier pulls to end', async () => (await edge.metric('headwater_pulls')) === 0);
  const opened = await edge.metric('headwater_links_opened_total');
  await publishNumbered(origin.url('live/crowd'), { frameBytes: 100 });
  const viewers = await Promise.all(Array.from({ length: 200 }, () => playNumbered(edge.url('live/crowd'))));
  for (const viewer of viewers) await viewer.waitForFrame();
  expect(await edge.metric('headwater_links_opened_total')).toBe(opened + 1);
  expect(await origin.metric('headwater_incoming_links')).toBe(1);

  for (const viewer of viewers) viewer.close();
  await waitFor('the pull to end', async () => (await origin.metric('headwater_incoming_links')) === 0);
});

test('viewers who arrive at any moment of a teardown are served', async () => {
  await publishNumbered(cluster.origins[0].url('live/teardown'));
  const [edge] = cluster.edges;
  for (const lingered of [false, true, false, true]) {
    const viewer = await playNumbered(edge.url('live/teardown'));
    const { number } = await viewer.waitForFrame();
    await viewer.waitForFrame(number + 5);
    expect(viewer.flaws()).toEqual([]);
    viewer.close();
    // The next one comes while this edge lingers, or just as it has let go and the region's puller still lingers.
    if (lingered) await waitFor('the pull to end', async () => (await edge.metric('headwater_pulls')) === 0);
  }
});

test('a viewer on the wrong origin is served', async () => {
  const publisher = await publishNumbered(cluster.origins[0].url('live/wrong'));
  const viewer = await playNumbered(cluster.origins[1].url('live/wrong'));
  await viewer.waitForFrame(publisher.sent() + 10);
  expect(viewer.flaws()).toEqual([]);
});

test('a second publisher is refused with BadName on every node, and the first goes on', async () => {
  const publisher = await publishNumbered(cluster.origins[0].url('live/taken'));
  const viewer = await playNumbered(cluster.edges[0].url('live/taken'));
  for (const node of cluster.nodes()) {
    await expect(publishNumbered(node.url('live/taken'), { label: 'rival' })).rejects.toMatchObject({
      code: 'NetStream.Publish.BadName',
    });
  }
  const ffmpeg = publishWithFfmpeg(await makeClip({ seconds: 3 }), cluster.origins[1].url('live/taken'));
  expect((await ffmpeg.exited).code).toBe(1);
  expect(ffmpeg.output()).toContain('already being published');
  await viewer.waitForFrame(publisher.sent());
  expect(viewer.flaws()).toEqual([]);
});

test('both replicas of control give the same picture', async () => {
  await publishNumbered(cluster.origins[1].url('live/same'));
  const pictures = await Promise.all(
    cluster.controls.map(async ({ api }) => {
      const { origin, epoch } = await api.get('/v1/streams/live/same');
      return {
        origin,
        epoch,
        nodes: (await api.get('/v1/nodes')).items.map(({ id, role, state }) => `${id} ${role} ${state}`),
      };
    }),
  );
  expect(pictures[0]).toEqual(pictures[1]);
  expect(pictures[0].origin).toBe(cluster.origins[1].id);
  expect(pictures[0].nodes).toHaveLength(4);
});

test('a client cannot pose as a node', async () => {
  const ticket = {
    from: 'x',
    to: cluster.origins[0].id,
    path: 'live/any',
    expiresAtMs: Date.now() + 9999,
    pull: 'gop',
  };
  const forged = `${Buffer.from(JSON.stringify({ version: 1, body: ticket })).toString('base64url')}.${'A'.repeat(43)}`;
  for (const verb of ['play', 'publish'] as const) {
    const posing = openRtmp(verb, cluster.origins[0].url(`live/any?headwater-ticket=${forged}`), {
      properties: { headwaterLink: true },
    });
    await expect(posing).rejects.toThrow('not signed with the cluster secret');
  }
});
