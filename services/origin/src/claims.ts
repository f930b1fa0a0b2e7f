import {
  type Bus,
  type Claim,
  type LocalClaims,
  messages,
  type ReplyOf,
  type RequestOf,
  YIELD_AFTER_MS,
} from '@headwater/cluster';
import { type Hub, type Publisher, Refusal } from '@headwater/hub';
import type { ClaimRequest, Ingest } from '@headwater/node';
import { messageOf, WakeTimer } from '@headwater/runtime';

/** As much of a publisher as its claim needs. */
export type Claimant = Pick<Publisher, 'signal' | 'silentMs' | 'live' | 'closed' | 'goLive' | 'onClose' | 'close'>;

interface Holding {
  claim: Claim;
  readonly publisher: Claimant;
  readonly request: ClaimRequest;
  readonly grantedMs: number;
  closedMs?: number;
}

const ASK_AGAIN_MS = 100;
/** Long enough to outlast one hung control replica. After that a publisher is better off knowing. */
const UNREACHABLE_MS = 2000;

/** A push whose link has merely broken is back within this time, and must not find its path given to a standby. */
const PUSH_RETURN_MS = 500;
/** A push that has moved to another origin is closed here after this long, if its edge has not ended it. */
const HANDOVER_MS = 10_000;
/** A publish that ends just after it has moved here stays listed this long, so that pullers can fetch its last frames. */
export const AFTER_MOVE_MS = 3000;

/** The paths that this origin owns: how it gets them, answers for them, and lets them go. */
export class Claims implements Ingest, LocalClaims {
  readonly localClaims = this;
  readonly #bus: Bus;
  readonly #nodeId: string;
  readonly #hub: Hub | undefined;
  readonly #holdings = new Map<string, Holding>();
  /** Requests that control may have granted without our knowing yet. */
  readonly #asking = new Set<ClaimRequest>();

  constructor({ bus, id, hub }: { readonly bus: Bus; readonly id: string; readonly hub?: Hub }) {
    this.#hub = hub;
    this.#bus = bus;
    this.#nodeId = id;
    messages.probe.serve(bus, ({ path, publishId }) => this.#describe(path, publishId), id);
  }

  list(): Claim[] {
    return [...this.#holdings.values()].map(({ claim }) => claim);
  }

  async acquire(publisher: Claimant, request: ClaimRequest): Promise<number> {
    this.#asking.add(request);
    try {
      const { path, publishId, attempt } = request;
      const epoch = await this.#ask(publisher.signal, request);
      this.#hold({
        claim: { path, node: this.#nodeId, epoch, publishId, attempt },
        publisher,
        request,
        grantedMs: performance.now(),
      });
      return epoch;
    } finally {
      this.#asking.delete(request);
    }
  }

  learn(claim: Claim): void {
    const holding = this.#holdings.get(claim.path);
    if (!holding || claim.epoch <= holding.claim.epoch) return;
    const { node, publishId, attempt } = holding.claim;
    if (claim.node !== node || claim.publishId !== publishId || claim.attempt !== attempt) {
      this.#giveWay(holding, claim);
      return;
    }
    // A repeat of our own request was granted anew, by a directory that had lost the first grant.
    holding.claim = claim;
    if (holding.publisher.live) holding.publisher.goLive(claim.epoch);
  }

  #giveWay({ claim, publisher }: Holding, winner: Claim): void {
    const close = () => publisher.close(lostTo(winner, claim));
    if (winner.publishId !== claim.publishId || winner.node === claim.node) {
      close();
      return;
    }
    // The last frames before the move are still on their way. The edge ends the push when it has sent them.
    this.#holdings.delete(claim.path);
    const timer = setTimeout(close, HANDOVER_MS);
    publisher.onClose(() => clearTimeout(timer));
  }

