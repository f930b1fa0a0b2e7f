import type { NodeLoad, NodeStatus } from '@headwater/cluster';

/** A client that we have sent to a node shows in its load after about this long. */
const PENDING_HALF_LIFE_MS = 1000;
/**
 * A node that already has the stream is preferred to one with up to this many fewer connections. More would overload it
 * in a burst.
 */
const HAS_STREAM_HEAD_START = 6;
/** A node that uses more of its core than this is chosen last, however few its connections. */
const BUSY_CPU = 0.85;
/** So is one that uses more of its memory or bandwidth than this, which is about where windows get shorter. */
const BUSY_BUDGET = 0.7;

function isBusy({ cpu, budgets }: NodeLoad): boolean {
  return cpu > BUSY_CPU || isTight(budgets?.memory) || isTight(budgets?.bandwidth);
}

function isTight(budget: { used: number; limit: number } | undefined): boolean {
  return budget !== undefined && budget.used > BUSY_BUDGET * budget.limit;
}

/**
 * Picks the least loaded node. It adds its own recent picks to the load, so that a burst between heartbeats is spread
 * out.
 */
export class Balancer {
  readonly #pending = new Map<string, { count: number; atMs: number }>();

  pick(nodes: readonly NodeStatus[], withStream: ReadonlySet<string> = new Set()): NodeStatus | undefined {
    const nowMs = performance.now();
    let best: { node: NodeStatus; pending: number; usage: number } | undefined;
    for (const node of nodes) {
      const { connections, maxConnections } = node.load;
      const pending = this.#pendingAt(node.id, nowMs);
      const expected = connections + pending - (withStream.has(node.id) ? HAS_STREAM_HEAD_START : 0);
      const usage = expected / maxConnections + (isBusy(node.load) ? 1 : 0);
      if (!best || usage < best.usage) best = { node, pending, usage };
    }
    if (best) this.#remember(best.node.id, best.pending + 1, nowMs);
    return best?.node;
  }

  #pendingAt(id: string, nowMs: number): number {
    const pending = this.#pending.get(id);
    return pending ? pending.count * 0.5 ** ((nowMs - pending.atMs) / PENDING_HALF_LIFE_MS) : 0;
  }

  /** Keeps the map in order of last use, so that expired entries can be removed from its front. */
  #remember(id: string, count: number, nowMs: number): void {
    this.#pending.delete(id);
    this.#pending.set(id, { count, atMs: nowMs });
    for (const oldest of this.#pending.keys()) {
      if (this.#pendingAt(oldest, nowMs) > 0.01) break;
      this.#pending.delete(oldest);
    }
  }
}
