/** The real agent, claims and pulls, with timers in place of sockets. */

import { Agent, NodePolicy } from '@headwater/cluster';
import { Pull, Rechecks } from '@headwater/edge';
import { Claims } from '@headwater/origin';
import { asFrames, Stream } from '@headwater/stream';
import { silentLog } from '../../kit/log.ts';
import type { Network } from './network.ts';

const FRAME_MS = 200;
const SILENCE_MS = 1500;
const LOAD = {
  connections: 0,
  maxConnections: 10,
  publishers: 0,
  viewers: 0,
  links: 0,
  inBitsPerSecond: 0,
  outBitsPerSecond: 0,
  cpu: 0,
};

function deferred() {
  let resolve: (value?: undefined) => void;
  const promise = new Promise<undefined>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

function startAgent(bus, id, role, region, localClaims?) {
  const status = {
    id,
    role,
    region,
    host: id,
    port: 1,
    httpPort: 1,
    rtmpUrl: '',
    httpUrl: '',
    startedAtMs: Date.now(),
    load: LOAD,
  };
  const agent = new Agent({ bus, log: silentLog, policy: new NodePolicy(bus, id), status: () => status });
  agent.start(localClaims);
  return agent;
}

/** A publisher's session on an origin: an encoder's, or a push's. */
export class Session {
  live = false;
  epoch = 0;
  silentMs = 0;
  readonly #abort = new AbortController();
  readonly signal = this.#abort.signal;

  get closed() {
    return this.signal.aborted;
  }

  goLive(epoch) {
    this.live = true;
    this.epoch = Math.max(this.epoch, epoch);
  }

  onClose(listener) {
    if (this.closed) listener();
    else this.signal.addEventListener('abort', () => listener());
  }

  close() {
    this.#abort.abort();
  }
}

export function startOrigin(network: Network, id: string) {
  const bus = network.busOf(id);
  const claims = new Claims({ bus, id });
  return { id, claims, agent: startAgent(bus, id, 'origin', id, claims), publishes: new Map() };
}

export type Origin = ReturnType<typeof startOrigin>;

/** An edge that pulls every path, and notes the epoch of each batch that its stream takes from a new publish. */
export function startEdge(
  network: Network,
  id: string,
  origins: readonly Origin[],
  paths: readonly string[],
  region = id,
) {
  const bus = network.busOf(id);
  const agent = startAgent(bus, id, 'edge', region);

  const silencers = new Set<() => void>();

  function pull(node, path, _from, onBatch) {
    // Another edge passes on whatever is live.
    const upstreams = origins.filter((origin) => origin.id === node.id || node.id.startsWith('edge'));
    const publish = upstreams
      .map(({ publishes }) => publishes.get(path))
      .find((found) => found && !found.session.closed);
    const [closed, wentSilent] = [deferred(), deferred()];
    let timer = setInterval(() => {
      if (!publish || publish.session.closed) return end();
      const frames = [{ kind: 'data', track: 0, timestampMs: 0, compositionMs: 0, data: Buffer.alloc(1) }];
      const sequence = Math.floor(Date.now() / FRAME_MS);
      onBatch({ publishId: publish.publishId, epoch: publish.session.epoch, sequence, headers: [], frames });
    }, FRAME_MS);
    // It never speaks again, and never closes by itself.
    const silence = () => {
      clearInterval(timer);
      timer = setTimeout(wentSilent.resolve, SILENCE_MS);
    };
    function end() {
      clearInterval(timer);
      silencers.delete(silence);
      closed.resolve();
    }
    silencers.add(silence);
    const never = new Promise<void>(() => {});
    return {
      closed: closed.promise,
      wentSilent: wentSilent.promise,
      askedToMove: never,
      fetchEarlier: () => true,
      close: end,
    };
  }

  const context = {
    id,
    region,
    bus,
    log: silentLog,
    links: { pull },
    get hasReleasedNodes() {
      return agent.hasReleasedNodes;
    },
  };
  const rechecks = new Rechecks(context);
  const pulls = paths.map((path) => {
    const stream = new Stream(path, {
      gopBytes: 1000,
      gopMs: 1000,
      windowMs: 0,
      windowBytes: 0,
      graceMs: 15_000,
      dropGraceMs: 15_000,
    });
    const epochs: number[] = [];
    const viewer = { backlogBytes: 0, write() {} };
    const watch = stream.read(viewer, { kind: 'viewer', from: 'gop', whenBehind: 'shed', format: asFrames });
    // Taken from the batches themselves, and not from the stream's own record of its epoch.
    const openFeed = stream.openFeed.bind(stream);
    stream.openFeed = () => {
      const feed = openFeed();
      const write = feed.write.bind(feed);
      feed.write = (batch) => {
        const before = stream.position?.publishId;
        write(batch);
        agent.noteEpoch(stream.epoch);
        if (stream.position?.publishId !== before) epochs.push(batch.epoch);
      };
      return feed;
    };
    return { stream, epochs, watch, pull: new Pull(context, stream, rechecks) };
  });
  const silenceLinks = () => {
    for (const silence of silencers) silence();
  };
  return { id, agent, pulls, silenceLinks };
}
