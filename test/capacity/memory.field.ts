/** Nodes under a real limit on memory, which the kernel enforces. */
import { encodeFrames } from '@headwater/rtmp';
import { expect, test } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { startCluster } from '../kit/cluster.ts';
import { playFlv } from '../kit/flv-viewer.ts';
import { COMMAND, startMember } from '../kit/headwater.ts';
import { FPS, numberedTags, playNumbered, publishNumbered } from '../kit/numbered.ts';
import { openRtmp } from '../kit/rtmp-peer.ts';
import { waitFor } from '../kit/wait.ts';
import { memoryCgroup } from './memory-cgroup.ts';

const MIB = 2 ** 20;
const LIMIT_BYTES = 256 * MIB;
const SIX_MEGABITS = { frameBytes: 25_000, gop: 60 };
const REFUSED = /no memory for another.*budgets\.memoryBytes/;

async function startLimited({ skip }, role, cluster?, variables = {}, limitBytes = LIMIT_BYTES) {
  const cgroup = memoryCgroup(limitBytes) ?? skip('no memory cgroup can be made here');
  const node = await (await startMember(role, { NATS_URL: cluster?.nats.url, ...variables }, COMMAND, cgroup)).ready();
  return {
    ...node,
    usedRatio: () => node.metric('headwater_budget_used_ratio', 'memory'),
    expectAlive() {
      console.log(`${role}: at most ${Math.round(cgroup.peakBytes() / MIB)} of ${limitBytes / MIB} MiB`);
      expect([cgroup.kills(), node.isRunning()]).toEqual([0, true]);
    },
  };
}

/** Asks `count` times at once, expects some to be refused for memory, and gives the others. */
async function crowd(count, ask) {
  const results = await Promise.allSettled(Array.from({ length: count }, (_, index) => ask(index)));
  const admitted = results.flatMap((result) => result.value ?? []);
  console.log(`${admitted.length} of ${count} admitted`);
  for (const { reason } of results) if (reason) expect(reason.message).toMatch(REFUSED);
  expect(admitted.length).toBeGreaterThan(0);
  expect(admitted.length).toBeLessThan(count);
  return admitted;
}

