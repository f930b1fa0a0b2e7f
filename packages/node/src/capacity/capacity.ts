import type { NodeLoad, NodeStatus } from '@headwater/cluster';
import type { Hub, Publisher, Viewer } from '@headwater/hub';
import { LimitError } from '@headwater/media';
import type { Log, Settings } from '@headwater/runtime';
import { BandwidthBudget } from './bandwidth-budget.ts';
import { containerLimitBytes } from './container-limit.ts';
import { MemoryBudget } from './memory-budget.ts';
import { probeProcessMemory } from './process-memory.ts';

/** A container is also charged for what the kernel holds for it, such as its sockets' buffers. */
const CONTAINER_SHARE = 0.9;
/** This many connections are taken however short memory is, so that clients can be told why they are refused. */
const FEW_CONNECTIONS = 256;

interface Parts {
  readonly role: NodeStatus['role'];
  readonly settings: Settings;
  readonly log: Log;
}

/** One process's part of a node's budgets. Workers get equal parts, after the `idleBytes` of the one that runs them. */
export function budgetsOf(
  { role, settings }: Omit<Parts, 'log'>,
  containerBytes: number | undefined,
  idleBytes: number,
) {
  const { memoryBytes, outBitsPerSecond } = settings.budgets;
  const workers = role === 'edge' ? settings.workers : 1;
  const wholeBytes = memoryBytes ?? (containerBytes ?? 0) * CONTAINER_SHARE;
  const partBytes = Math.max((wholeBytes - (workers > 1 ? idleBytes : 0)) / workers, 1);
  return {
    memoryBytes: wholeBytes > 0 ? Math.floor(partBytes) : undefined,
    outBitsPerSecond: outBitsPerSecond && Math.ceil(outBitsPerSecond / workers),
  };
}

/** What a node has room for. A budget that is not set is not watched, and costs nothing. */
export class Capacity {
  readonly memory: MemoryBudget | undefined;
  readonly #bandwidth: BandwidthBudget | undefined;
  readonly #node: Parts;
  readonly #hub: Hub;

  constructor(node: Parts, hub: Hub, windowMs: number) {
    const { settings, log } = node;
    const containerBytes = containerLimitBytes();
    const budgets = budgetsOf(node, containerBytes, process.memoryUsage.rss());
    const { memoryBytes: limitBytes, outBitsPerSecond } = budgets;
    this.#node = node;
    this.#hub = hub;
    if (limitBytes) {
      this.memory = new MemoryBudget({ limitBytes, hub, log, settings, windowMs, probe: probeProcessMemory() });
    }
    if (outBitsPerSecond) this.#bandwidth = new BandwidthBudget(outBitsPerSecond, hub);
    if (limitBytes || outBitsPerSecond) log.info(budgets, 'budgets');
    if (this.memory?.isFull) log.error(budgets, 'there is no memory for any stream (budgets.memoryBytes)');
    if (containerBytes && (settings.budgets.memoryBytes ?? 0) > containerBytes) {
      log.warn({ containerBytes }, "budgets.memoryBytes is over the container's limit, so the node may be killed");
    }
  }

  /** Keeps room for a client, by what it would cost. Rejects with a `Refusal` that names the budget. */
  async admitClient(session: Publisher | Viewer, path: string): Promise<void> {
    // An edge sends each publish on to an origin.
    if (session.role === 'viewer' || this.#node.role === 'edge') await this.#bandwidth?.admit(session, path);
    this.memory?.admit(session, path, false);
  }

  /** Throws if there is no memory even for a connection. */
  checkConnection(): void {
    if (this.#hub.connectionCount < FEW_CONNECTIONS || !this.memory?.isExhausted) return;
    throw new LimitError('this node has no memory for another connection (budgets.memoryBytes)');
  }

  /** Adds the budgets to a node's load. */
  report(load: NodeLoad): NodeLoad {
    const { connections, maxConnections } = load;
    const budgets = {
      connections: { used: connections, limit: maxConnections, full: connections >= maxConnections },
      ...(this.memory && { memory: figuresOf(this.memory) }),
      ...(this.#bandwidth && { bandwidth: figuresOf(this.#bandwidth) }),
    };
    const isFull = Object.values(budgets).some(({ full }) => full);
    return { ...load, budgets, maxConnections: isFull ? Math.min(connections, maxConnections) : maxConnections };
  }
}

function figuresOf({ used, limit, isFull }: MemoryBudget | BandwidthBudget) {
  return { used, limit, full: isFull };
}
