import { EventEmitter } from 'node:events';
import type { Bus } from './bus/bus.ts';
import { creationTimeOf, type Policy, policyPage, syncPolicy, wasCreatedEarlier } from './messages/policy.ts';
import { fetchPolicy, policyPageOf } from './policy-transfer.ts';

/** A node's copy of the policy. It only ever moves to a newer one, so lost or stale data cannot unprotect a stream. */
export class NodePolicy extends EventEmitter<{ change: [policy: Policy] }> {
  readonly #bus: Bus;
  #current: Policy | undefined;
  #fetching: Promise<void> | undefined;

  constructor(bus: Bus, nodeId: string) {
    super();
    this.#bus = bus;
    syncPolicy.serve(bus, ({ version }) => this.sync(version).then(() => ({})), nodeId);
    // Control restores its configuration from here if the store loses it.
    policyPage.serve(bus, ({ offset }) => policyPageOf(this.#require(), offset), nodeId);
  }

  /** Undefined until the first has arrived. Until then the node must admit nobody. */
  get current(): Policy | undefined {
    return this.#current;
  }

  /** Fetches the policy, unless the copy is at least as new as `version`. */
  async sync(version: number): Promise<void> {
    // A fetch that is under way may have started before that version was written.
    await this.#fetching?.catch(() => undefined);
    if (this.#current && this.#current.version >= version) return;
    this.#fetching ??= this.#fetch().finally(() => {
      this.#fetching = undefined;
    });
    await this.#fetching;
  }

  async #fetch(): Promise<void> {
    const policy = await fetchPolicy(this.#bus);
    if (this.#current && policy.version <= this.#current.version) return;
    if (wasCreatedEarlier(creationTimeOf(this.#current), creationTimeOf(policy))) return;
    this.#current = policy;
    this.emit('change', policy);
  }

  #require(): Policy {
    if (!this.#current) throw new Error('this node has no policy yet');
    return this.#current;
  }
}
