/**
 * A program that simulates many nodes: `fleet agents|pulls NATS_URL SHAPE_AS_JSON`. It runs the product's own agents and
 * rechecks, without media. Once all are at work, it gives its counts so far to whoever asks on `bench.agents` or
 * `bench.pulls`.
 */

import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, type Bus, IndexedPolicy, LocalBus, messages, NodePolicy, policyPageOf } from '@headwater/cluster';
import { NatsBus } from '@headwater/cluster/nats';
import { Pull, Rechecks } from '@headwater/edge';
import { silentLog } from '../kit/log.ts';

/**
 * One process has no room for a thousand copies of all restreams, or for the timers of 110,000 pulls. So only one node
 * in this many holds the restreams and runs the product's own pulls.
 */
const WHOLE_NODE_EVERY = 100;

const [part, url, shape] = process.argv.slice(2);
const { origins, edges, regions, streams, waitingPaths } = JSON.parse(shape);
const bus = new NatsBus({ urls: [url], name: `simulated ${part}` }, silentLog);

const roleOf = (index) => (index < origins ? 'origin' : 'edge');
const idOf = (index) => `${roleOf(index)}-${index}`;
const regionOf = (index) => `region-${index % regions}`;

/** The real bus, but for its requests. */
function busWith(request: Bus['request']): Bus {
  return new Proxy(bus, { get: (_, name) => (name === 'request' ? request : (bus[name]?.bind?.(bus) ?? bus[name])) });
}

/** The real agent with made-up claims: it beats, reports its claims and takes the policy as a node does. */
function startAgent(index, policy, onBeat) {
  const [id, role, region] = [idOf(index), roleOf(index), regionOf(index)];
  const claims = [];
  for (let number = index; role === 'origin' && number < streams; number += origins) {
    claims.push({
      path: `live/show-${number}`,
      node: id,
      epoch: number + 1,
      publishId: `publish-${number}`,
      attempt: 0,
    });
  }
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
    onBeat();
    const urls = { rtmpUrl: `rtmp://${id}.example`, httpUrl: `https://${id}.example` };
    return { id, host: '127.0.0.1', port: 1, httpPort: 1, role, region, startedAtMs, load, ...urls };
  }
  messages.describeRelays.serve(bus, () => ({ relays: [] }), id);
  const agent = new Agent({ bus, log: silentLog, policy, status });
  agent.start({ list: () => claims, learn() {} });
  return agent;
}

/** A policy whose first copy comes from `firstCopies`. From then on it follows control as any node's does. */
function policyStartingFrom(firstCopies: Bus, id: string): NodePolicy {
  const policy = new NodePolicy(
    busWith((...request) => (policy.current ? bus : firstCopies).request(...request)),
    id,
  );
  return policy;
}

async function startAgents() {
  let heartbeats = 0;
  /** By key: how many nodes have its revocation, and when the last of them got it. */
  const revocations = {};
  function noteRevocations(_, changes) {
    for (const { collection, id } of changes) {
      if (collection === 'revokedKeys')
        revocations[id] = { nodes: (revocations[id]?.nodes ?? 0) + 1, atMs: Date.now() };
    }
  }

  const policies = [];
  const firstCopies = new LocalBus();
  messages.policySnapshot.serve(firstCopies, () => {
    const { version, lineage, apps } = policies[0].current;
    return { ...policyPageOf(IndexedPolicy.of({ version, lineage, apps }), 0), replica: 'fleet' };
  });
  const agents = [];
  for (let index = 0; index < origins + edges; index++) {
    const isWhole = index % WHOLE_NODE_EVERY === 0;
    const policy = isWhole ? new NodePolicy(bus, idOf(index)) : policyStartingFrom(firstCopies, idOf(index));
    policies.push(policy.on('change', noteRevocations));
    agents.push(startAgent(index, policy, () => heartbeats++));
    await (isWhole ? agents[index].registered : sleep(index < origins ? 50 : 2));
  }
  await Promise.all(agents.map(({ registered }) => registered));
  return () => ({ heartbeats, revocations, atMs: performance.now() });
}

/** A link that delivers once and stays open. */
function openLink(_node, _path, _from, onBatch) {
  queueMicrotask(() => onBatch({ epoch: 1 }));
  const never = new Promise(() => {});
  return { closed: never, askedToMove: never, wentSilent: never, close() {} };
}

/** Other edges read it, so its pull goes to the origin, and does not take the lack of frames for an edge's fault. */
const STREAM = {
  epoch: 0,
  isReadBy: () => true,
  openFeed: () => ({ fetchEarlierWith() {}, write() {}, close() {} }),
};

/** Says to NATS and control what a settled `Pull` does: it subscribes, locates, and again whenever it is told to. */
class BarePull {
  upstream: string | undefined;
  isWaiting = false;
  readonly #node;
  readonly #path: string;

  constructor(node, { path }, rechecks: Rechecks) {
    this.#node = node;
    this.#path = path;
    rechecks.add(path, this);
    messages.ownerChanged.subscribe(node.bus, () => this.locateWithin(0), path);
    this.locateWithin(0);
  }

  agreesWith(location): boolean {
    return location?.origin === this.upstream;
  }

  locateWithin(ms: number): void {
    setTimeout(() => this.#locate().catch(() => this.locateWithin(500)), ms);
  }

  async #locate(): Promise<void> {
    const { bus, id, region } = this.#node;
    const request = { path: this.#path, node: id, region, highestEpoch: 0, avoid: [] };
    const { location } = await messages.locate.send(bus, request, { timeoutMs: 500 });
    this.upstream = location?.origin.id;
    this.isWaiting = !location;
  }
}

async function startPulls() {
  const pulls: (Pull | BarePull)[] = [];
  let requests = 0;
  const countingBus = busWith((...request) => {
    requests++;
    return bus.request(...request);
  });

  for (let edge = 0; edge < edges; edge++) {
    const [id, region] = [idOf(origins + edge), regionOf(origins + edge)];
    const node = { id, region, bus: countingBus, log: silentLog, links: { pull: openLink }, hasReleasedNodes: false };
    const rechecks = new Rechecks(node);
    const Kind = edge % WHOLE_NODE_EVERY === 0 ? Pull : BarePull;
    const pullShare = (prefix, count) => {
      const share = [];
      for (let number = edge; number < count; number += edges) {
        share.push(new Kind(node, { path: `${prefix}-${number}`, ...STREAM }, rechecks));
      }
      pulls.push(...share);
      return share;
    };
    pullShare('live/offline', waitingPaths);
    // One edge at a time, as fast as control answers.
    const live = pullShare('live/show', streams);
    while (!live.every(({ upstream }) => upstream)) await sleep(2);
  }
  while (!pulls.every(({ upstream, isWaiting }) => upstream || isWaiting)) await sleep(100);
  return () => ({
    requests,
    live: pulls.filter(({ upstream }) => upstream).length,
    waiting: pulls.filter(({ isWaiting }) => isWaiting).length,
  });
}

void (part === 'agents' ? startAgents() : startPulls()).then((counts) =>
  bus.serve(`bench.${part}`, async () => JSON.stringify(counts())),
);
