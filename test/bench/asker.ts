/**
 * A program that times control's answers: `asker API_URL NATS_URL SHAPE_AS_JSON`. It takes orders such as
 * `highestRate route` on `bench.asker`, and ends with the reason if a request fails.
 *
 * It is apart from the test runner, whose own work and garbage collections would be timed as control's.
 */
import { get, Agent as HttpAgent } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { messages } from '@headwater/cluster';
import { NatsBus } from '@headwater/cluster/nats';
import { silentLog } from '../kit/log.ts';

const STEADY_PER_SECOND = 500;
const SECONDS = 10;

const [apiUrl, natsUrl, shape] = process.argv.slice(2);
const { origins, edges, regions, streams } = JSON.parse(shape);
const { hostname, port } = new URL(apiUrl);
const agent = new HttpAgent({ keepAlive: true });
const bus = new NatsBus({ urls: [natsUrl], name: 'asker' }, silentLog);

const anyOf = (count: number) => Math.floor(Math.random() * count);
const anyPath = () => `live/show-${anyOf(streams)}`;
const anyRegion = () => `region-${anyOf(regions)}`;

async function locate(): Promise<void> {
  const request = { path: anyPath(), node: 'asker', region: anyRegion(), highestEpoch: 0, avoid: [] };
  if (!(await messages.locate.send(bus, request)).location?.via) throw new Error('a stream was not found');
}

function route(): Promise<void> {
  return new Promise((resolve, reject) => {
    get({ hostname, port, agent, path: `/v1/route?path=${anyPath()}&region=${anyRegion()}` }, (response) => {
      const { statusCode } = response;
      response.resume().on('end', () => (statusCode === 200 ? resolve() : reject(new Error(`status ${statusCode}`))));
    }).on('error', reject);
  });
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

// Routing waits for edges to say whether they have a stream, so the answers cannot come from processes that give way.
for (let index = origins; index < origins + edges; index++) {
  messages.describeStreams.serve(bus, () => ({ streams: [] }), `edge-${index}`);
}
bus.serve('bench.asker', async (order) => {
  if (!order) return '{}';
  const [measure, request] = order.split(' ');
  const measuring = { atSteadyRate, highestRate }[measure]({ locate, route }[request]);
  return measuring.then(JSON.stringify, (error) => {
    console.error(error);
    process.exit(1);
  });
});
