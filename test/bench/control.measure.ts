import { get, Agent as HttpAgent } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { messages } from '@headwater/cluster';
import { NatsBus } from '@headwater/cluster/nats';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { startCluster } from '../kit/cluster.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { silentLog } from '../kit/log.ts';
import { startProcess } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';
import { CORES, cpuPercentOver, percentile, pin, printTable } from './rig.ts';

const FLEET = { origins: 200, edges: 800, regions: 10, streams: 100_000 };
const STEADY_PER_SECOND = 500;
const SECONDS = 10;

const anyOf = (count: number) => Math.floor(Math.random() * count);
const anyPath = () => `live/show-${anyOf(FLEET.streams)}`;

/**
 * Real nodes have machines of their own. These get a process that gives way to NATS, Redis and the asker, or the
 * garbage collections of a thousand nodes would be timed as control's. Returns the function that counts their heartbeats.
 */
async function startFleet(natsUrl: string) {
  const outfile = join(temporaryFolder(), 'fleet.cjs');
  buildSync({
    entryPoints: [fileURLToPath(new URL('fleet.ts', import.meta.url))],
    bundle: true,
    platform: 'node',
    outfile,
  });
  const command = [process.execPath, outfile, natsUrl, JSON.stringify(FLEET)];
  const fleet = startProcess('taskset', ['--cpu-list', CORES.rest, 'chrt', '--idle', '0', ...command]);
  await waitFor('the nodes to register', () => fleet.output().includes('registered'), 120_000);
  const counts = () => fleet.output().match(/(?<=^heartbeats )\d+$/gm) ?? [];
  return async () => {
    const { length } = counts();
    fleet.signal('SIGUSR2');
    return Number(await waitFor('a count of heartbeats', () => counts()[length]));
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

test('one replica with 1,000 nodes and 100,000 streams answers locate and route within 10 ms', async () => {
  const { nats, redis, controls, api } = await startCluster({ origins: 0, edges: 0, variables: { LOG_LEVEL: 'warn' } });
  const [control] = controls;
  await pin(control.pid, CORES.server);
  for (const pid of [process.pid, nats.pid, redis.pid]) await pin(pid, CORES.rest);
  const countHeartbeats = await startFleet(nats.url);
  const bus = new NatsBus({ urls: [nats.url], name: 'asker' }, silentLog);
  defer(() => bus.close());
  await waitFor('NATS', () => bus.connected);
  await waitFor(
    'every claim',
    async () => (await redis.command('HLEN', 'headwater:claims')) === FLEET.streams,
    120_000,
  );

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

  const [controlPercent, redisPercent] = await cpuPercentOver([control.pid, redis.pid], 5000);
  const rows = [];
  for (const [name, ask] of Object.entries(requests)) {
    const highest = await highestRate(ask);
    const heartbeatsBefore = await countHeartbeats();
    const ms = await atSteadyRate(ask);
    const heartbeatsPerSecond = ((await countHeartbeats()) - heartbeatsBefore) / SECONDS;
    expect(heartbeatsPerSecond, 'the nodes keep up their load').toBeGreaterThanOrEqual(FLEET.origins + FLEET.edges);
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
