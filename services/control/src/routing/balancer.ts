import type { NodeStatus } from '@headwater/cluster';

/** A client that we have sent to a node shows in its load after about this long. */
const PENDING_HALF_LIFE_MS = 1000;

/** Picks the node with the most room. It counts its own picks, so that a burst between two heartbeats spreads. */
export class Balancer {
  readonly #pending = new Map<string, { count: number; atMs: number }>();

  pick(nodes: readonly NodeStatus[]): NodeStatus | undefined {
    const nowMs = performance.now();
    let best: { node: NodeStatus; pending: number; usage: number } | undefined;
    for (const node of nodes) {
      const pending = this.#pendingAt(node.id, nowMs);
      const usage = (node.load.connections + pending) / node.load.maxConnections;
      if (!best || usage < best.usage) best = { node, pending, usage };
    }
    if (best) this.#pending.set(best.node.id, { count: best.pending + 1, atMs: nowMs });
    return best?.node;
  }

  #pendingAt(id: string, nowMs: number): number {
    const { count, atMs } = this.#pending.get(id) ?? { count: 0, atMs: nowMs };
    return count * 0.5 ** ((nowMs - atMs) / PENDING_HALF_LIFE_MS);
  }
}
