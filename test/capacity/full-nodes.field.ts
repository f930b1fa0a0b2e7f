import { expect, test } from 'vitest';
import { currentBuild, releasedBuild } from '../kit/builds.ts';
import { startCluster } from '../kit/cluster.ts';
import { playFlv } from '../kit/flv-viewer.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';

const builds = [currentBuild, await releasedBuild()];
const ONE_MEGABIT = { frameBytes: 4100 };

test.for(builds)('an edge at its bandwidth refuses all kinds of client, and $name control skips it', async (build) => {
  const cluster = await startCluster({ controls: 0, origins: 0, edges: 0 });
  await cluster.add('control', {}, build.command);
  const origin = await cluster.add('origin');
  const edge = await cluster.add('edge', { BUDGETS_OUT_BITS_PER_SECOND: 5_000_000 });
  const routeStatus = async () => (await cluster.api.request('GET', '/v1/route?path=live/show')).status;
  const publisher = await publishNumbered(origin.url('live/show'), ONE_MEGABIT);

  const crowd = await Promise.allSettled(Array.from({ length: 20 }, () => playNumbered(edge.url('live/show'))));
  const viewers = crowd.flatMap((result) => result.value ?? []);
  expect(viewers).toHaveLength(4);
  const reason = /no bandwidth for .* \(budgets\.outBitsPerSecond\)/;
  await expect(playNumbered(edge.url('live/show'))).rejects.toThrow(reason);
  await expect(playFlv(edge.httpUrl('live/show.flv'))).rejects.toThrow(reason);
  await expect(publishNumbered(edge.url('live/other'))).rejects.toThrow(reason);
  const hls = await fetch(edge.httpUrl('live/show.m3u8'));
  expect([hls.status, await hls.text()]).toEqual([503, expect.stringMatching(reason)]);
  await waitFor('routing to skip it', async () => (await routeStatus()) === 503);
  expect(await edge.metric('headwater_budget_used_ratio', 'bandwidth')).toBeCloseTo(0.8, 1);
  if (build === currentBuild) {
    const [{ load }] = (await cluster.api.get('/v1/nodes?role=edge')).items;
    expect(load).toMatchObject({ maxConnections: 10_000, budgets: { bandwidth: { limit: 5_000_000, full: true } } });
  }

  await viewers[0].waitForFrame(publisher.sent());
  expect(viewers.flatMap((viewer) => viewer.flaws())).toEqual([]);
  for (const viewer of viewers) viewer.close();
  await waitFor('routing to take it back', async () => (await routeStatus()) === 200);
  await (await playNumbered(edge.url('live/show'))).waitForFrame();
});

test.for([
  { setting: 'limits.connections', variables: { LIMITS_CONNECTIONS: 3 } },
  { setting: 'budgets.outBitsPerSecond', variables: { BUDGETS_OUT_BITS_PER_SECOND: 3_000_000 } },
])('an origin that clients have filled to $setting serves edges of either release', async ({ setting, variables }) => {
  const cluster = await startCluster({ origins: [variables], edges: 0 });
  const [origin] = cluster.origins;
  await publishNumbered(origin.url('live/show'), ONE_MEGABIT);
  for (let count = 0; count < 2; count++) await playNumbered(origin.url('live/show'));
  await expect(playNumbered(origin.url('live/show'))).rejects.toThrow(setting);
  const pretender = playNumbered(origin.url('live/show?headwater-ticket=a.b'), { properties: { headwaterLink: true } });
  await expect(pretender).rejects.toThrow('not signed with the cluster secret');

  for (const { name, command } of builds) {
    const edge = await cluster.add('edge', { REGION: name }, command);
    await (await playNumbered(edge.url('live/show'))).waitForFrame();
  }
});

test('a push whose origin dies moves to one that clients have filled, and loses no frame', async () => {
  const cluster = await startCluster({ origins: 1, edges: 1 });
  const [[edge], [first]] = [cluster.edges, cluster.origins];
  const publisher = await publishNumbered(edge.url('live/show'));
  const viewer = await playNumbered(edge.url('live/show'));
  await viewer.waitForFrame();
  const full = await cluster.add('origin', { LIMITS_CONNECTIONS: 1 });
  await publishNumbered(full.url('live/other'));
  const isFull = async () =>
    (await cluster.api.get('/v1/nodes')).items.find(({ id }) => id === full.id).load.budgets.connections.full;
  await waitFor('control to know that it is full', isFull);
  const farViewer = await playNumbered((await cluster.add('edge', { REGION: 'far' })).url('live/show'));
  await farViewer.waitForFrame(publisher.sent() + 30);

  await first.kill();
  await farViewer.waitForFrame(publisher.sent() + 60);
  expect([viewer.flaws(), farViewer.flaws()]).toEqual([[], []]);
  expect((await cluster.ownerOf('live/show')).id).toBe(full.id);
});
