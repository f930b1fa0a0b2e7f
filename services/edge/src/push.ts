import { setTimeout as sleep } from 'node:timers/promises';
import { messages, type NodeAddress } from '@headwater/cluster';
import { onAbort, type Publisher, Refusal, toError } from '@headwater/hub';
import type { ClaimRequest, Ingest, NodeContext, PushLink } from '@headwater/node';
import { Backoff, messageOf, RetryLog, WakeTimer } from '@headwater/runtime';
import { StatusError } from '@headwater/server';
import type { Batch, Position, Stream } from '@headwater/stream';
import { untilClaimIsLost } from './claim-watch.ts';
import { FailedNodes } from './failed-nodes.ts';
import type { Rechecks } from './rechecks.ts';

/** A new publish is refused if no origin has taken it by then, and a few round trips more. One that is live never stops trying. */
const FIRST_PUSH_MS = 3000;
/** A publish that has ended looks this long for an origin to take its last frames. */
const TAIL_MS = 10_000;
/** How long a process that is ending waits for that. */
const EXIT_MS = 2000;
/** The pause before a move that follows another at once, so that a link that always breaks is no busy loop. */
const SETTLED_MS = 1000;

interface Accepted {
  readonly link: PushLink;
  readonly origin: NodeAddress;
  readonly epoch: number;
}

/** An edge's way to take a publisher: it pushes to an origin, which does the claiming. */
export class Pushes implements Ingest {
  readonly #node: NodeContext;
  readonly #rechecks: Rechecks;
  readonly #pushes = new WeakMap<Publisher, Push>();

  constructor(node: NodeContext, rechecks: Rechecks) {
    this.#node = node;
    this.#rechecks = rechecks;
    const running = new Set<Promise<unknown>>();
    node.hub.on('live', (publisher) => {
      const run = this.#pushes.get(publisher)?.run();
      if (!run) return;
      running.add(run);
      void run.then(() => running.delete(run));
    });
    node.beforeExit(() => Promise.race([Promise.all(running), sleep(EXIT_MS, undefined, { ref: false })]));
  }

  acquire(publisher: Publisher, request: ClaimRequest): Promise<number> {
    // A standby asks many times; its attempts must go on counting.
    const push = this.#pushes.get(publisher) ?? new Push(this.#node, this.#rechecks, publisher, request);
    this.#pushes.set(publisher, push);
    return push.acquire();
  }
}

/** Carries one encoder's publish to an origin, and on to another whenever that one dies or drains. */
class Push {
  readonly #node: NodeContext;
  readonly #rechecks: Rechecks;
  readonly #publisher: Publisher;
  /** Aborts when no further origin is to be looked for. */
  readonly #giveUp = new AbortController();
  readonly #timer = new WakeTimer(this.#giveUp.signal);
  readonly #failedNodes = new FailedNodes();
  #request: ClaimRequest;
  #accepted: Accepted | undefined;
  #stream: Stream | undefined;
  /** The last seconds of a publish that has ended, until an origin has confirmed them. */
  #tail: Batch | undefined;
  #stopWatchingTail: (() => void) | undefined;
  /** Why the last origin that was tried did not take the publish. */
  #failure: unknown;

