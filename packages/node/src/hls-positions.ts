import { setTimeout as sleep } from 'node:timers/promises';
import { type Claim, type HlsPosition, messages } from '@headwater/cluster';
import type { Publisher } from '@headwater/hub';
import type { NodeContext } from './context.ts';

type Node = Pick<NodeContext, 'bus' | 'hub' | 'log'>;
/** Undefined until the muxer has a segment. */
type ReadPosition = () => HlsPosition | undefined;

/** A publish that has lost its path has sent its last frames once none has come for a tick and this long. */
const QUIET_MS = 150;
/** A node that is still getting frames answers after this long all the same. */
const SETTLE_MS = 800;
/** A node that has missed a publish answers only now: after all that have not, and before the asker gives up. */
const OUTDATED_MS = 1100;
const SETTLE_POLL_MS = 25;
const FIRST_SEGMENT_POLL_MS = 100;

/** Tells a publish that goes live where the HLS of its path has got to, on whichever nodes it is being watched. */
export class HlsPositions {
  readonly #node: Node;
  readonly #offers = new Map<string, Offer>();

  constructor(node: Node) {
    this.#node = node;
  }

  /** Answers for this node's muxer of `path`, until the returned function is called. */
  offer(path: string, read: ReadPosition): () => void {
    const offer = new Offer(this.#node, path, read);
    this.#offers.set(path, offer);
    return () => {
      offer.close();
      if (this.#offers.get(path) === offer) this.#offers.delete(path);
    };
  }

  /** Where this node's own muxer has got to. */
  local(path: string): HlsPosition | undefined {
    return this.#offers.get(path)?.position;
  }

  /** Undefined if no node packages the path, or none answers in time. Never rejects. */
  async ask({ path, id }: Pick<Publisher, 'path' | 'id'>): Promise<HlsPosition | undefined> {
    const { bus, hub, log } = this.#node;
    const own = this.#offers.get(path);
    // If the stream is still live here, this publish has cut it short, and other nodes may have had more of it.
    if (own?.position && !own.hasMissedPublish(id) && !hub.streams.get(path)?.live) return own.position;

    own?.stopAnswering();
    const asking = messages.hlsPosition.ask(bus, path, { publishId: id });
    own?.startAnswering();
    const answer = await asking.catch((error) => {
      log.warn({ path, session: id, error }, 'no node said where HLS has got to, so its numbers may jump');
      return undefined;
    });
    return furthest(answer, own?.position);
  }
}

export function furthest(one: HlsPosition, other: HlsPosition | undefined): HlsPosition;
export function furthest(one: HlsPosition | undefined, other: HlsPosition | undefined): HlsPosition | undefined;
export function furthest(one: HlsPosition | undefined, other: HlsPosition | undefined): HlsPosition | undefined {
  if (!one || !other) return one ?? other;
  return {
    mediaSequence: Math.max(one.mediaSequence, other.mediaSequence),
    discontinuitySequence: Math.max(one.discontinuitySequence, other.discontinuitySequence),
    seconds: Math.max(one.seconds, other.seconds),
  };
}

/** One muxer's answer to other nodes. */
class Offer {
  readonly #node: Node;
  readonly #path: string;
  readonly #read: ReadPosition;
  readonly #firstSegmentTimer = setInterval(() => this.startAnswering(), FIRST_SEGMENT_POLL_MS).unref();
  #position: HlsPosition | undefined;
  /** The newest claim of each of the path's last two publishes, newest first. */
  #claims: readonly Claim[] = [];
  #stopAnswering: (() => void) | undefined;
  #stopFollowingClaims: (() => void) | undefined;

  constructor(node: Node, path: string, read: ReadPosition) {
    this.#node = node;
    this.#path = path;
    this.#read = read;
  }

  /** It outlasts a muxer that has given way to another, until that one has a segment. */
  get position(): HlsPosition | undefined {
    this.#position = this.#read() ?? this.#position;
    return this.#position;
  }

  /**
   * Whether the publish before the given one went on without this node. An origin does not follow a path to another
   * origin, so its muxer can be far behind and yet be the first to answer.
   */
  hasMissedPublish(publishId: string): boolean {
    const before = this.#claims.find((claim) => claim.publishId !== publishId);
    return before !== undefined && before.epoch > (this.#node.hub.streams.get(this.#path)?.epoch ?? 0);
  }

  /** Not before there is a position: while nobody subscribes, NATS tells the asker so at once. */
  startAnswering(): void {
    const first = this.position;
    if (!first) return;
    const { bus } = this.#node;
    clearInterval(this.#firstSegmentTimer);
    this.#stopFollowingClaims ??= messages.ownerChanged.subscribe(bus, ({ claim }) => this.#note(claim), this.#path);
    this.#stopAnswering ??= messages.hlsPosition.answer(bus, this.#path, async ({ publishId }) => {
      await (this.hasMissedPublish(publishId) ? sleep(OUTDATED_MS) : this.#untilSettled());
      return this.position ?? first;
    });
  }

  stopAnswering(): void {
    this.#stopAnswering?.();
    this.#stopAnswering = undefined;
  }

  close(): void {
    clearInterval(this.#firstSegmentTimer);
    this.stopAnswering();
    this.#stopFollowingClaims?.();
  }

  #note(claim: Claim | undefined): void {
    if (!claim) return;
    this.#claims = [claim, ...this.#claims.filter(({ publishId }) => publishId !== claim.publishId)].slice(0, 2);
  }

  /** Waits for the last frames of the old publish. A stream that is taken over never goes offline, but falls quiet. */
  async #untilSettled(): Promise<void> {
    const { bus, hub } = this.#node;
    const stream = hub.streams.get(this.#path);
    const quietMs = QUIET_MS + (stream?.tickMs ?? 0) + bus.roundTripMs;
    const deadlineMs = performance.now() + SETTLE_MS;
    let [sequence, changedMs] = [stream?.position?.sequence, performance.now()];
    while (stream?.live && performance.now() < Math.min(changedMs + quietMs, deadlineMs)) {
      await sleep(SETTLE_POLL_MS);
      if (stream.position?.sequence !== sequence)
        [sequence, changedMs] = [stream.position?.sequence, performance.now()];
    }
  }
}
