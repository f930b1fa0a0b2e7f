import { EventEmitter } from 'node:events';
import { type Bus, CALL_TIMEOUT_MS, type Claim, messages, type ReplyOf, type RequestOf } from '@headwater/cluster';
import { type AvailableNodes, addressOf } from './available-nodes.ts';
import { rendezvous } from './rendezvous.ts';
import type { DirectoryStore, Removed } from './store.ts';
import { judgeOwner } from './takeover.ts';

type Messages = typeof messages;
type Request<Name extends keyof Messages> = RequestOf<Messages[Name]>;
type Reply<Name extends keyof Messages> = Promise<ReplyOf<Messages[Name]>>;

export interface DirectoryEvents {
  claimAnswered: [outcome: ReplyOf<Messages['claim']>['outcome']];
  claimed: [claim: Claim];
  released: [claim: Claim];
  nodeGone: [id: string, reason: 'left' | 'dead'];
}

/** Control's side of the claim protocol. All its state is in the store, so any replica can answer any request. */
export class Directory extends EventEmitter<DirectoryEvents> {
  readonly #bus: Bus;
  readonly #store: DirectoryStore;
  readonly #availableNodes: AvailableNodes;

  constructor(bus: Bus, store: DirectoryStore, availableNodes: AvailableNodes) {
    super();
    this.#bus = bus;
    this.#store = store;
    this.#availableNodes = availableNodes;
  }

  async heartbeat({ node, digest, highestEpoch }: Request<'heartbeat'>): Reply<'heartbeat'> {
    const stored = await this.#store.heartbeat(node, highestEpoch);
    if (stored.duplicate) return { duplicate: true };
    return stored.digest === digest ? {} : { reportAsOfMs: stored.nowMs };
  }

  async report({ node, asOfMs, claims, last }: Request<'report'>): Reply<'report'> {
    const { adopted, outranking } = await this.#store.confirm(claims);
    for (const claim of adopted) this.#announceClaim(claim);
    // Keep recent claims: the node may have left one out of its report only because our grant had not yet reached it.
    if (last) this.#announceReleases(await this.#store.prune(node, asOfMs - CALL_TIMEOUT_MS));
    return { outranking };
  }

  async leave({ node, startedAtMs }: Request<'leave'>): Reply<'leave'> {
    this.#announceRemoved(await this.#store.leave(node, startedAtMs), 'left');
    return {};
  }

  async sweep(): Promise<void> {
    this.#announceRemoved(await this.#store.sweep(), 'dead');
  }

  async claim(request: Request<'claim'>): Reply<'claim'> {
    const reply = await this.#decide(request);
    this.emit('claimAnswered', reply.outcome);
    return reply;
  }

  async release({ path, epoch }: Request<'release'>): Reply<'release'> {
    const claim = await this.#store.release(path, epoch);
    if (claim) this.#announceReleases([claim]);
    return {};
  }

  async locate({ path, node, region, highestEpoch, avoid }: Request<'locate'>): Reply<'locate'> {
    const { claim, owner, recovering } = await this.#store.lookup(path);
    if (!claim || !owner || claim.epoch < highestEpoch) {
      if (recovering) throw new Error('the directory is being rebuilt');
      if (claim && claim.epoch < highestEpoch) await this.#void(claim);
      return {};
    }
    const edges = this.#availableNodes.open('edge').get(region) ?? [];
    const usable = edges.filter(({ id }) => !avoid.includes(id));
    const puller = rendezvous(path, usable);
    const via = puller && puller.id !== node ? addressOf(puller) : undefined;
    return { location: { epoch: claim.epoch, origin: addressOf(owner), via } };
  }

  /** While `recovering`, a path with no location may still be live. */
  async recheck({ paths, node, region }: Request<'recheck'>) {
    const { claims, recovering } = await this.#store.lookupMany(paths);
    const edges = this.#availableNodes.open('edge').get(region) ?? [];
    const locationOf = ({ path, epoch, node: origin }: Claim) => {
      const puller = rendezvous(path, edges)?.id;
      return { epoch, origin, via: puller === node ? undefined : puller };
    };
    return { locations: claims.map((claim) => claim && locationOf(claim)), recovering };
  }

  async #decide({ path, node, publishId, attempt, highestEpoch, resuming, rival }: Request<'claim'>): Reply<'claim'> {
    const wanted = { path, node, publishId, attempt, highestEpoch, resuming };
    let result = await this.#store.claim({ ...wanted, displace: rival?.replace ? rival.epoch : undefined });
    if (result.outcome === 'held') {
      const { epoch } = result.claim;
      if (result.claim.publishId === publishId) return { outcome: 'held', epoch };
      const { owner } = await this.#store.lookup(path);
      const waitedMs = rival?.epoch === epoch ? rival.waitedMs : 0;
      const verdict = await judgeOwner(this.#bus, result.claim, waitedMs, owner?.roundTripMs);
      if (verdict !== 'yields') return { outcome: verdict, epoch };
      result = await this.#store.claim({ ...wanted, displace: epoch });
    }
    if (result.outcome !== 'granted') return { outcome: 'wait' };
    this.#announceClaim(result.claim);
    return { outcome: 'granted', epoch: result.claim.epoch };
  }

  /**
   * Removes a claim whose epoch is lower than one that an edge has seen. An owner that missed being replaced can report
   * such a claim back into the directory, and no edge would pull from it.
   */
  async #void(claim: Claim): Promise<void> {
    messages.ownerChanged.publish(this.#bus, { voidedEpoch: claim.epoch }, claim.path);
    await this.release(claim);
  }

  #announceClaim(claim: Claim): void {
    messages.ownerChanged.publish(this.#bus, { claim }, claim.path);
    this.emit('claimed', claim);
  }

  #announceReleases(claims: readonly Claim[]): void {
    for (const claim of claims) {
      messages.ownerChanged.publish(this.#bus, {}, claim.path);
      this.emit('released', claim);
    }
  }

  #announceRemoved({ nodes, claims }: Removed, reason: 'left' | 'dead'): void {
    for (const id of nodes) this.emit('nodeGone', id, reason);
    this.#announceReleases(claims);
  }
}
