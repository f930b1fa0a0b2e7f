/** A program that simulates many nodes: `fleet NATS_URL SHAPE_AS_JSON`. On SIGUSR2 it prints its heartbeats so far. */

import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, messages, NodePolicy } from '@headwater/cluster';
import { NatsBus } from '@headwater/cluster/nats';
import { silentLog } from '../kit/log.ts';

const [url, shape] = process.argv.slice(2);
const { origins, edges, regions, streams } = JSON.parse(shape);
const bus = new NatsBus({ urls: [url], name: 'simulated nodes' }, silentLog);
let heartbeats = 0;

/** The real agent with made-up claims: it beats, reports its claims and takes the policy as a node does. */
function simulateNode(index) {
  const role = index < origins ? 'origin' : 'edge';
  const id = `${role}-${index}`;
  const owned = role === 'origin' ? streams / origins : 0;
  const claims = Array.from({ length: owned }, (_, offset) => {
    const number = index * owned + offset;
    return { path: `live/show-${number}`, node: id, epoch: number + 1, publishId: `publish-${number}`, attempt: 0 };
  });
  const load = {
    connections: Math.floor(Math.random() * 5000),
    maxConnections: 10_000,
    publishers: 0,
    viewers: 0,
    links: 0,
    inBitsPerSecond: 0,
    outBitsPerSecond: 0,
    cpu: 0.3,
  };
  const startedAtMs = Date.now();
  function status() {
    heartbeats++;
    const urls = { rtmpUrl: `rtmp://${id}.example`, httpUrl: `https://${id}.example` };
    return {
      id,
      host: '127.0.0.1',
      port: 1,
      httpPort: 1,
      role,
      region: `region-${index % regions}`,
      startedAtMs,
      load,
      ...urls,
    };
  }
  messages.describeStreams.serve(bus, () => ({ streams: [] }), id);
  const agent = new Agent({ bus, log: silentLog, policy: new NodePolicy(bus, id), status });
  agent.start({ list: () => claims, learn() {} });
  return agent;
}

async function main() {
  process.on('SIGUSR2', () => console.log(`heartbeats ${heartbeats}`));
  const agents = [];
  for (let index = 0; index < origins + edges; index++) {
    agents.push(simulateNode(index));
    await sleep(index < origins ? 50 : 2);
  }
  await Promise.all(agents.map(({ registered }) => registered));
  console.log('registered');
}

void main();
