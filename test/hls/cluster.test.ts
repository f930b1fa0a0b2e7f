import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { launchBrowser } from '../kit/browser.ts';
import { startCluster } from '../kit/cluster.ts';
import { frameHashes, makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { runOrThrow } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';
import { enter, get, listing, on } from './client.fixture.ts';
import { playInBrowser } from './player.fixture.ts';

let cluster;
let clip;
beforeAll(async () => {
  [cluster, clip] = await Promise.all([startCluster({ origins: 3, edges: 3 }), makeClip({ seconds: 20 })]);
});

const nodesOf = async (path) => (await cluster.api.get(`/v1/streams/${path}`)).nodes;

test.concurrent('every edge gives the same bytes from one pull, and keeps its RTMP viewers at the live edge', async () => {
  const [origin] = cluster.origins;
  const paths = ['live/cold', 'live/pulled'];
  const publishers = await Promise.all(paths.map((path) => publishNumbered(origin.url(path))));
  const listed = await Promise.all(paths.map(async (path) => listing(await enter(origin.httpUrl(`${path}.m3u8`)), 4)));
  const early = await Promise.all(cluster.edges.map((edge) => playNumbered(edge.url(paths[1]))));
  for (const viewer of early) await waitFor('a picture', () => viewer.pictures().length > 0);

  for (const [index, path] of paths.entries()) {
    const { init, segments } = listed[index];
    for (const url of [...segments, init]) {
      const [expected, ...answers] = await Promise.all([origin, ...cluster.edges].map((node) => get(on(node, url))));
      expect(expected).toMatchObject({ status: 200, cache: 'public, max-age=3600, immutable' });
      for (const { bytes } of answers) expect(bytes.equals(expected.bytes), url).toBe(true);
    }
    await waitFor('one edge alone to pull from the origin', async () => {
      const upstreams = (await nodesOf(path)).flatMap(({ upstream }) => upstream ?? []);
      return upstreams.length === 3 && upstreams.filter((id) => id === origin.id).length === 1;
    });
  }
  const late = await playNumbered(cluster.edges[0].url(paths[0]));
  for (const viewer of [...early, late]) {
    await viewer.waitForFrame(publishers[1].sent() + 5);
    expect(viewer.pictures()[0].number).toBeGreaterThanOrEqual(90);
    expect(viewer.flaws()).toEqual([]);
  }
  for (const client of [...publishers, ...early, late]) client.close();
});

test.concurrent('ffmpeg decodes HLS from an edge to the frames of the source', async () => {
  const [ingest, edge] = cluster.edges;
  const publisher = publishWithFfmpeg(clip, ingest.url('live/hashed'));
  const playlist = await enter(edge.httpUrl('live/hashed.m3u8'));
  const copy = join(temporaryFolder(), 'copy.mkv');
  await runOrThrow('ffmpeg', ['-nostdin', '-live_start_index', '0', '-i', playlist, '-t', '3', '-c', 'copy', copy]);
  await publisher.stop();
  const [source, played] = await Promise.all([frameHashes(clip), frameHashes(copy)]);
  expect(played.video.slice(0, 80)).toEqual(source.video.slice(0, 80));
  expect(played.audio.slice(0, 120)).toEqual(source.audio.slice(0, 120));
});

test.concurrent('a viewer who is kicked on one edge is refused by the others', async () => {
  const [one, other] = cluster.edges;
  const publisher = await publishNumbered(one.url('live/kick'));
  const playlist = await enter(one.httpUrl('live/kick.m3u8'));
  await listing(on(other, playlist));
  const viewers = async () => (await cluster.api.get('/v1/sessions?path=live/kick&protocol=hls')).items;
  expect(await viewers()).toMatchObject([{ node: one.id, nodes: [one.id, other.id] }]);

  await cluster.api.delete(`/v1/sessions/${(await viewers())[0].id}`);
  await waitFor('both sessions to end', async () => (await viewers()).length === 0);
  for (const edge of cluster.edges) expect((await get(on(edge, playlist))).status).toBe(403);
  publisher.close();
});

test.concurrent('a viewer counts once, with its bytes, whichever edges it uses; and links are listed', async () => {
  const [one, other, third] = cluster.edges;
  const publisher = await publishNumbered(one.url('live/once'));
  const playlist = await enter(one.httpUrl('live/once.m3u8'));
  await listing(playlist);
  const { segments } = await listing(on(other, playlist));
  // The third is asked for no playlist, and so has no session.
  const files = await Promise.all([one, other, third].map((edge) => get(on(edge, segments[0]))));
  const { items } = await cluster.api.get('/v1/sessions?path=live/once&role=viewer');
  expect(items).toMatchObject([{ bytes: 3 * files[0].bytes.length, nodes: [one.id, other.id] }]);

  await enter(other.httpUrl('live/once.m3u8'));
  const { viewers, links, origin } = await cluster.api.get('/v1/streams/live/once');
  expect(viewers).toBe(2);
  const sound = { roundTripMs: expect.any(Number), lagMs: expect.any(Number), narrow: false };
  expect(links.find(({ to }) => to === origin)).toMatchObject({ from: one.id, ...sound });
  expect(links.find(({ to }) => to === other.id)).toMatchObject(sound);
  publisher.close();
});

test('hls.js plays on from two edges in turn while origins are killed', async () => {
  const [one, other, ingest] = cluster.edges;
  const browser = await launchBrowser();
  const pushed = publishWithFfmpeg(clip, ingest.url('live/show'), { loop: true });
  const first = await cluster.ownerOf('live/show');
  const player = await playInBrowser(browser, [one, other], 'live/show');
  const { init } = await player.watch(1);

  // The encoder's edge moves the publish, so it goes on unbroken. More is played than the player can have buffered.
  await first.kill();
  expect((await player.watch(4)).init).toBe(init);

  await pushed.stop();
  await waitFor(
    'the path to be free',
    async () => (await cluster.api.request('GET', '/v1/streams/live/show')).status === 404,
  );
  const [second, third] = cluster.origins.filter((origin) => origin.isRunning());
  const playlist = await enter(one.httpUrl('live/show.m3u8'));
  async function publishAgain(origin) {
    const [before, { mediaSequence }] = await Promise.all([player.look(), listing(playlist)]);
    publishWithFfmpeg(clip, origin.url('live/show'), { loop: true });
    await player.until('the new publish', (now) => now.init !== before.init);
    await player.watch(1.5);
    for (const edge of [one, other]) {
      const after = await listing(on(edge, playlist));
      expect(after.mediaSequence).toBeGreaterThan(mediaSequence);
      expect(after.text).toContain('#EXT-X-DISCONTINUITY\n');
    }
  }
  await publishAgain(second);
  await second.kill();
  await publishAgain(third);

  const { failures, answeredBy } = await player.look();
  expect(failures).toEqual([]);
  expect(answeredBy).toHaveLength(4);
});
