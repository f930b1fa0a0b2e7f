import {
  announce,
  type Bus,
  creationTimeOf,
  fetchPolicy,
  messages,
  type NodeStatus,
  type Policy,
  RECOVERY_MS,
  wasCreatedEarlier,
} from '@headwater/cluster';
import { type Log, Semaphore, WakeTimer } from '@headwater/runtime';
import { askNodes } from '../ask-nodes.ts';
import type { DirectoryStore } from '../directory/store.ts';
import { Unavailable } from '../unavailable.ts';
import { type Change, type ConfigurationStore, POLICY_COLLECTIONS, type StoredRecord } from './store.ts';

const VERSION_MAX_AGE_MS = 250;
const SETTLE_POLL_MS = 100;
const MAX_CONFLICTS = 50;

/**
 * Keeps the stored configuration and the nodes' copies the same. Changes normally go from the store to the nodes, but
 * if the store has lost data, it is restored from a node's copy.
 *
 * After an outage the store may be empty or out of date. Until every node has had time to report its version, the
 * policy is neither served nor changed, since either could replace a policy that protects a stream with one that does
 * not.
 */
export class Configuration {
  readonly store: ConfigurationStore;
  readonly #bus: Bus;
  readonly #directory: Pick<DirectoryStore, 'isRecovering' | 'nodes'>;
  readonly #log: Log;
  readonly #state: Cached<{ version: number; isSettled: boolean }>;
  readonly #updates = new Semaphore(1);
  #policy: Policy | undefined;
  #restoring: Promise<void> | undefined;

  constructor(
    bus: Bus,
    store: ConfigurationStore,
    directory: Pick<DirectoryStore, 'isRecovering' | 'nodes'>,
    log: Log,
  ) {
    this.#bus = bus;
    this.store = store;
    this.#directory = directory;
    this.#log = log;
    this.#state = new Cached(VERSION_MAX_AGE_MS, async () => {
      // Read the version first: if the store loses its data between the two reads, the second then shows it as
      // recovering.
      const { version } = await store.state();
      return { version, isSettled: !(await directory.isRecovering()) && !this.#restoring };
    });
  }

  /** The policy as it is now. Waits out a recovery, for a few seconds at most. */
  async policy(): Promise<Policy> {
    const wakeTimer = new WakeTimer();
    const deadlineMs = performance.now() + RECOVERY_MS + 2000;
    for (;;) {
      const { version, isSettled } = await this.#state.refresh();
      const policy = isSettled ? await this.#policyAt(version) : undefined;
      if (policy && policy.version >= version) return policy;
      if (performance.now() > deadlineMs) throw new Unavailable('control is recovering from an outage');
      await wakeTimer.sleep(SETTLE_POLL_MS);
    }
  }

  /** A policy that may be a moment old, for uses where that does no harm. */
  async recentPolicy(): Promise<Policy> {
    return this.#policyAt((await this.#state.get()).version);
  }

  /**
   * Compares a node's policy with the stored one, and returns the version that the node should hold. Returns undefined
   * during a recovery, or if the store has lost data that the node has, which starts a restore from that node.
   */
  async compare(node: NodeStatus, heldVersion = 0, heldCreatedMs?: number): Promise<number | undefined> {
    let state = await this.#state.get();
    if (heldVersion > state.version) state = await this.#state.refresh();
    const isForked =
      heldVersion !== state.version &&
      wasCreatedEarlier(heldCreatedMs, creationTimeOf(await this.#policyAt(state.version)));
    if (heldVersion <= state.version && !isForked) return state.isSettled ? state.version : undefined;
    this.#restoring ??= this.#restoreFrom(node).finally(() => {
      this.#restoring = undefined;
    });
    return undefined;
  }

  /**
   * Writes the changes that `decide` returns for the current policy. Resolves once every node that answers has the
   * result.
   */
  async update(decide: (policy: Policy) => readonly Change[] | Promise<readonly Change[]>): Promise<void> {
    const version = await this.#updates.run(async () => {
      for (let conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
        const policy = await this.policy();
        const written = await this.store.write([...creationChanges(policy), ...(await decide(policy))], policy.version);
        if (written !== undefined) return written;
      }
      throw new Unavailable('too many changes are being made at once');
    });
    announce(this.#bus, { type: 'configuration.changed' });
    // A node that misses this learns of it with its next heartbeat.
    await askNodes(this.#bus, await this.#directory.nodes().catch(() => []), messages.syncPolicy, { version });
  }

  async #policyAt(version: number): Promise<Policy> {
    if (this.#policy?.version !== version) this.#policy = (await this.store.readPolicy()) as Policy;
    return this.#policy;
  }

  async #restoreFrom(node: NodeStatus): Promise<void> {
    try {
      const held = await fetchPolicy(this.#bus, node);
      const stored = (await this.store.readPolicy()) as Policy;
      const policy = wasCreatedEarlier(creationTimeOf(held), creationTimeOf(stored))
        ? mergeAfterLoss(held, stored)
        : held;
      if (!(await this.store.restore(policy))) return;
      announce(this.#bus, { type: 'configuration.lost', node: node.id });
      this.#log.error(
        { peer: node.id, version: policy.version },
        "the store had lost configuration; a node's copy has been put back, but publish keys need a backup or must be made anew",
      );
    } catch (error) {
      this.#log.error({ peer: node.id, error }, 'the store has lost configuration, and putting it back failed');
    }
  }
}

/** The change that records the configuration's creation time, if this is the first write to the store. */
function creationChanges({ lineage }: Policy): Change[] {
  const record = { id: 'first', startedAtMs: Date.now() };
  return lineage.length === 0 ? [{ collection: 'lineage', id: record.id, record }] : [];
}

/** Merges the policy from before an unnoticed loss of data with what has been configured since. */
function mergeAfterLoss(before: Policy, since: Policy): Policy {
  const union = (older: readonly StoredRecord[], newer: readonly StoredRecord[]) => [
    ...new Map([...older, ...newer].map((record) => [record.id, record])).values(),
  ];
  const records = Object.fromEntries(POLICY_COLLECTIONS.map((name) => [name, union(before[name], since[name])]));
  // Token key generations restart at 0 in an emptied store, so using the newer ones could make revoked tokens valid
  // again.
  const tokenKeys = before.tokenKeys.length > 0 ? before.tokenKeys : since.tokenKeys;
  return {
    ...before,
    ...records,
    tokenKeys,
    lineage: before.lineage,
    version: Math.max(before.version, since.version) + 1,
  };
}

/** A value that is read at most once in `maxAgeMs`, however many ask for it. A failed read is shared too. */
class Cached<T> {
  readonly #read: () => Promise<T>;
  readonly #maxAgeMs: number;
  #value: Promise<T> | undefined;
  #readMs = 0;

  constructor(maxAgeMs: number, read: () => Promise<T>) {
    this.#maxAgeMs = maxAgeMs;
    this.#read = read;
  }

  get(): Promise<T> {
    return this.#value && performance.now() - this.#readMs <= this.#maxAgeMs ? this.#value : this.refresh();
  }

  refresh(): Promise<T> {
    this.#readMs = performance.now();
    this.#value = this.#read();
    return this.#value;
  }
}
