/** Sends a whole policy as slices of one encoded message, which may outgrow what NATS carries. */
import { type Bus, BusError } from './bus/bus.ts';
import type { IndexedPolicy } from './indexed-policy.ts';
import type { ReplyOf } from './messages/call.ts';
import { POLICY_COLLECTIONS, Policy, policyPage, policySnapshot } from './messages/policy.ts';
import type { NodeStatus } from './messages/shapes.ts';
import { encodeMessage, messageReader } from './messages/wire.ts';
import { allowanceMs, CALL_TIMEOUT_MS } from './timing.ts';

type Page = ReplyOf<typeof policyPage>;

/** Even if every character needs an escape, a page stays under NATS's 1 MiB message limit. */
export const PAGE_CHARACTERS = 128 * 1024;
const MAX_CHARACTERS = 256 * 1024 * 1024;

const readPolicy = messageReader('the policy', Policy);
const encodedChunks = new WeakMap<object, string>();

/** Encodes no more of the policy than it has to, and each chunk of records once, whichever versions share it. */
export function policyPageOf(policy: IndexedPolicy, offset: number, characters = PAGE_CHARACTERS): Page {
  const { version } = policy;
  const end = offset + characters;
  let text = '';
  let position = 0;
  for (const piece of piecesOf(policy)) {
    if (position >= end) return { version, text, last: false };
    text += piece.slice(Math.max(0, offset - position), end - position);
    position += piece.length;
  }
  return { version, text, last: position <= end };
}

/** Joined, they are `encodeMessage(policy)`. */
function* piecesOf({ version, lists }: IndexedPolicy): Generator<string> {
  const closing = '}}';
  yield encodeMessage({ version }).slice(0, -closing.length);
  for (const name of POLICY_COLLECTIONS) {
    yield `,"${name}":[`;
    for (const [index, chunk] of lists[name].chunks.entries()) {
      const text = encodedChunks.get(chunk) ?? JSON.stringify(chunk).slice(1, -1);
      encodedChunks.set(chunk, text);
      if (index > 0) yield ',';
      yield text;
    }
    yield ']';
  }
  yield closing;
}

/** Gets the whole policy from control, or from the given node. */
export async function fetchPolicy(bus: Bus, node?: Pick<NodeStatus, 'id' | 'roundTripMs'>): Promise<Policy> {
  // TCP needs several round trips to send a full page, so each end's allowance counts twice. The bus adds its own once.
  const timeoutMs = CALL_TIMEOUT_MS + allowanceMs(bus.roundTripMs) + 2 * allowanceMs(node?.roundTripMs);
  const first = node ? undefined : await policySnapshot.send(bus, { offset: 0 }, { timeoutMs }).catch(ifUnserved);
  if (!first) return joinPages((offset) => policyPage.send(bus, { offset }, { node: node?.id, timeoutMs }));
  const { version, replica } = first;
  return joinPages((offset) =>
    offset === 0 ? first : policySnapshot.send(bus, { offset, version }, { node: replica, timeoutMs }),
  );
}

/** Turns the failure of a call that control of release 0.1.0 does not serve into undefined. */
export function ifUnserved(error: unknown): undefined {
  if (!(error instanceof BusError && error.reason === 'nobody')) throw error;
}

async function joinPages(pageAt: (offset: number) => Page | Promise<Page>): Promise<Policy> {
  let text = '';
  let version: number | undefined;
  while (text.length < MAX_CHARACTERS) {
    const page = await pageAt(text.length);
    version ??= page.version;
    if (page.version !== version) throw new Error('the policy changed while it was being read');
    text += page.text;
    if (page.last || page.text === '') return readPolicy(text);
  }
  throw new Error(`the policy is over the limit of ${MAX_CHARACTERS} characters`);
}
