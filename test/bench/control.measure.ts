import { get, Agent as HttpAgent } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { messages } from '@headwater/cluster';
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
const STEADY_PER_SECOND = 500;
const SECONDS = 10;

const anyOf = (count: number) => Math.floor(Math.random() * count);
const anyPath = () => `live/show-${anyOf(FLEET.streams)}`;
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
 * Real nodes have machines of their own. These get processes that give way to NATS, Redis and the asker, or the
 * garbage collections of a thousand nodes would be timed as control's. Returns the function that reads its counts.
 */
async function startFleet(part: 'agents' | 'pulls', natsUrl: string) {
  const outfile = join(temporaryFolder(), 'fleet.cjs');
  buildSync({
    entryPoints: [fileURLToPath(new URL('fleet.ts', import.meta.url))],
    bundle: true,
    platform: 'node',
    outfile,
  });
  const command = [process.execPath, outfile, part, natsUrl, JSON.stringify(FLEET)];
  const fleet = startProcess('taskset', ['--cpu-list', CORES.rest, 'chrt', '--idle', '0', ...command]);
  await waitFor(`the ${part} to be at work`, () => fleet.output().includes('ready\n'), 120_000);
  const counts = () => fleet.output().match(/(?<=^counts ).*(?=\n)/gm) ?? [];
  return async () => {
    const { length } = counts();
    fleet.signal('SIGUSR2');
    return JSON.parse(await waitFor(`the counts of the ${part}`, () => counts()[length]));
  };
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

/** Requests go out on schedule whether or not earlier ones were answered, so a stall counts against all that it delays. */
async function atSteadyRate(ask) {
  const startMs = performance.now();
  const timings = [];
  for (let index = 0; index < STEADY_PER_SECOND * SECONDS; index++) {
    const waitMs = startMs + (index * 1000) / STEADY_PER_SECOND - performance.now();
    if (waitMs > 0) await sleep(waitMs);
    const sentMs = performance.now();
    timings.push(ask().then(() => performance.now() - sentMs));
  }
  return Promise.all(timings);
}

async function highestRate(ask) {
  const endMs = performance.now() + 3000;
  let answered = 0;
  const keepAsking = async () => {
    for (; performance.now() < endMs; answered++) await ask();
  };
  await Promise.all(Array.from({ length: 32 }, keepAsking));
  return Math.round(answered / 3);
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
  const countAgents = await startFleet('agents', nats.url);
  const bus = new NatsBus({ urls: [nats.url], name: 'asker' }, silentLog);
  defer(() => bus.close());
  // Routing waits for edges to say whether they have a stream, so the answers cannot come from processes that give way.
  for (let index = FLEET.origins; index < NODES; index++) {
    messages.describeStreams.serve(bus, () => ({ streams: [] }), `edge-${index}`);
  }
  await waitFor('NATS', () => bus.connected);
  await waitFor(
    'every claim',
    async () => (await redis.command('HLEN', 'headwater:claims')) === FLEET.streams,
    120_000,
  );
  const countPulls = await startFleet('pulls', nats.url);

  const http = new HttpAgent({ keepAlive: true });
  const requests = {
    async locate() {
      const request = {
        path: anyPath(),
        node: 'asker',
        region: `region-${anyOf(FLEET.regions)}`,
        highestEpoch: 0,
        avoid: [],
      };
      if (!(await messages.locate.send(bus, request)).location?.via) throw new Error('a stream was not found');
    },
    route: () =>
      new Promise((resolve, reject) => {
        get(
          `${api.baseUrl()}/v1/route?path=${anyPath()}&region=region-${anyOf(FLEET.regions)}`,
          { agent: http },
          (response) => {
            response
              .resume()
              .on('end', () =>
                response.statusCode === 200 ? resolve(undefined) : reject(new Error(`${response.statusCode}`)),
              );
          },
        ).on('error', reject);
      }),
  };

  const highest = { locate: await highestRate(requests.locate), route: await highestRate(requests.route) };
  const stopChanges = startChanges(api);
  const [pullsBefore, startMs] = [await countPulls(), performance.now()];
  const [controlPercent, redisPercent] = await cpuPercentOver([control.pid, redis.pid], 5000);
  const rows = [];
  for (const [name, ask] of Object.entries(requests)) {
    const before = await countAgents();
    const ms = await atSteadyRate(ask);
    const heartbeatsPerSecond = ((await countAgents()).heartbeats - before.heartbeats) / SECONDS;
    expect.soft(heartbeatsPerSecond, 'the nodes keep up their load').toBeGreaterThanOrEqual(NODES);
    rows.push({
      Request: name,
      'p50, ms': percentile(ms, 0.5).toFixed(1),
      'p99, ms': percentile(ms, 0.99).toFixed(1),
      'Highest rate, per second': highest[name],
    });
  }
  const revokedAtMs = await stopChanges();
  const [{ revocations }, pulls] = [await countAgents(), await countPulls()];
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
