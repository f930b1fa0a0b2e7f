import { encodeMessage, type messages, PAGE_CHARACTERS, policyPageOf, type ReplyOf } from '@headwater/cluster';
import { coalesced } from './coalesced.ts';
import type { Configuration } from './configuration.ts';

type Page = ReplyOf<typeof messages.policyPage>;

/** A replica of release 0.1.0 is taken to be running for this long after the last sign of one. */
const RELEASED_REPLICA_MS = 10_000;

/** Never a whole page. */
const firstPageLength = (version: number) => PAGE_CHARACTERS / 2 + (version % (PAGE_CHARACTERS / 2));

/**
 * Pages for nodes of release 0.1.0. Such a node asks any replica for each page, by its offset alone, and starts again
 * if the pages' versions differ. So the first page's length is made to depend on the version, and every later offset
 * then shows which version the node is reading.
 *
 * A replica of that release cuts whole pages, from a text with the records in Redis's order. Joined to ours, they could
 * make a policy that parses and lacks records. So our pages carry a version that none of its pages does, and while it
 * is running we serve its text in place of our own.
 */
export class ReleasedPages {
  readonly #configuration: Configuration;
  #releasedReplicaSeenMs = Number.NEGATIVE_INFINITY;
  #released: { version: number; text: string } | undefined;

  readonly #readReleased = coalesced(async () => {
    const { version } = await this.#configuration.policy();
    if (this.#released?.version === version) return this.#released;
    const policy = await this.#configuration.store.readPolicy();
    if (policy.version < version) throw new Error('the store has lost data');
    this.#released = { version: policy.version, text: encodeMessage(policy) };
    return this.#released;
  });

  constructor(configuration: Configuration) {
    this.#configuration = configuration;
  }

  async at(offset: number): Promise<Page> {
    const remainder = offset % PAGE_CHARACTERS;
    if (offset > 0 && remainder === 0) this.#releasedReplicaSeenMs = performance.now();
    if (remainder === 0 && performance.now() - this.#releasedReplicaSeenMs < RELEASED_REPLICA_MS) {
      const { version, text } = await this.#readReleased();
      const end = offset + PAGE_CHARACTERS;
      return { version, text: text.slice(offset, end), last: end >= text.length };
    }
    const latest = await this.#configuration.policy();
    const policy =
      this.#configuration.history.findLatest((version) => firstPageLength(version) === remainder) ?? latest;
    const page = policyPageOf(policy, offset, offset === 0 ? firstPageLength(policy.version) : PAGE_CHARACTERS);
    return { ...page, version: Number.MAX_SAFE_INTEGER - page.version };
  }
}
