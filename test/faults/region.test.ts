import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { playNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { expectWhole, longestPauseMs, PATH, recordTime, startStage } from './stage.ts';

async function pullerOf(stage, origin) {
  const { nodes } = await stage.api.get(`/v1/streams/${PATH}`);
  const direct = nodes.filter(({ upstream, region }) => upstream === origin.id && region === 'default');
  expect(direct).toHaveLength(1);
  return stage.edges.find(({ id }) => id === direct[0].id);
}

test("the origin sends once to each region, and no frame is lost when a region's puller is killed", async () => {
  const stage = await startStage({ edges: [{}, {}, {}, { REGION: 'far' }] });
  const [origin] = stage.origins;
  const publisher = await stage.publish(origin);
  const viewers = await stage.watch(stage.edges);
  expect(await origin.metric('headwater_incoming_links')).toBe(2);

  const puller = await pullerOf(stage, origin);
  const others = viewers.filter((_, index) => stage.edges[index] !== puller);
  const faultMs = performance.now();
  await puller.kill();
  await expectWhole(publisher, others);
  recordTime("region's pulling edge killed", longestPauseMs(others, faultMs), 1000);

  expect(await origin.metric('headwater_incoming_links')).toBe(2);
  await stage.expectNothingLeft();
});

test('an edge loses no frame when its puller freezes and the next in line has no viewer of its own', async () => {
  const stage = await startStage({ edges: 3 });
  const publisher = await stage.publish(stage.origins[0]);
  const probes = await stage.watch(stage.edges);
  const puller = await pullerOf(stage, stage.origins[0]);
  const [watched, unwatched] = stage.edges.filter((edge) => edge !== puller);
  const viewers = [probes[stage.edges.indexOf(watched)]];
  probes[stage.edges.indexOf(unwatched)].close();
  await waitFor('the unwatched pull to end', async () => (await unwatched.metric('headwater_pulls')) === 0);

  puller.signal('SIGSTOP');
  await expectWhole(publisher, viewers);
  await puller.kill();
  await stage.expectNothingLeft();
});

test("a draining puller hands its region over without a lost frame, and doesn't wait for the deadline", async () => {
  const stage = await startStage({ edges: 2, variables: { DRAIN_MS: 600_000 } });
  const publisher = await stage.publish(stage.origins[0]);
  const probes = await stage.watch(stage.edges);
  const puller = await pullerOf(stage, stage.origins[0]);
  const viewers = probes.filter((_, index) => stage.edges[index] !== puller);

  expect(await puller.stop(60_000)).toEqual({ code: 0, signal: null });
  await expectWhole(publisher, viewers);
  await stage.expectNothingLeft();
});

test('workers share the public port, pull once, report together, replace one that dies, and drain as one', async () => {
  const stage = await startStage({ edges: [{ WORKERS: 2, DRAIN_MS: 2000 }] });
  const [edge] = stage.edges;
  const workerIds = async () => (await stage.api.get('/v1/nodes?role=edge&state=ready')).items.map(({ id }) => id);
  expect(await workerIds()).toEqual([`${edge.id}-w0`, `${edge.id}-w1`]);

  const publisher = await stage.publish(stage.origins[0]);
  const viewers = [];
  for (let count = 0; count < 6; count++) viewers.push(await playNumbered(edge.url(PATH)));
  await expectWhole(publisher, viewers);
  const { nodes } = await stage.api.get(`/v1/streams/${PATH}`);
  expect(nodes.filter(({ viewers }) => viewers > 0)).toHaveLength(2);
  expect(await edge.metric('headwater_sessions')).toBe(6);
  await waitFor('one pull', async () => (await stage.origins[0].metric('headwater_incoming_links')) === 1);

  const [victim] = readFileSync(`/proc/${edge.pid}/task/${edge.pid}/children`, 'utf8').split(' ');
  process.kill(Number(victim), 'SIGKILL');
  await waitFor('the edge to notice', () => edge.output().includes('starting another'));
  await edge.ready();
  const survivors = viewers.filter((viewer) => viewer.isConnected());
  expect(survivors.length).toBeGreaterThan(0);
  await expectWhole(publisher, survivors);

  await stage.api.post(`/v1/nodes/${edge.id}-w1/drain`);
  expect(await edge.exited).toEqual({ code: 0, signal: null });
  expect(await workerIds()).toEqual([]);
  await stage.expectNothingLeft();
});
