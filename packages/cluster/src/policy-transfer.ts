import type { Bus } from './bus/bus.ts';
import type { ReplyOf } from './messages/call.ts';
import { Policy, policyPage } from './messages/policy.ts';
import { encodeMessage, messageReader } from './messages/wire.ts';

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
export async function fetchPolicy(bus: Bus, node?: string): Promise<Policy> {
  let text = '';
  let version: number | undefined;
  while (text.length < MAX_CHARACTERS) {
    const page = await policyPage.send(bus, { offset: text.length }, { node });
    version ??= page.version;
    if (page.version !== version) throw new Error('the policy changed while it was being read');
    text += page.text;
    if (page.last || page.text === '') return readPolicy(text);
  }
  throw new Error(`the policy is over the limit of ${MAX_CHARACTERS} characters`);
}
