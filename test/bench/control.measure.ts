import { get, Agent as HttpAgent } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, messages, NatsBus, NodePolicy } from '@headwater/cluster';
import { expect, test } from 'vitest';
import { usageOf } from '../../packages/cli/src/load/process-usage.ts';
import { defer } from '../kit/cleanup.ts';
import { startCluster } from '../kit/cluster.ts';
import { waitFor } from '../kit/wait.ts';
import { CORES, percentile, pin, printTable } from './rig.ts';

const [ORIGINS, EDGES, REGIONS, STREAMS] = [200, 800, 10, 100_000];
const STEADY_PER_SECOND = 500;
const SECONDS = 10;
const log = { debug() {}, info() {}, warn() {}, error() {} };

const anyOf = (count: number) => Math.floor(Math.random() * count);
const anyPath = () => `live/show-${anyOf(STREAMS)}`;

/** The real agent with a made-up ledger: it beats, reports its claims and takes the policy as a node does. */
function simulateNode(bus, index) {
  const role = index < ORIGINS ? 'origin' : 'edge';
  const id = `${role}-${index}`;
  const owned = role === 'origin' ? STREAMS / ORIGINS : 0;
  const claims = Array.from({ length: owned }, (_, offset) => {
    const number = index * owned + offset;
    return { path: `live/show-${number}`, node: id, epoch: number + 1, publishId: `publish-${number}`, attempt: 0 };
  });
  const load = {
    connections: anyOf(5000),
    maxConnections: 10_000,
    publishers: 0,
    viewers: 0,
    links: 0,
    inBitsPerSecond: 0,
    outBitsPerSecond: 0,
    cpu: 0.3,
  };
  const address = {
    id,
    host: '127.0.0.1',
    port: 1,
    httpPort: 1,
    rtmpUrl: `rtmp://${id}.example`,
    httpUrl: `https://${id}.example`,
  };
  const status = { ...address, role, region: `region-${index % REGIONS}`, startedAtMs: Date.now(), load };
  messages.describeStreams.serve(bus, () => ({ streams: [] }), id);
  const agent = new Agent({ bus, log, policy: new NodePolicy(bus, id), status: () => status });
  agent.start({ list: () => claims, learn() {} });
  return agent;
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

test('one replica with 1,000 nodes and 100,000 streams answers locate and route within 10 ms', async () => {
  const { nats, redis, controls, api } = await startCluster({ origins: 0, edges: 0, variables: { LOG_LEVEL: 'warn' } });
  const [control] = controls;
  await pin(control.pid, CORES.server);
  for (const pid of [process.pid, nats.pid, redis.pid]) await pin(pid, CORES.rest);
  const bus = new NatsBus({ urls: [nats.url], name: 'simulated nodes' }, log);
  await waitFor('NATS', () => bus.connected);
  const agents = [];
  defer(() => Promise.all(agents.map((agent) => agent.stop())).then(() => bus.close()));
  for (let index = 0; index < ORIGINS + EDGES; index++) {
    agents.push(simulateNode(bus, index));
    await sleep(index < ORIGINS ? 50 : 2);
  }
  await Promise.all(agents.map(({ registered }) => registered));
  await waitFor('every claim', async () => (await redis.command('HLEN', 'headwater:claims')) === STREAMS, 120_000);

  const http = new HttpAgent({ keepAlive: true });
  const requests = {
    async locate() {
      const request = {
        path: anyPath(),
        node: 'asker',
        region: `region-${anyOf(REGIONS)}`,
        highestEpoch: 0,
        avoid: [],
      };
      if (!(await messages.locate.send(bus, request)).location?.via) throw new Error('a stream was not found');
    },
    route: () =>
      new Promise((resolve, reject) => {
        get(
          `${api.baseUrl()}/v1/route?path=${anyPath()}&region=region-${anyOf(REGIONS)}`,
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

  const idleFrom = [control, redis].map(({ pid }) => usageOf(pid).cpuMs);
  await sleep(5000);
  const [controlPercent, redisPercent] = [control, redis].map(
    ({ pid }, index) => (100 * (usageOf(pid).cpuMs - idleFrom[index])) / 5000,
  );
  const rows = [];
  for (const [name, ask] of Object.entries(requests)) {
    const highest = await highestRate(ask);
    const ms = await atSteadyRate(ask);
    rows.push({
      Request: name,
      'p50, ms': percentile(ms, 0.5).toFixed(1),
      'p99, ms': percentile(ms, 0.99).toFixed(1),
      'Highest rate, per second': highest,
    });
  }
  printTable(rows);
  const redisMemory = /used_memory_human:(\S+)/.exec(String(await redis.command('INFO', 'memory')))?.[1];
  printTable([
    {
      "Heartbeats alone: control's CPU, %": controlPercent,
      "Redis's CPU, %": redisPercent,
      "Redis's memory": redisMemory,
    },
  ]);
  expect(await control.metric('headwater_dead_nodes_total')).toBe(0);
  for (const row of rows) expect(Number(row['p99, ms']), row.Request).toBeLessThanOrEqual(10);
});