/** Gives the address of the viewer's media playlist. */
async function playHls(url) {
  const response = await fetch(url);
  const text = await response.text();
  if (!response.ok) throw new Error(text);
  return new URL(/^[^#].*/m.exec(text)[0], url);
}

/** A light stream that was there first. Its viewer's progress is also the tests' clock. */
async function startShow(origin, edge = origin) {
  const publisher = await publishNumbered(origin.url('live/show'));
  const viewer = await playNumbered(edge.url('live/show'));
  return {
    async expectToGoOnFor(seconds) {
      await viewer.waitForFrame(publisher.sent() + seconds * FPS);
      expect(viewer.flaws()).toEqual([]);
    },
  };
}

test('an origin takes what fits of a burst of streams, leaves routing, serves its edge, and recovers', async (context) => {
  const cluster = await startCluster({ origins: 0 });
  const origin = await startLimited(context, 'origin', cluster);
  const show = await startShow(origin, cluster.edges[0]);
  const route = () => cluster.api.request('GET', '/v1/route?path=live/new&intent=publish');

  const publishers = await crowd(80, async (index) => ({
    ...(await publishNumbered(origin.url(`live/s${index}`), SIX_MEGABITS)),
    path: `live/s${index}`,
  }));
  await show.expectToGoOnFor(15);
  expect((await route()).status).toBe(503);
  await (await playNumbered(cluster.edges[0].url(publishers[0].path))).waitForFrame();
  expect(publishers.filter(({ isConnected }) => !isConnected())).toEqual([]);
  expect(await origin.usedRatio()).toBeGreaterThan(0.85);

  for (const publisher of publishers) publisher.sayGoodbye();
  await waitFor('the memory to come back', async () => (await origin.usedRatio()) < 0.6);
  await waitFor('routing to come back', async () => (await route()).status === 200);
  await publishNumbered(origin.url('live/new'), SIX_MEGABITS);
  origin.expectAlive();
});

test.for([1, 2])('an edge with %i workers takes what fits of the streams asked of it', async (workers, context) => {
  const cluster = await startCluster({ edges: 0 });
  const edge = await startLimited(context, 'edge', cluster, { WORKERS: workers }, workers * 224 * MIB);
  const [origin] = cluster.origins;
  const show = await startShow(origin, edge);
  for (let index = 0; index < 40; index++) await publishNumbered(origin.url(`live/s${index}`), SIX_MEGABITS);
  await show.expectToGoOnFor(3);

  await crowd(120, async (index) => {
    const path = `live/s${index % 40}`;
    if (index % 3 === 0) return playHls(edge.httpUrl(`${path}.m3u8`));
    // They never read, which is the worst that a viewer can do.
    if (index % 3 === 1) return (await playFlv(edge.httpUrl(`${path}.flv`))).pause() ?? true;
    return (await openRtmp('play', edge.url(path))).socket.pause();
  });
  await show.expectToGoOnFor(12);
  expect(await edge.usedRatio()).toBeLessThan(1);
  edge.expectAlive();
});

test('an edge that is full of HLS goes on serving it', async (context) => {
  const cluster = await startCluster({ edges: 0 });
  const edge = await startLimited(context, 'edge', cluster, { HLS_IDLE_MS: 60_000 }, 384 * MIB);
  const [origin] = cluster.origins;
  const show = await startShow(origin, edge);
  for (let index = 0; index < 24; index++) await publishNumbered(origin.url(`live/s${index}`), SIX_MEGABITS);
  await show.expectToGoOnFor(3);
  const urls = await crowd(24, (index) => playHls(edge.httpUrl(`live/s${index}.m3u8`)));
  await show.expectToGoOnFor(15);
  await show.expectToGoOnFor(10);
  expect(edge.output()).not.toContain('out of memory');
  for (const url of urls) expect((await fetch(url)).status).toBe(200);
  edge.expectAlive();
});

test('streams that grow as fast as the node can read do not outrun it', async (context) => {
  const cluster = await startCluster({ origins: 0, edges: 0 });
  const origin = await startLimited(context, 'origin', cluster);
  const show = await startShow(origin);
  const publishers = await Promise.all(
    Array.from({ length: 12 }, (_, index) =>
      publishNumbered(origin.url(`live/s${index}`), { frameBytes: 200_000, gop: 300, unpaced: 400 }),
    ),
  );
  await waitFor('all to be sent', () => publishers.every((each) => each.sent() === 400 || !each.isConnected()), 40_000);
  await show.expectToGoOnFor(1);
  expect(publishers.flatMap(({ error }) => error() ?? [])).toEqual([]);
  origin.expectAlive();
});

test('publishers that fill it with messages which never end are closed, and nobody else', async (context) => {
  const node = await startLimited(context, 'serve');
  const show = await startShow(node);
  const publishers = await Promise.all(
    Array.from({ length: 40 }, (_, index) => openRtmp('publish', node.url(`live/s${index}`))),
  );
  const [{ streamId, rtmp }] = publishers;
  const unfinished = encodeFrames(numberedTags(1, 'main', 8_000_000).slice(0, 1), streamId, rtmp.chunkSize);
  for (const { socket } of publishers) socket.write(unfinished.subarray(0, -1000));
  await show.expectToGoOnFor(5);
  expect(publishers.map(({ error }) => error())).toContainEqual(expect.stringContaining('budgets.memoryBytes'));
  node.expectAlive();
});

test('streams that grow a hundredfold while they are packaged as HLS go on', async (context) => {
  const node = await startLimited(context, 'serve');
  const show = await startShow(node);
  const publishers = [];
  for (let index = 0; index < 4; index++) publishers.push(await openRtmp('publish', node.url(`live/s${index}`)));
  let [number, frameBytes] = [0, 2000];
  const timer = setInterval(() => {
    const tags = numberedTags(number++, 'main', frameBytes);
    for (const { socket, streamId, rtmp } of publishers.filter(({ isConnected }) => isConnected())) {
      socket.write(encodeFrames(tags, streamId, rtmp.chunkSize));
    }
  }, 1000 / FPS);
  defer(() => clearInterval(timer));
  for (const index of publishers.keys()) expect((await fetch(node.httpUrl(`live/s${index}.m3u8`))).status).toBe(200);
  frameBytes = 200_000;
  await show.expectToGoOnFor(12);
  expect(publishers.flatMap(({ error }) => error() ?? [])).toEqual([]);
  node.expectAlive();
});
