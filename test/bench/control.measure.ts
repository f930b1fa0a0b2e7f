import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { NatsBus } from '@headwater/cluster/nats';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import type { Api } from '../kit/api.ts';
import { defer } from '../kit/cleanup.ts';
import { startCluster } from '../kit/cluster.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { silentLog } from '../kit/log.ts';
import { startProcess } from '../kit/process.ts';
import type { TestRedis } from '../kit/redis.ts';
import { waitFor } from '../kit/wait.ts';
import { CORES, cpuPercentOver, percentile, pin, printTable } from './rig.ts';

/** `HEADWATER_TEST_SCALE=0.01` checks that the benchmark works. Its figures then mean nothing. */
const scaled = (count: number) => Math.ceil(count * Number(process.env.HEADWATER_TEST_SCALE ?? 1));
const FLEET = {
  origins: scaled(200),
  edges: scaled(800),
  regions: Math.min(10, scaled(800)),
  streams: scaled(100_000),
  waitingPaths: scaled(10_000),
};
const NODES = FLEET.origins + FLEET.edges;
const KEYS = scaled(100_000);
const RESTREAMS = scaled(20_000);
const CHANGES_PER_SECOND = 10;

const anyPath = () => `live/show-${Math.floor(Math.random() * FLEET.streams)}`;
const idOf = (number: number) => number.toString(16).padStart(12, '0');
const targetOf = (number: number) => `rtmp://live.example.com/app/stream-key-${idOf(number)}`;

/** Writes configuration 1 straight into Redis, since the API would take minutes. */
async function seed(redis: TestRedis): Promise<void> {
  async function fill(collection: string, count: number, fieldsOf: (number: number) => object) {
    const fields = Array.from({ length: count }, (_, number) => idOf(number)).flatMap((id, number) => [
      id,
      JSON.stringify({ id, ...fieldsOf(number) }),
    ]);
    const key = `headwater:configuration:${collection}`;
    while (fields.length > 0) await redis.command('HSET', key, ...fields.splice(-10_000));
  }
  const common = (number: number) => ({ path: `live/show-${number}`, createdAt: new Date().toISOString() });
  const secrets = { hash: 'h'.repeat(64), salt: 's'.repeat(16), sealedVerifier: 'v'.repeat(70) };
  await fill('keys', KEYS, (number) => ({ ...common(number), ...secrets }));
  await fill('restreams', RESTREAMS, (number) => ({ ...common(number), url: targetOf(number) }));
  await fill('lineage', 1, () => ({ startedAtMs: Date.now() }));
  await redis.command('HSET', 'headwater:configuration', 'format', 1, 'version', 1);
}

/**
 * Real nodes have machines of their own. The simulated ones give way to NATS, Redis and the asker, or the garbage
 * collections of a thousand nodes would be timed as control's.
 */
const GIVE_WAY = ['chrt', '--idle', '0'];
/** What a node makes for one heartbeat lives until the next. With a thousand, it needs this much room to die young. */
const FLEET_FLAGS = ['--min-semi-space-size=128', '--max-semi-space-size=128'];

/** Where Linux shares a core by sessions, a priority counts only within one, and each program has a session of its own. */
async function giveWayToOtherSessions(pid: number): Promise<void> {
  const file = `/proc/${pid}/autogroup`;
  // Without root, the kernel allows one such change in 100 ms.
  if (existsSync(file)) await waitFor('a lower priority', () => writeFile(file, '19').then(() => true));
}

/** Starts a program of this folder beside NATS and Redis. `ask` sends it an order, or reads its counts. */
async function startProgram(bus: NatsBus, name: 'asker' | 'agents' | 'pulls', args: readonly string[]) {
  const outfile = join(temporaryFolder(), `${name}.cjs`);
  const source = fileURLToPath(new URL(name === 'asker' ? 'asker.ts' : 'fleet.ts', import.meta.url));
  buildSync({ entryPoints: [source], bundle: true, platform: 'node', outfile });
  const node = name === 'asker' ? [process.execPath] : [...GIVE_WAY, process.execPath, ...FLEET_FLAGS];
  const program = startProcess('taskset', ['--cpu-list', CORES.rest, ...node, outfile, ...args, JSON.stringify(FLEET)]);
  const ended = program.exited.then(() => `${name} ended:\n${program.output()}`);
  async function ask(order = '') {
    const failed = ended.then((reason) => Promise.reject(new Error(reason)));
    return JSON.parse(await Promise.race([bus.request(`bench.${name}`, order, 60_000), failed]));
  }
  await waitFor(`the ${name} to be at work`, () => ask(), 120_000);
  return { pid: program.pid, ask };
}

