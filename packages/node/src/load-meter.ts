import type { NodeLoad } from '@headwater/cluster';
import type { Hub, Publisher, Viewer } from '@headwater/hub';
import type { Links } from './links/links.ts';

const SHORTEST_SAMPLE_MS = 500;

/** Media bytes by role, and frames withheld. */
type Totals = Record<'publisher' | 'viewer' | 'droppedFrames', number>;

function add(totals: Totals, session: Publisher | Viewer): void {
  if (session.role === 'publisher') {
    totals.publisher += session.bytes;
  } else {
    totals.viewer += session.bytes;
    totals.droppedFrames += session.droppedFrames;
  }
}

/** Counts a node's sessions and bytes when asked to, so that the media path pays nothing for it. */
export class LoadMeter {
  readonly #hub: Hub;
  readonly #links: Links;
  /** Minus zero is a float from the start. V8 throws away the compiled code around an integer that outgrows 31 bits. */
  readonly #closed: Totals = { publisher: -0, viewer: -0, droppedFrames: 0 };
  #sample = { atMs: performance.now(), cpu: process.cpuUsage(), publisher: 0, viewer: 0 };
  #rates = { inBitsPerSecond: 0, outBitsPerSecond: 0, cpu: 0 };

  constructor(hub: Hub, links: Links) {
    this.#links = links;
    this.#hub = hub;
    hub.on('session', (session) => session.onClose(() => add(this.#closed, session)));
  }

  /** Since the start. A node that sends to this one counts as a publisher, and one that receives as a viewer. */
  totals(): Totals {
    const { received, sent } = this.#links.bytes();
    const { publisher, viewer, droppedFrames } = this.#closed;
    const totals = { publisher: publisher + received, viewer: viewer + sent, droppedFrames };
    for (const session of this.#hub.sessions.values()) add(totals, session);
    return totals;
  }

  load(): NodeLoad {
    const counts = { publishers: 0, viewers: 0, links: 0 };
    for (const session of this.#hub.sessions.values()) {
      if (!session.admitted) continue;
      if (session.link) counts.links++;
      else if (session.role === 'viewer') counts.viewers++;
      else counts.publishers++;
    }
    this.#updateRates();
    const connections = Math.max(this.#hub.connectionCount, this.#hub.sessions.size);
    return Object.assign({ connections, maxConnections: this.#hub.limits.connections }, counts, this.#rates);
  }

  #updateRates(): void {
    const before = this.#sample;
    const elapsedMs = performance.now() - before.atMs;
    if (elapsedMs < SHORTEST_SAMPLE_MS) return;
    const now = { atMs: before.atMs + elapsedMs, cpu: process.cpuUsage(), ...this.totals() };
    const cpuMs = (now.cpu.user + now.cpu.system - before.cpu.user - before.cpu.system) / 1000;
    const rate = (bytes: number) => Math.max(0, Math.round((bytes * 8000) / elapsedMs));
    this.#sample = now;
    this.#rates = {
      inBitsPerSecond: rate(now.publisher - before.publisher),
      outBitsPerSecond: rate(now.viewer - before.viewer),
      cpu: Math.round((cpuMs / elapsedMs) * 100) / 100,
    };
  }
}
