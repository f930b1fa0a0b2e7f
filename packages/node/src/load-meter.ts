import type { NodeLoad } from '@headwater/cluster';
import type { Server } from '@headwater/server';

const SHORTEST_SAMPLE_MS = 500;

/** Counts a node's sessions and bytes when asked to, so that the media path pays nothing for it. */
export class LoadMeter {
  readonly #server: Server;
  readonly #closedBytes = { publisher: 0, viewer: 0 };
  #sample = { atMs: performance.now(), cpu: process.cpuUsage(), publisher: 0, viewer: 0 };
  #rates = { inBitsPerSecond: 0, outBitsPerSecond: 0, cpu: 0 };

  constructor(server: Server) {
    this.#server = server;
    server.on('session', (session) => {
      session.onClose(() => {
        this.#closedBytes[session.role] += session.bytes;
      });
    });
  }

  /** Media bytes since the start: from publishers and to viewers, counting the nodes that push or pull as such. */
  bytes(): { publisher: number; viewer: number } {
    const bytes = { ...this.#closedBytes };
    for (const session of this.#server.sessions.values()) bytes[session.role] += session.bytes;
    return bytes;
  }

  load(): NodeLoad {
    const counts = { publishers: 0, viewers: 0, links: 0 };
    for (const session of this.#server.sessions.values()) {
      if (session.admitted) counts[session.link ? 'links' : (`${session.role}s` as const)]++;
    }
    this.#updateRates();
    const connections = Math.max(this.#server.connectionCount, this.#server.sessions.size);
    return { connections, maxConnections: this.#server.hub.limits.connections, ...counts, ...this.#rates };
  }

  #updateRates(): void {
    const before = this.#sample;
    const elapsedMs = performance.now() - before.atMs;
    if (elapsedMs < SHORTEST_SAMPLE_MS) return;
    const now = { atMs: before.atMs + elapsedMs, cpu: process.cpuUsage(), ...this.bytes() };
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
