import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { startCluster } from '../kit/cluster.ts';
import { waitFor } from '../kit/wait.ts';
import { Churn } from './churn.ts';
import { holdingsOf, PROBE_OPTIONS } from './holdings.ts';

const MIB = 2 ** 20;
const SOAK_MS = Number(process.env.HEADWATER_TEST_SOAK_MINUTES ?? 20) * 60_000;
/**
 * The same load, so that the baseline has the compiled code, pools and metric labels that any load brings. V8 takes
 * hundreds of shows to optimise the functions that run once for each.
 */
const WARM_UP_MS = Math.max(30_000, SOAK_MS / 4);
/** Outlasts what is kept on purpose after a show: the grace for its viewers, a pull's linger, and its HLS window. */
const REST_MS = 45_000;
/** Over the baseline. Data is the heap without its code. The allocator keeps pages that it has once needed. */
const ALLOWED = {
  heapBytes: 3 * MIB,
  dataBytes: MIB,
  bufferBytes: MIB,
  residentBytes: 32 * MIB,
  descriptors: 0,
  timers: 0,
};

test('after churn on every output, the cluster holds what it held before', {
  timeout: WARM_UP_MS + SOAK_MS + 600_000,
}, async () => {
  vi.stubEnv('NODE_OPTIONS', PROBE_OPTIONS);
  const cluster = await startCluster({ origins: 2, edges: 2 }).finally(() => vi.unstubAllEnvs());
  const members = [...cluster.controls, ...cluster.nodes()];
  await cluster.api.put('/v1/apps/live', { recording: { enabled: true, retainSeconds: 10 } });

  async function atRest() {
    await sleep(REST_MS);
    await waitFor('the streams to end', async () => (await cluster.api.get('/v1/streams')).items.length === 0);
    const holdings = await Promise.all(members.map(holdingsOf));
    const keys = await cluster.redis.command('KEYS', '*');
    // A leak can also be entries that gather under one key.
    const sizes = await Promise.all(keys.map((key) => entriesOf(cluster.redis, key)));
    return { holdings, redis: { keys: keys.length, entries: sizes.reduce((sum, size) => sum + size, 0) } };
  }

  const churn = new Churn(cluster);
  await churn.run(WARM_UP_MS);
  const baseline = await atRest();
  const warmUpCounts = { ...churn.counts };
  await churn.run(SOAK_MS);
  const end = await atRest();

  const rows = members.map(({ id }, index) => ({ id, before: baseline.holdings[index], after: end.holdings[index] }));
  const shown = (name, value) => (name.endsWith('Bytes') ? `${(value / MIB).toFixed(1)} MiB` : value);
  const changes = ({ before, after }) =>
    Object.fromEntries(
      Object.keys(ALLOWED).map((name) => [
        name.replace('Bytes', ''),
        `${shown(name, before[name])} → ${shown(name, after[name])}`,
      ]),
    );
  const cpuMs = rows.reduce((sum, { before, after }) => sum + after.cpuMs - before.cpuMs, 0);
  console.log(`${SOAK_MS / 60_000} minutes, at ${(cpuMs / SOAK_MS).toFixed(2)} of a core for the members together`);
  console.table(
    Object.fromEntries(Object.entries(churn.counts).map(([name, count]) => [name, count - (warmUpCounts[name] ?? 0)])),
  );
  console.table(Object.fromEntries(rows.map((row) => [row.id, changes(row)])));
  console.table({ 'Redis before': baseline.redis, 'Redis after': end.redis });

  expect.soft(churn.failures).toEqual([]);
  expect.soft(end.redis).toEqual(baseline.redis);
  for (const { id, before, after } of rows) {
    for (const [name, allowed] of Object.entries(ALLOWED)) {
      expect.soft(after[name], `${name} of ${id}`).toBeLessThanOrEqual(before[name] + allowed);
    }
  }
});

async function entriesOf(redis, key: string): Promise<number> {
  const command = { hash: 'HLEN', set: 'SCARD', zset: 'ZCARD', list: 'LLEN', stream: 'XLEN' }[
    await redis.command('TYPE', key)
  ];
  return command ? redis.command(command, key) : 1;
}