  constructor(node: NodeContext, rechecks: Rechecks, publisher: Publisher, request: ClaimRequest) {
    this.#node = node;
    this.#rechecks = rechecks;
    this.#publisher = publisher;
    this.#request = request;
    publisher.onClose((error) => this.#publisherClosed(error));
  }

  /** Finds an origin that wins the path, and resolves to the epoch. Rejects with a `Refusal`. */
  async acquire(): Promise<number> {
    this.#accepted = await this.#findOrigin(performance.now() + FIRST_PUSH_MS + 4 * this.#node.bus.roundTripMs);
    if (this.#publisher.closed) this.#accepted.link.close();
    return this.#accepted.epoch;
  }

  /** Sends the stream until an origin has all of it. Call it once the publisher is live. Never rejects. */
  async run(): Promise<void> {
    const { hub, log } = this.#node;
    const { path, publishId } = this.#request;
    const stream = hub.openStream(path);
    const backoff = new Backoff(20, SETTLED_MS);
    this.#stream = stream;
    try {
      for (let from: Position | undefined; this.#accepted; ) {
        const { link, epoch } = this.#accepted;
        const origin = this.#accepted.origin.id;
        const startedMs = performance.now();
        log.info({ path, session: publishId, origin, epoch }, 'push started');
        if (this.#tail) link.sendLast(stream, this.#tail);
        else link.send(stream, publishId, from);
        const reason = await this.#reasonToMove(this.#accepted);
        if (link.isDelivered || (this.#publisher.closed && !this.#tail)) return;
        log.warn({ path, session: publishId, origin }, `push must move: ${reason}`);

        if (performance.now() - startedMs > SETTLED_MS) backoff.reset();
        else await this.#timer.sleep(backoff.nextMs());
        from = (await this.#moveFrom(this.#accepted)) ?? from;
        if (link.isDelivered) return;
      }
    } catch (error) {
      this.#publisher.close(toError(error));
      if (this.#tail && !this.#accepted?.link.isDelivered) {
        log.warn({ path, session: publishId }, `the end of the publish may be lost: ${messageOf(error)}`);
      }
    } finally {
      this.#stopWatchingTail?.();
      this.#accepted?.link.close();
    }
  }

  /** Resolves to the position that the old link had reached. */
  async #moveFrom({ link, origin, epoch }: Accepted): Promise<Position | undefined> {
    this.#failedNodes.add(origin.id);
    this.#request = { ...this.#request, highestEpoch: epoch, resuming: true, replace: false };
    void link.closed.then(() => link.isDelivered && this.#giveUp.abort());
    this.#accepted = await this.#findOrigin(Number.POSITIVE_INFINITY);
    // Only now, so that a draining origin carries the stream until the very moment that another has it.
    const reached = link.handOver();
    this.#publisher.goLive(this.#accepted.epoch);
    return reached;
  }

  #publisherClosed(error: Error | undefined): void {
    const { path, publishId } = this.#request;
    const hasLostPath = error instanceof Refusal && error.reason === 'taken';
    const held = hasLostPath ? undefined : this.#stream?.recent('window');
    if (held?.publishId !== publishId) {
      this.#giveUp.abort(error);
      this.#accepted?.link.close();
      return;
    }

    this.#tail = held;
    this.#request = { ...this.#request, ended: true };
    const giveUp = (reason: string) => this.#giveUp.abort(new Error(reason));
    const timer = setTimeout(giveUp, TAIL_MS, `no origin took it within ${TAIL_MS} ms`);
    // These frames must not be shown after those of a later publish.
    const unsubscribe = messages.ownerChanged.subscribe(
      this.#node.bus,
      ({ claim }) => claim && claim.publishId !== publishId && giveUp('another publish has begun'),
      path,
    );
    this.#stopWatchingTail = () => {
      clearTimeout(timer);
      unsubscribe();
    };
  }

  async #reasonToMove({ link, epoch }: Accepted): Promise<string> {
    const done = new AbortController();
    const claim = { path: this.#request.path, epoch };
    return Promise.race([
      link.closed.then((error) => error?.message ?? 'the link was closed'),
      link.wentSilent.then(() => 'the link has gone silent'),
      link.askedToMove.then(() => 'the origin is draining'),
      untilClaimIsLost(this.#node, this.#rechecks, claim, done.signal).then(() => 'the origin has lost its claim'),
    ]).finally(() => done.abort());
  }

  async #findOrigin(deadlineMs: number): Promise<Accepted> {
    const { signal } = this.#giveUp;
    const backoff = new Backoff(50, 1000);
    const retryLog = new RetryLog(this.#node.log.child({ path: this.#request.path }), 'an origin');
    for (;;) {
      signal.throwIfAborted();
      const startedMs = performance.now();
      try {
        return await this.#offer(signal);
      } catch (cause) {
        if (cause instanceof Refusal) throw cause;
        if (performance.now() > deadlineMs) {
          throw new Refusal(`no origin can take the publish: ${messageOf(cause)}`, { reason: 'unavailable', cause });
        }
        if (!signal.aborted) retryLog.failed(cause);
      }
      // An attempt that timed out has waited long enough, and the network may be back at any moment.
      await this.#timer.sleep(backoff.nextMs() - (performance.now() - startedMs));
    }
  }

  /** If control names no other, the last origin is tried again: it may be only the network that has failed. */
  async #chooseOrigin(): Promise<NodeAddress> {
    const { bus, region } = this.#node;
    const last = this.#stream && this.#accepted?.origin;
    const { resuming } = this.#request;
    const request = { role: 'origin' as const, region, avoid: this.#failedNodes.list(), resuming };
    const { node } = await messages.choose.send(bus, request, { timeoutMs: 500 }).catch((error) => {
      if (!last) throw error;
      return { node: last };
    });
    if (node) return node;
    // One that has failed us is better than none.
    this.#failedNodes.clear();
    if (last && request.avoid.includes(last.id)) return last;
    throw this.#failure ?? new Error('no origin is ready');
  }

  async #offer(signal: AbortSignal): Promise<Accepted> {
    const node = await this.#chooseOrigin();
    this.#request = { ...this.#request, attempt: this.#request.attempt + 1 };
    const { path, ...push } = this.#request;
    signal.throwIfAborted();
    const link = this.#node.links.push(node, path, push);
    const stopListening = onAbort(signal, () => link.close());
    try {
      const epoch = await link.offered;
      this.#failure = undefined;
      return { link, origin: node, epoch };
    } catch (error) {
      link.close();
      if (isTaken(error)) throw new Refusal('the stream is already being published', { reason: 'taken', cause: error });
      this.#failedNodes.add(node.id);
      this.#failure = error;
      throw error;
    } finally {
      stopListening();
    }
  }
}

function isTaken(error: unknown): boolean {
  return error instanceof StatusError && error.code === 'NetStream.Publish.BadName';
}
