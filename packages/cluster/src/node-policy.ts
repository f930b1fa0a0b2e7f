import { EventEmitter } from 'node:events';
import type { Bus } from './bus/bus.ts';
import type { ReplyOf } from './messages/call.ts';
import { creationTimeOf, Policy, policyPage, syncPolicy, wasCreatedEarlier } from './messages/policy.ts';
import type { NodeStatus } from './messages/shapes.ts';
import { encodeMessage, messageReader } from './messages/wire.ts';
import { allowanceMs, CALL_TIMEOUT_MS } from './timing.ts';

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

/** Even if every character needs an escape, a page stays under NATS's 1 MiB message limit. */
const PAGE_CHARACTERS = 128 * 1024;
const MAX_CHARACTERS = 256 * 1024 * 1024;

const readPolicy = messageReader('the policy', Policy);
const encoded = new WeakMap<Policy, string>();

export function policyPageOf(policy: Policy, offset: number): ReplyOf<typeof policyPage> {
  const text = encoded.get(policy) ?? encodeMessage(policy);
  encoded.set(policy, text);
  const end = offset + PAGE_CHARACTERS;
  return { version: policy.version, text: text.slice(offset, end), last: end >= text.length };
}

/** Gets the whole policy from control, or from the given node. */
export async function fetchPolicy(bus: Bus, node?: Pick<NodeStatus, 'id' | 'roundTripMs'>): Promise<Policy> {
  // TCP needs several round trips to send a full page, so each end's allowance counts twice. The bus adds its own once.
  const timeoutMs = CALL_TIMEOUT_MS + allowanceMs(bus.roundTripMs) + 2 * allowanceMs(node?.roundTripMs);
  let text = '';
  let version: number | undefined;
  while (text.length < MAX_CHARACTERS) {
    const page = await policyPage.send(bus, { offset: text.length }, { node: node?.id, timeoutMs });
    version ??= page.version;
    if (page.version !== version) throw new Error('the policy changed while it was being read');
    text += page.text;
    if (page.last || page.text === '') return readPolicy(text);
  }
  throw new Error(`the policy is over the limit of ${MAX_CHARACTERS} characters`);
}
