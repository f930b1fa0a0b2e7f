import {
  announce,
  type Bus,
  creationTimeOf,
  fetchPolicy,
  type IndexedPolicy,
  type NodeStatus,
  POLICY_COLLECTIONS,
  type Policy,
  type PolicyStep,
  RECOVERY_MS,
  wasCreatedEarlier,
} from '@headwater/cluster';
import { type Log, Semaphore, WakeTimer } from '@headwater/runtime';
import type { DirectoryStore } from '../directory/store.ts';
import { Unavailable } from '../unavailable.ts';
import { PolicyHistory } from './policy-history.ts';
import { Rollout } from './rollout.ts';
import {
  type Change,
  type ConfigurationStore,
  type KeyRecord,
  policyChangesIn,
  type StoredRecord,
  type StoreState,
} from './store.ts';

const VERSION_MAX_AGE_MS = 250;
const SETTLE_POLL_MS = 100;
const MAX_CONFLICTS = 50;

type Decide = (policy: IndexedPolicy) => readonly Change[] | Promise<readonly Change[]>;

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
  readonly history: PolicyHistory;
  readonly log: Log;
  readonly #bus: Bus;
  readonly #rollout: Rollout;
  readonly #state: Cached<StoreState & { isSettled: boolean }>;
  readonly #updates = new Semaphore(1);
  #lastState: StoreState | undefined;
  #restoring: Promise<void> | undefined;

  constructor(
    bus: Bus,
    store: ConfigurationStore,
    directory: Pick<DirectoryStore, 'isRecovering' | 'nodes' | 'nodeIds'>,
    log: Log,
  ) {
    this.#bus = bus;
    this.store = store;
    this.history = new PolicyHistory(store);
    this.log = log;
    this.#rollout = new Rollout(bus, directory);
    this.#state = new Cached(VERSION_MAX_AGE_MS, async () => {
      // Read the version first: if the store loses its data between the two reads, the second then shows it as
      // recovering.
      const state = await store.state();
      void this.#checkForLostKeys(state);
      return { ...state, isSettled: !(await directory.isRecovering()) && !this.#restoring };
    });
  }

  /** The policy as it is now. Waits out a recovery, for a few seconds at most. */
  async policy(): Promise<IndexedPolicy> {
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
  async recentPolicy(): Promise<IndexedPolicy> {
    const { version } = await this.#state.get();
    return (this.history.at(version) && this.history.latest) ?? this.history.refresh();
  }

  /**
   * Compares a node's policy with the stored one, and returns the version that the node should hold. Returns undefined
   * during a recovery, or if the store has lost data that the node has, which starts a restore from that node.
   */
  async compare(node: NodeStatus, heldVersion = 0, heldCreatedMs?: number): Promise<number | undefined> {
    let state = await this.#state.get();
    if (heldVersion > state.version) state = await this.#state.refresh();
    const isForked = heldVersion !== state.version && wasCreatedEarlier(heldCreatedMs, state.createdMs);
    if (heldVersion <= state.version && !isForked) return state.isSettled ? state.version : undefined;
    this.#restoring ??= this.#restoreFrom(node).finally(() => {
      this.#restoring = undefined;
    });
    return undefined;
  }

  /**
   * Writes the changes that `decide` returns for the current policy, and takes them to the nodes. Resolves to the ids
   * of the nodes that have not confirmed them.
   */
  async update(decide: Decide): Promise<string[]> {
    const step = await this.write(async (policy) => [...creationChanges(policy), ...(await decide(policy))]);
    announce(this.#bus, { type: 'configuration.changed' });
    return step.changes.length > 0 ? this.#rollout.run(step.version, step) : [];
  }

  /** A new key depends on no other change, so it need not wait its turn, and a store can save many at once. */
  async addKey(record: KeyRecord): Promise<void> {
    const changes: Change[] = [{ collection: 'keys', id: record.id, record }];
    const { lineage, version } = await this.policy();
    const isWritten = lineage.length > 0 && (await this.store.write(changes, version)) !== undefined;
    if (isWritten) announce(this.#bus, { type: 'configuration.changed' });
    else await this.update(() => changes);
  }

  /** Writes what `decide` returns, and tells nobody. If the policy changes meanwhile, `decide` is asked again. */
  write(decide: Decide): Promise<PolicyStep> {
    return this.#updates.run(async () => {
      for (let conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
        const policy = await this.policy();
        const changes = await decide(policy);
        const version = changes.length > 0 ? await this.store.write(changes, policy.version) : policy.version;
        if (version !== undefined) return { from: policy.version, version, changes: policyChangesIn(changes) };
      }
      throw new Unavailable('too many changes are being made at once');
    });
  }

  /** The ids of the nodes that do not confirm the policy as it is now. */
  async unconfirmed(): Promise<string[]> {
    return this.#rollout.run((await this.policy()).version);
  }

  async #policyAt(version: number): Promise<IndexedPolicy> {
    const { latest } = this.history;
    return latest?.version === version ? latest : this.history.refresh();
  }

  /** Nodes hold no keys, so only control can see that the store has gone back to before some were made. */
  async #checkForLostKeys(state: StoreState): Promise<void> {
    const last = this.#lastState;
    this.#lastState = state;
    if (state.version !== last?.version || state.revision >= last.revision) return;
    try {
      await this.store.noteLoss();
      announce(this.#bus, { type: 'configuration.lost' });
      this.log.error({}, 'the store has lost the latest publish keys, which need a backup or must be made anew');
    } catch {
      // The next read of the state tries again.
      this.#lastState = last;
    }
  }

  async #restoreFrom(node: NodeStatus): Promise<void> {
    try {
      const held = await fetchPolicy(this.#bus, node);
      const stored = await this.store.readPolicy();
      const policy = wasCreatedEarlier(creationTimeOf(held), creationTimeOf(stored))
        ? mergeAfterLoss(held, stored)
        : held;
      if (!(await this.store.restore(policy))) return;
      announce(this.#bus, { type: 'configuration.lost', node: node.id });
      this.log.error(
        { peer: node.id, version: policy.version },
        "the store had lost configuration; a node's copy has been put back, but publish keys need a backup or must be made anew",
      );
    } catch (error) {
      this.log.error({ peer: node.id, error }, 'the store has lost configuration, and putting it back failed');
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
