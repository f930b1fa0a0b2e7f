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

interface Held {
  version: number;
  atMs: number;
}

/** Takes a version of the policy to every node with one message, and finds out which nodes lack it. */
export class Rollout {
  readonly #bus: Bus;
  readonly #replica = randomUUID();
  readonly #listNodes: () => Promise<NodeStatus[]>;
  readonly #running = new Set<Confirmations>();
  /** Each node's last confirmation. All versions share it, so that a change does not make a set of a thousand nodes. */
  readonly #held = new Map<string, Held>();
  #spreadMs = 1;
  #known = { atMs: Number.NEGATIVE_INFINITY, byId: new Map<string, NodeStatus>() };

  constructor(bus: Bus, directory: Pick<DirectoryStore, 'nodes' | 'nodeIds'>) {
    this.#bus = bus;
    // A node that is missing from a list read after the change has yet to fetch its first policy.
    this.#listNodes = coalesced(
      () => this.#readNodes(directory),
      () => this.#spreadMs,
    );
    messages.policyHeld.subscribe(bus, ({ node, version }) => this.#noteHeld(node, version), this.#replica);
  }

  /** Resolves to the ids of the nodes that have not confirmed the version. They get it with a later heartbeat. */
  async run(version: number, step?: PolicyStep): Promise<string[]> {
    const startedMs = performance.now();
    const spreadMs = this.#spreadMs;
    const confirmations = new Confirmations((node) => {
      const held = this.#held.get(node);
      return held !== undefined && held.version >= version && held.atMs >= startedMs;
    });
    this.#running.add(confirmations);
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
      this.#running.delete(confirmations);
    }
  }

  #noteHeld(node: string, version: number): void {
    if (this.#running.size === 0) return;
    const held = this.#held.get(node) ?? { version, atMs: 0 };
    held.version = version;
    held.atMs = performance.now();
    this.#held.set(node, held);
    for (const confirmations of this.#running) confirmations.check();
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
    for (const [id, held] of this.#held) if (this.#known.atMs - held.atMs > STATUS_MAX_AGE_MS) this.#held.delete(id);
    return nodes;
  }
}

/** Who has confirmed one version. Confirmations may arrive before it is known whose to expect. */
class Confirmations {
  readonly #hasAnnounced: (node: string) => boolean;
  /** Those that confirmed when they were asked directly. */
  readonly #answered = new Set<string>();
  readonly #timer = new WakeTimer();
  #expected: readonly NodeStatus[] | undefined;
  /** All that are expected before this index have confirmed. */
  #firstMissing = 0;

  constructor(hasAnnounced: (node: string) => boolean) {
    this.#hasAnnounced = hasAnnounced;
  }

  add(node: string): void {
    this.#answered.add(node);
    this.check();
  }

  expect(nodes: readonly NodeStatus[]): void {
    this.#expected = nodes;
  }

  /** Ends the wait if none is missing, and says whether that is so. */
  check(): boolean {
    if (!this.#expected) return false;
    for (; this.#firstMissing < this.#expected.length; this.#firstMissing++) {
      if (this.#lacks(this.#expected[this.#firstMissing] as NodeStatus)) return false;
    }
    this.#timer.wake();
    return true;
  }

  missing(): NodeStatus[] {
    return this.#expected?.slice(this.#firstMissing).filter((node) => this.#lacks(node)) ?? [];
  }

  async wait(ms: number): Promise<void> {
    if (!this.check()) await this.#timer.sleep(ms);
  }

  #lacks({ id }: NodeStatus): boolean {
    return !this.#hasAnnounced(id) && !this.#answered.has(id);
  }
}
