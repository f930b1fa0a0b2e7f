import { EventEmitter } from 'node:events';
import type { Bus } from './bus/bus.ts';
import { IndexedPolicy } from './indexed-policy.ts';
import {
  creationTimeOf,
  type PolicyChange,
  type PolicyNotice,
  type PolicyStep,
  policyHeld,
  policyNotice,
  policyPage,
  policySteps,
  syncPolicy,
  wasCreatedEarlier,
} from './messages/policy.ts';
import { fetchPolicy, ifUnserved, policyPageOf } from './policy-pages.ts';

/** Steps past this many are dropped, and fetched when their turn comes. */
const MAX_EARLY_STEPS = 200;

/**
 * A node's copy of the policy. It only ever moves to a newer one, so lost or stale data cannot unprotect a stream.
 *
 * It follows the steps that control publishes, asks for any that it has missed, and fetches the whole policy only at
 * the start, or when control no longer has those steps. In each case `change` tells what differs from the copy before.
 */
export class NodePolicy extends EventEmitter<{ change: [policy: IndexedPolicy, changes: readonly PolicyChange[]] }> {
  readonly #bus: Bus;
  readonly #nodeId: string;
  /** Steps that came before the copy had reached the version that they start from, by that version. */
  readonly #early = new Map<number, PolicyStep>();
  /** The version that each control replica is waiting to hear of. */
  readonly #awaited = new Map<string, number>();
  readonly #turn = Math.random();
  #current: IndexedPolicy | undefined;
  #fetching: Promise<void> | undefined;

  constructor(bus: Bus, nodeId: string) {
    super();
    this.#bus = bus;
    this.#nodeId = nodeId;
    policyNotice.subscribe(bus, (notice) => this.#onNotice(notice));
    const confirm = async ({ version }: { version: number }) => {
      await this.sync(version);
      if (!this.#has(version)) throw new Error('this node keeps a policy that the store has lost');
      return {};
    };
    syncPolicy.serve(bus, confirm, nodeId);
    // Control restores its configuration from here if the store loses it.
    policyPage.serve(bus, ({ offset }) => policyPageOf(this.#require(), offset), nodeId);
  }

  /** Undefined until the first has arrived. Until then the node must admit nobody. */
  get current(): IndexedPolicy | undefined {
    return this.#current;
  }

  /** Brings the copy up to date, unless it is at least as new as `version`. */
  async sync(version: number): Promise<void> {
    // A fetch that is under way may have started before that version was written.
    if (!this.#has(version)) await this.#fetching?.catch(() => undefined);
    if (this.#has(version)) return;
    this.#fetching ??= this.#fetch().finally(() => {
      this.#fetching = undefined;
    });
    await this.#fetching;
  }

  #has(version: number): boolean {
    return this.#current !== undefined && this.#current.version >= version;
  }

  #onNotice({ version, step, replica, spreadMs }: PolicyNotice): void {
    if (step && this.#has(step.from)) this.#follow(step);
    else if (step && this.#early.size < MAX_EARLY_STEPS) this.#early.set(step.from, step);

    // Each node has its own moment in every period, so control gets an even flow of one answer a node and period.
    const waitMs = spreadMs - ((performance.now() + this.#turn * spreadMs) % spreadMs);
    if (!this.#awaited.has(replica)) setTimeout(() => void this.#answer(replica), waitMs).unref();
    this.#awaited.set(replica, version);
  }

  async #answer(replica: string): Promise<void> {
    const version = this.#awaited.get(replica) ?? 0;
    this.#awaited.delete(replica);
    // A node fetches its first policy only once control has let it in. After a failure, the next heartbeat tries again.
    await (this.#current ? this.sync(version) : this.#fetching)?.catch(() => undefined);
    if (this.#current) policyHeld.publish(this.#bus, { node: this.#nodeId, version: this.#current.version }, replica);
  }

  async #fetch(): Promise<void> {
    while (this.#current) {
      const from = this.#current.version;
      const reply = await policySteps.send(this.#bus, { from }).catch(ifUnserved);
      if (!reply?.steps) break;
      for (const step of reply.steps) this.#follow(step);
      if (reply.last || this.#current.version === from) return;
    }
    const whole = await fetchPolicy(this.#bus);
    if (this.#has(whole.version)) return;
    const changes = (this.#current ?? IndexedPolicy.of({})).changesTo(whole);
    this.#adopt(this.#current?.with({ version: whole.version, changes }) ?? IndexedPolicy.of(whole), changes);
  }

  #follow(step: PolicyStep): void {
    if (step.from === this.#current?.version) this.#adopt(this.#current.with(step), step.changes);
  }

  /** Makes `policy` the copy, together with the early steps that follow on from it. */
  #adopt(policy: IndexedPolicy, changes: readonly PolicyChange[]): void {
    const next = this.#early.get(policy.version);
    for (const from of this.#early.keys()) if (from <= policy.version) this.#early.delete(from);
    if (next) {
      this.#adopt(policy.with(next), [...changes, ...next.changes]);
    } else if (!this.#has(policy.version) && !this.#isOfLaterStore(policy)) {
      this.#current = policy;
      this.emit('change', policy, changes);
    }
  }

  #isOfLaterStore(policy: IndexedPolicy): boolean {
    if (policy.lists.lineage === this.#current?.lists.lineage) return false;
    return wasCreatedEarlier(creationTimeOf(this.#current), creationTimeOf(policy));
  }

  #require(): IndexedPolicy {
    if (!this.#current) throw new Error('this node has no policy yet');
    return this.#current;
  }
}
