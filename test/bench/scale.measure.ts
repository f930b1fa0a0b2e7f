import { expect, test } from 'vitest';
import { withCleanup } from '../kit/cleanup.ts';
import { startCluster } from '../kit/cluster.ts';
import { startServe } from '../kit/headwater.ts';
import { GOP, playNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { CORES, percentile, pin, printTable, runLoad } from './rig.ts';

const onServe = (flags) =>
  withCleanup(() => startServe().then((serve) => runLoad(serve.url('live/load'), serve.pid, flags)));
const rowOf = (name, result) => ({
  Case: name,
  'CPU, %': result.serverCpuPercent,
  'Delay p99, ms': result.delayP99Ms,
  'Join p99, ms': result.joinP99Ms,
  MiB: result.serverMebibytes,
  'Frames lost': result.framesLost,
});

/** They take turns, so that a drift in the machine's speed falls on both. Gives the median run of each. */
async function compare(...measures) {
  const runs = measures.map(() => []);
  for (let round = 0; round < 5; round++)
    for (const [index, measure] of measures.entries()) runs[index].push(await measure());
  expect(runs.flat().filter(({ clean }) => !clean)).toEqual([]);
  return runs.map((own) => own.sort((a, b) => a.serverCpuPercent - b.serverCpuPercent)[2]);
}

/** A path on which `last` is not the region's puller, so that its frames pass through two nodes first. */
async function pathThroughRegion(cluster, last) {
  for (let index = 0; ; index++) {
    const path = `live/load${index}`;
    const upstream = await withCleanup(async () => {
      await publishNumbered(cluster.origins[0].url(path));
      await (await playNumbered(last.url(path))).waitForFrame();
      return (await cluster.api.get(`/v1/streams/${path}`)).nodes.find(({ id }) => id === last.id).upstream;
    });
    if (upstream !== cluster.origins[0].id) return path;
  }
}

test('an edge behind an origin and a regional edge costs about what serve does', async () => {
  const flags = '-v 1000 -d 10';
  const [alone, chained] = await compare(
    () => onServe(flags),
    () =>
      withCleanup(async () => {
        const cluster = await startCluster({ edges: 2 });
        const [edge, regional] = cluster.edges;
        const path = await pathThroughRegion(cluster, edge);
        for (const { pid } of [regional, ...cluster.origins, ...cluster.controls, cluster.redis, cluster.nats])
          await pin(pid, CORES.rest);
        return runLoad(cluster.origins[0].url(path), edge.pid, `${flags} --play-url ${edge.url(path)}`);
      }),
  );
  printTable([rowOf('serve, 1,000 viewers', alone), rowOf('edge at the end of the chain, 1,000 viewers', chained)]);
  expect(chained.serverCpuPercent).toBeLessThanOrEqual(1.1 * alone.serverCpuPercent);
  expect(chained.delayP99Ms).toBeLessThanOrEqual(200);
});

// Most of a small run's memory is Node's own, so the bound is on what each further viewer or stream adds. It is about
// one and a half times the figures in docs/performance.md.
test.each([
  { unit: 'viewer', few: '-v 200', many: '-v 2000', added: 1800, kibEach: 30 },
  { unit: 'stream', few: '-p 50 -v 1 -b 800', many: '-p 500 -v 1 -b 800', added: 450, kibEach: 300 },
])('$many costs at most eleven times the CPU of $few, and $kibEach KiB for each $unit more', async (row) => {
  const { few, many, added, kibEach } = row;
  const [small, large] = [await onServe(few), await onServe(many)];
  printTable([rowOf(few, small), rowOf(many, large)]);
  expect([small.clean, large.clean]).toEqual([true, true]);
  expect(large.serverCpuPercent).toBeLessThanOrEqual(11 * small.serverCpuPercent);
  expect((1024 * (large.serverMebibytes - small.serverMebibytes)) / added).toBeLessThanOrEqual(kibEach);
});

test.each([
  ['5,000 viewers who join within 5 s', '-v 5000 --ramp 5 -b 1000'],
  ['50 Mbit/s with 4 MiB keyframes, 20 viewers', '-v 20 -b 50000 --keyframe 4096'],
])('%s: nobody loses a frame', async (name, flags) => {
  const result = await onServe(flags);
  printTable([rowOf(name, result)]);
  expect(result).toMatchObject({ clean: true });
});

test('a viewer who joins mid-GOP has a keyframe within 50 ms on an edge with the stream, and 250 ms on one without', async () => {
  const cluster = await startCluster({ edges: 2, variables: { LINGER_MS: 0 } });
  const [edge] = cluster.edges;
  const path = await pathThroughRegion(cluster, edge);
  const publisher = await publishNumbered(cluster.origins[0].url(path), { frameBytes: 10_000 });

  /** From opening the connection, so the handshake and two round trips before `play` count too. */
  async function join() {
    await waitFor('the middle of a GOP', () => Math.abs((publisher.sent() % GOP) - GOP / 2) < GOP / 3);
    const startMs = performance.now();
    const viewer = await playNumbered(edge.url(path));
    const first = await viewer.waitForFrame();
    expect(first.keyframe).toBe(true);
    return { viewer, ms: Math.round(first.arrivedMs - startMs) };
  }

  const times = { cold: [], warm: [] };
  for (let round = 0; round < 30; round++) {
    for (const one of cluster.edges)
      await waitFor('the pull to end', async () => (await one.metric('headwater_pulls')) === 0);
    const [cold, warm] = [await join(), await join()];
    times.cold.push(cold.ms);
    times.warm.push(warm.ms);
    for (const { viewer } of [cold, warm]) viewer.close();
  }
  printTable(
    Object.entries(times).map(([edge, ms]) => ({
      Edge: edge,
      'Median, ms': percentile(ms, 0.5),
      'Worst of 30, ms': Math.max(...ms),
    })),
  );
  expect(Math.max(...times.warm)).toBeLessThanOrEqual(50);
  expect(Math.max(...times.cold)).toBeLessThanOrEqual(250);
});