/** Makes each kind of change in turn, on schedule, until `stop`. That gives the time at which each revocation was sent. */
function startChanges(api: Api) {
  const revokedAtMs = new Map<string, number>();
  const kinds = [
    () => api.post('/v1/keys', { path: anyPath() }),
    (turn) => api.post('/v1/restreams', { path: anyPath(), url: targetOf(RESTREAMS + turn) }),
    (turn) => {
      revokedAtMs.set(idOf(turn), Date.now());
      return api.delete(`/v1/keys/${idOf(turn)}`);
    },
    (turn) => api.delete(`/v1/restreams/${idOf(turn)}`),
    (turn) => api.put('/v1/apps/other', { playAuth: turn % 2 ? 'token' : 'open' }),
  ];
  const failures = [];
  const changes = [];
  const startMs = performance.now();
  const timer = setInterval(() => {
    while (changes.length < ((performance.now() - startMs) * CHANGES_PER_SECOND) / 1000) {
      const change = kinds[changes.length % kinds.length](Math.floor(changes.length / kinds.length));
      changes.push(change.catch((error) => failures.push(error.message)));
    }
  }, 20);
  defer(() => clearInterval(timer));
  return async function stop() {
    clearInterval(timer);
    await Promise.all(changes);
    expect(failures).toEqual([]);
    return revokedAtMs;
  };
}

test('one replica under the load of 1,000 nodes locates and routes within 10 ms, and revokes within 1 s', async () => {
  const cast = { origins: 0, edges: 0, controls: 0, variables: { LOG_LEVEL: 'warn' } };
  const { nats, redis, api, add } = await startCluster(cast);
  await seed(redis);
  const control = await add('control');
  expect((await api.get(`/v1/keys?path=live/show-${KEYS - 1}`)).items).toHaveLength(1);
  expect((await api.get(`/v1/restreams?path=live/show-${RESTREAMS - 1}`)).items).toHaveLength(1);
  await pin(control.pid, CORES.server);
  for (const pid of [process.pid, nats.pid, redis.pid]) await pin(pid, CORES.rest);
  const bus = new NatsBus({ urls: [nats.url], name: 'benchmark' }, silentLog);
  defer(() => bus.close());
  const asker = await startProgram(bus, 'asker', [api.baseUrl(), nats.url]);
  const agents = await startProgram(bus, 'agents', ['agents', nats.url]);
  await waitFor(
    'every claim',
    async () => (await redis.command('HLEN', 'headwater:claims')) === FLEET.streams,
    120_000,
  );
  const edges = await startProgram(bus, 'pulls', ['pulls', nats.url]);
  const apparatus = [process.pid, nats.pid, redis.pid, asker.pid, agents.pid, edges.pid];

  const highest = { locate: await asker.ask('highestRate locate'), route: await asker.ask('highestRate route') };
  // Only now, since at the highest rate the nodes would get no time for their heartbeats.
  for (const { pid } of [agents, edges]) await giveWayToOtherSessions(pid);
  const stopChanges = startChanges(api);
  const [pullsBefore, startMs] = [await edges.ask(), performance.now()];
  const [controlPercent, redisPercent] = await cpuPercentOver([control.pid, redis.pid], 5000);
  const rows = [];
  for (const name of ['locate', 'route']) {
    const before = await agents.ask();
    const [ms, percents] = await Promise.all([asker.ask(`atSteadyRate ${name}`), cpuPercentOver(apparatus, 5000)]);
    const after = await agents.ask();
    const heartbeatsPerSecond = (1000 * (after.heartbeats - before.heartbeats)) / (after.atMs - before.atMs);
    expect.soft(heartbeatsPerSecond, 'the nodes keep up their load').toBeGreaterThanOrEqual(NODES);
    rows.push({
      Request: name,
      'p50, ms': percentile(ms, 0.5).toFixed(1),
      'p99, ms': percentile(ms, 0.99).toFixed(1),
      'Highest rate, per second': highest[name],
      'Heartbeats, per second': Math.round(heartbeatsPerSecond),
      'The other core, % busy': Math.round(percents.reduce((sum, percent) => sum + percent)),
    });
  }
  const revokedAtMs = await stopChanges();
  const [{ revocations }, pulls] = [await agents.ask(), await edges.ask()];
  const pullRequests = pulls.requests - pullsBefore.requests;
  const revocationMs = [...revokedAtMs].map(([id, sentMs]) =>
    revocations[id]?.nodes === NODES ? revocations[id].atMs - sentMs : Number.POSITIVE_INFINITY,
  );

  printTable(rows);
  const redisMemory = /used_memory_human:(\S+)/.exec(String(await redis.command('INFO', 'memory')))?.[1];
  printTable([
    {
      'A revocation on every node: median, ms': percentile(revocationMs, 0.5),
      'Slowest, ms': percentile(revocationMs, 1),
      "Pulls' requests, per second": ((1000 * pullRequests) / (performance.now() - startMs)).toFixed(1),
      "With nobody asking: control's CPU, %": controlPercent,
      "Redis's CPU, %": redisPercent,
      "Redis's memory": redisMemory,
    },
  ]);
  expect.soft(pulls).toMatchObject({ live: FLEET.streams, waiting: FLEET.waitingPaths });
  expect.soft(pullRequests, 'the edges keep up their rechecks').toBeGreaterThanOrEqual(FLEET.edges);
  expect.soft(await control.metric('headwater_dead_nodes_total'), 'nodes declared dead').toBe(0);
  expect.soft(percentile(revocationMs, 1), 'the slowest revocation').toBeLessThanOrEqual(1000);
  for (const row of rows) expect.soft(Number(row['p99, ms']), row.Request).toBeLessThanOrEqual(10);
});
