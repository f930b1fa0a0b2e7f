import {
  creationTimeOf,
  IndexedPolicy,
  POLICY_COLLECTIONS,
  type PolicyChange,
  type PolicyStep,
} from '@headwater/cluster';
import { coalesced } from './coalesced.ts';
import type { ConfigurationStore } from './store.ts';

/** A node that has missed more changes than this fetches the whole policy. Each version kept costs a few kilobytes. */
const MAX_VERSIONS = 1000;
/** With room for encryption, under NATS's 1 MiB message limit. */
export const MAX_STEP_BYTES = 512 * 1024;

export const bytesOf = (step: PolicyStep) => Buffer.byteLength(JSON.stringify(step));

interface Version {
  readonly policy: IndexedPolicy;
  /** The step to the version after, unless this is the latest or that step is too large to send. */
  next?: PolicyStep | undefined;
}

/** One replica's copy of the stored policy, with the versions that led up to it. */
export class PolicyHistory {
  readonly #store: ConfigurationStore;
  /** Oldest first. */
  readonly #versions = new Map<number, Version>();
  #latest: Version | undefined;

  /** Resolves to the policy as the store has it now. */
  readonly refresh = coalesced(async () => {
    const followed = this.#latest && (await this.#follow(this.#latest.policy, (...next) => this.#add(...next)));
    return followed ?? this.#reload();
  });

  constructor(store: ConfigurationStore) {
    this.#store = store;
  }

  get latest(): IndexedPolicy | undefined {
    return this.#latest?.policy;
  }

  at(version: number): IndexedPolicy | undefined {
    return this.#versions.get(version)?.policy;
  }

  findLatest(matches: (version: number) => boolean): IndexedPolicy | undefined {
    return [...this.#versions.values()].findLast(({ policy }) => matches(policy.version))?.policy;
  }

  /** As many steps as fit one message. None at all if the way on from that version is not known. */
  stepsFrom(from: number): { steps?: PolicyStep[]; last: boolean } {
    const steps: PolicyStep[] = [];
    let version = this.#versions.get(from);
    for (let bytes = 0; version !== this.#latest; version = this.#versions.get(version.next.version)) {
      if (!version?.next) return { last: true };
      bytes += bytesOf(version.next);
      if (bytes > MAX_STEP_BYTES) return { steps, last: false };
      steps.push(version.next);
    }
    return { steps, last: true };
  }

  /** Applies the store's steps to `start`. Undefined if they do not lead to the store's version. */
  async #follow(start: IndexedPolicy, onStep: (policy: IndexedPolicy, changes: PolicyChange[]) => void) {
    for (let policy = start; ; ) {
      const { version, steps } = await this.#store.stepsAfter(policy.version);
      for (const step of steps) {
        if (step.from !== policy.version) return undefined;
        policy = policy.with(step);
        onStep(policy, step.changes);
      }
      if (policy.version === version) return policy;
      if (steps.length === 0) return undefined;
    }
  }

  /** Reads every record, and keeps what differs from the copy as one step. */
  async #reload(): Promise<IndexedPolicy> {
    const before = this.latest ?? IndexedPolicy.of({});
    const { policy, changes } = (await this.#scan(before)) ?? (await this.#readAtOnce(before));
    // No step may lead a node into a store that has lost data.
    const hasLostData = policy.version <= before.version || creationTimeOf(policy) !== creationTimeOf(before);
    if (hasLostData) this.#versions.clear();
    this.#add(policy, changes);
    return policy;
  }

  /** The steps that were taken during the scan correct it. Undefined if the store changed without leaving any. */
  async #scan(before: IndexedPolicy) {
    const { version, lostAtMs } = await this.#store.state();
    const changes: PolicyChange[] = [];
    let scanned = before;
    const apply = (found: PolicyChange[]) => {
      scanned = scanned.with({ version, changes: found });
      for (const change of found) changes.push(change);
    };
    for (const collection of POLICY_COLLECTIONS) {
      const ids = new Set<string>();
      for await (const records of this.#store.scan(collection)) {
        for (const { id } of records) ids.add(id);
        apply(scanned.changesToSet(collection, records));
      }
      apply(before.changesToKeep(collection, ids));
    }
    const policy = await this.#follow(scanned, (_, later) => changes.push(...later));
    // A store that is emptied and restored can end at the version that it had before.
    return policy && (await this.#store.state()).lostAtMs === lostAtMs ? { policy, changes } : undefined;
  }

  async #readAtOnce(before: IndexedPolicy) {
    const whole = await this.#store.readPolicy();
    const changes = before.changesTo(whole);
    return { policy: before.with({ version: whole.version, changes }), changes };
  }

  #add(policy: IndexedPolicy, changes: PolicyChange[]): void {
    if (this.#latest) {
      const step = { from: this.#latest.policy.version, version: policy.version, changes };
      if (bytesOf(step) <= MAX_STEP_BYTES) this.#latest.next = step;
    }
    this.#latest = { policy };
    this.#versions.set(policy.version, this.#latest);
    const [oldest = 0] = this.#versions.keys();
    if (this.#versions.size > MAX_VERSIONS) this.#versions.delete(oldest);
  }
}