  async #ask(signal: AbortSignal, { replace, ended: _ended, ...request }: ClaimRequest): Promise<number> {
    const wakeTimer = new WakeTimer(signal);
    let rival: { epoch: number; sinceMs: number } | undefined;
    let answeredMs = performance.now();
    for (;;) {
      signal.throwIfAborted();
      const asked: RequestOf<typeof messages.claim> = { ...request, node: this.#nodeId };
      if (rival) {
        asked.rival = { epoch: rival.epoch, waitedMs: Math.round(performance.now() - rival.sinceMs), replace };
      }
      const reply = await messages.claim.send(this.#bus, asked).catch((cause) => {
        if (performance.now() - answeredMs < UNREACHABLE_MS) return undefined;
        throw new Refusal(`the cluster cannot take a new publish now: ${messageOf(cause)}`, {
          reason: 'unavailable',
          cause,
        });
      });
      if (reply) answeredMs = performance.now();
      if (reply?.outcome === 'granted' && reply.epoch !== undefined) return reply.epoch;

      if (reply?.epoch !== undefined && reply.epoch !== rival?.epoch) {
        rival = { epoch: reply.epoch, sinceMs: performance.now() };
        // Replacing names its victim, so that a request that arrives late cannot unseat someone newer.
        if (replace) continue;
      }
      // A publisher that has left, and may be this newcomer, seems well for two ticks. Control waits out short ones only.
      const noticeMs = 2.25 * (this.#hub?.tickMsOf(request.path) ?? 0);
      if (reply?.outcome === 'held' && (!asked.rival || asked.rival.waitedMs >= noticeMs)) {
        throw new Refusal('the stream is already being published', { reason: 'taken' });
      }
      await wakeTimer.sleep(ASK_AGAIN_MS);
    }
  }

  #hold(holding: Holding): void {
    const { path, epoch } = holding.claim;
    const previous = this.#holdings.get(path);
    if (previous && previous.claim.epoch >= epoch) throw lostTo(previous.claim, holding.claim);
    if (holding.publisher.closed) {
      this.#release(holding.claim);
      return;
    }
    this.#holdings.set(path, holding);
    // By then the hub has handed the stream over without taking it offline, unless the newcomer has already left.
    if (previous) setTimeout(() => previous.publisher.close(lostTo(holding.claim, previous.claim)));
    const unsubscribe = messages.ownerChanged.subscribe(
      this.#bus,
      ({ claim, voidedEpoch }) => {
        if (claim) this.learn(claim);
        if (voidedEpoch === holding.claim.epoch) holding.publisher.close(lostTo(undefined, holding.claim));
      },
      path,
    );
    const letGo = () => {
      unsubscribe();
      if (this.#holdings.get(path) === holding) this.#holdings.delete(path);
      this.#release(holding.claim);
    };
    holding.publisher.onClose((error) => {
      const mayComeBack = holding.claim.attempt > 0 && !(error instanceof Refusal);
      const listedForMs = holding.request.resuming ? holding.grantedMs + AFTER_MOVE_MS - performance.now() : 0;
      if (!mayComeBack) return letGo();
      holding.closedMs = performance.now();
      setTimeout(letGo, Math.max(PUSH_RETURN_MS, listedForMs));
    });
  }

  #release({ path, epoch }: Claim): void {
    // If this is lost, the next heartbeat's digest shows it.
    messages.release.send(this.#bus, { path, epoch }).catch(() => undefined);
  }

  #describe(path: string, publishId: string): ReplyOf<typeof messages.probe> {
    const holding = this.#holdings.get(path);
    if (holding?.claim.publishId !== publishId) {
      return [...this.#asking].some((request) => request.publishId === publishId) ? { silentMs: 0 } : {};
    }
    const { publisher, request, closedMs } = holding;
    if (closedMs !== undefined && performance.now() - closedMs > PUSH_RETURN_MS) return {};
    if (!publisher.closed && !request.ended) return { silentMs: Math.round(publisher.silentMs) };
    // Control of release 0.1.0 does not know `unsettled`, and makes a newcomer wait only for a silence this long.
    return { unsettled: true, silentMs: YIELD_AFTER_MS - 1 };
  }
}

function lostTo(winner: Claim | undefined, loser: Claim): Refusal {
  const moved = winner?.publishId === loser.publishId;
  return new Refusal(moved ? 'the publish has moved to another link' : 'another publisher has taken the stream over', {
    reason: 'taken',
  });
}
