import { randomUUID } from 'node:crypto';
import { allowanceMs, type Bus, isReleasedNode, messages, type NodeStatus, type PolicyStep } from '@headwater/cluster';
import { WakeTimer } from '@headwater/runtime';
import { askNodes } from '../ask-nodes.ts';
import type { DirectoryStore } from '../directory/store.ts';
import { coalesced } from './coalesced.ts';
import { bytesOf, MAX_STEP_BYTES } from './policy-history.ts';

/** How long nodes have to confirm a version, besides the allowance for their distance. */
const CONFIRM_MS = 900;
/** Nodes spread their confirmations so that no more than this many arrive in a second, however many changes are made. */
const CONFIRMATIONS_PER_SECOND = 2000;
const LONGEST_SPREAD_MS = 500;
/** A node whose confirmation is this late may have missed the notice, and is asked directly. */
const LATE_MS = 200;
/** If more are late than this, the cause is load, and asking each would add to it. */
const MAX_LATE_ASKED = 50;

/** Only a node's release and distance are needed of its status, and those seldom change. */
const STATUS_MAX_AGE_MS = 30_000;

/** Stands for all nodes, when the list of them cannot be read. */
const UNKNOWN_NODES = '*';

/** Takes a version of the policy to every node with one message, and finds out which nodes lack it. */
export class Rollout {
  readonly #bus: Bus;
  readonly #replica = randomUUID();
  readonly #listNodes: () => Promise<NodeStatus[]>;
  readonly #listeners = new Set<(node: string, version: number) => void>();
  #spreadMs = 1;
  #known = { atMs: Number.NEGATIVE_INFINITY, byId: new Map<string, NodeStatus>() };

  constructor(bus: Bus, directory: Pick<DirectoryStore, 'nodes' | 'nodeIds'>) {
    this.#bus = bus;
    // A node that is missing from a list read after the change has yet to fetch its first policy.
    this.#listNodes = coalesced(
      () => this.#readNodes(directory),
      () => this.#spreadMs,
    );
    const onHeld = ({ node, version }: { node: string; version: number }) => {
      for (const listener of this.#listeners) listener(node, version);
    };
    messages.policyHeld.subscribe(bus, onHeld, this.#replica);
  }

  /** Resolves to the ids of the nodes that have not confirmed the version. They get it with a later heartbeat. */
  async run(version: number, step?: PolicyStep): Promise<string[]> {
    const startedMs = performance.now();
    const spreadMs = this.#spreadMs;
    const confirmations = new Confirmations();
    const listener = (node: string, held: number) => held >= version && confirmations.add(node);
    this.#listeners.add(listener);
    try {
      const sent = step && bytesOf(step) <= MAX_STEP_BYTES ? step : undefined;
      messages.policyNotice.publish(this.#bus, { version, step: sent, replica: this.#replica, spreadMs });
      const nodes = await this.#listNodes().catch(() => undefined);
      if (!nodes) return [UNKNOWN_NODES];
      this.#spreadMs = Math.min(Math.floor((1000 * nodes.length) / CONFIRMATIONS_PER_SECOND) || 1, LONGEST_SPREAD_MS);
      confirmations.expect(nodes);

      const leftOf = (ms: number) => Math.max(startedMs + ms - performance.now(), 1);
      const ask = async (some: readonly NodeStatus[]) => {
        const { replies } = await askNodes(this.#bus, some, messages.syncPolicy, { version }, leftOf(CONFIRM_MS));
        for (const { node } of replies) confirmations.add(node.id);
      };
      // Nodes of release 0.1.0 take no notices.
      const askingReleased = ask(nodes.filter(isReleasedNode));
      await confirmations.wait(leftOf(spreadMs + LATE_MS));

      const late = confirmations.missing().filter((node) => !isReleasedNode(node));
      const farthestMs = late.reduce((most, { roundTripMs = 0 }) => Math.max(most, roundTripMs), 0);
      const waitForLate = () =>
        confirmations.wait(leftOf(CONFIRM_MS + allowanceMs(farthestMs) + allowanceMs(this.#bus.roundTripMs)));
      await Promise.all([askingReleased, late.length > MAX_LATE_ASKED ? waitForLate() : ask(late)]);
      return confirmations
        .missing()
        .map(({ id }) => id)
        .sort();
    } finally {
      this.#listeners.delete(listener);
    }
  }

  /** Who the nodes are is read afresh. A thousand statuses for each change would cost control more than all its requests. */
  async #readNodes(directory: Pick<DirectoryStore, 'nodes' | 'nodeIds'>): Promise<NodeStatus[]> {
    const { atMs, byId } = this.#known;
    if (performance.now() - atMs < STATUS_MAX_AGE_MS) {
      const known = (await directory.nodeIds()).map((id) => byId.get(id));
      if (known.every((node) => node !== undefined)) return known;
    }
    const nodes = await directory.nodes();
    this.#known = { atMs: performance.now(), byId: new Map(nodes.map((node) => [node.id, node])) };
    return nodes;
  }
}

/** Who has confirmed one version. Confirmations may arrive before it is known whose to expect. */
class Confirmations {
  readonly #confirmed = new Set<string>();
  readonly #timer = new WakeTimer();
  #missing: Map<string, NodeStatus> | undefined;

  add(node: string): void {
    if (!this.#missing) this.#confirmed.add(node);
    else if (this.#missing.delete(node) && this.#missing.size === 0) this.#timer.wake();
  }

  expect(nodes: readonly NodeStatus[]): void {
    this.#missing = new Map(nodes.filter(({ id }) => !this.#confirmed.has(id)).map((node) => [node.id, node]));
  }

  missing(): NodeStatus[] {
    return [...(this.#missing?.values() ?? [])];
  }

  /** Ends early once none is missing. */
  async wait(ms: number): Promise<void> {
    if (this.#missing?.size !== 0) await this.#timer.sleep(ms);
  }
}
