import { type Bus, messages, type NodeAddress } from '@headwater/cluster';
import type { PullLink } from '@headwater/node';
import { Backoff, type Log, WakeTimer } from '@headwater/runtime';
import type { BackfillRequest, Batch, Feed, Position, Stream } from '@headwater/stream';
import { FailedNodes } from './failed-nodes.ts';
import { type BriefLocation, RECHECK_MS, type Rechecked, type Rechecks, UNTIL_WOKEN_MS } from './rechecks.ts';

type Link = Pick<PullLink, 'closed' | 'askedToMove' | 'wentSilent' | 'fetchEarlier' | 'close'>;

export interface PullContext {
  readonly id: string;
  readonly region: string;
  readonly bus: Bus;
  readonly log: Log;
  readonly links: {
    pull(
      node: NodeAddress,
      path: string,
      from: () => Position | 'gop' | 'window',
      onBatch: (batch: Batch) => void,
    ): Link;
  };
}

interface Upstream {
  readonly node: NodeAddress;
  readonly isOrigin: boolean;
}

interface Attempt extends Upstream {
  readonly link: Link;
  readonly openedMs: number;
  lastFrameMs?: number;
  /** It has gone silent, or its node has asked to be left. */
  isInDoubt?: boolean;
}

/** A stream that has just been asked for, or has just changed, is often there a moment later. These take about a second. */
const QUICK_TRIES = 6;
/** After an outage control knows only some of a region's edges for a moment, so its choice of puller must hold this long. */
const CONFIRM_MS = 4000;
/** A stream that has moved is followed once its old origin has had nothing more for this long, or at the latest after that. */
const HANDOVER = { quietMs: 300, maxMs: 3000, checkMs: 50 };
const FAILED_STARTS_TO_REPORT = 4;
const WATCH_MS = 1000;
/**
 * An edge that answers but has no frames is waiting for its own upstream, and we wait with it, or every edge of a region
 * would pull across a link that is just coming back. Only after this long may it be the one that is cut off.
 */
const STARVED_MS = 8000;
/** Without a link for this long the stream counts as offline, even if control cannot confirm it. */
const OFFLINE_AFTER_MS = 5000;

/** Keeps one stream fed from wherever it is: finds its upstream, and moves or resumes when that changes or fails. */
export class Pull implements Rechecked {
  readonly #context: PullContext;
  readonly #stream: Stream;
  readonly #rechecks: Rechecks;
  readonly #timer = new WakeTimer();
  readonly #backoff = new Backoff(50, 1000);
  readonly #failedNodes = new FailedNodes();
  readonly #watchTimer = setInterval(() => this.#watch(), WATCH_MS);
  readonly #unsubscribe: () => void;
  #feed: Feed | undefined;
  #current: Attempt | undefined;
  /** The link being moved away from. It feeds the stream until its successor does. */
  #previous: Attempt | undefined;
  /** Where control says to go, while the present link still works. */
  #proposal: { readonly upstream: Upstream; readonly sinceMs: number } | undefined;
  #handoverTimer: NodeJS.Timeout | undefined;
  #lastOrigin: NodeAddress | undefined;
  #lastFedMs = performance.now();
  #failedStarts = 0;
  /** Tries in a row that have left the stream offline and without a link. */
  #misses = 0;
  #stopped = false;

  constructor(context: PullContext, stream: Stream, rechecks: Rechecks) {
    this.#context = context;
    this.#stream = stream;
    this.#rechecks = rechecks;
    rechecks.add(stream.path, this);
    this.#unsubscribe = messages.ownerChanged.subscribe(context.bus, () => this.#lookAgain(), stream.path);
    void this.#run();
  }

  get upstream(): string | undefined {
    return this.#current?.lastFrameMs === undefined ? this.#previous?.node.id : this.#current.node.id;
  }

  get isWaiting(): boolean {
    return this.#misses >= QUICK_TRIES;
  }

  agreesWith(location: BriefLocation | undefined): boolean {
    if (location?.origin !== this.#lastOrigin?.id) return false;
    if (!location) return true;
    const via = this.#stream.isReadBy('pull') ? undefined : location.via;
    return location.epoch >= this.#stream.epoch && this.#current?.node.id === (via ?? location.origin);
  }

  locateWithin(ms: number): void {
    this.#timer.wakeWithin(ms);
  }

  /** An edge that other edges pull from goes to the origin itself, which is why there can be no loop. */
  demandChanged(): void {
    if (this.#stream.isReadBy('pull') && this.#current?.isOrigin === false && this.#lastOrigin) {
      this.#open({ node: this.#lastOrigin, isOrigin: true });
    }
  }

  stop(): void {
    this.#stopped = true;
    clearInterval(this.#watchTimer);
    this.#dropProposal();
    this.#unsubscribe();
    this.#rechecks.delete(this.#stream.path, this);
    this.#timer.wake();
    this.#current?.link.close();
    this.#previous?.link.close();
    this.#goOffline();
  }

  async #run(): Promise<void> {
    while (!this.#stopped) {
      const upstream = await this.#locate();
      if (this.#stopped) return;
      if (upstream) this.#consider(upstream);
      this.#misses = this.#current || this.#feed ? 0 : this.#misses + 1;
      if (this.isWaiting) this.#rechecks.noteWaiting(this.#stream.path);
      await this.#timer.sleep(this.#pauseMs());
    }
  }

  /** A pull that is steady, or has settled down to wait, leaves the asking to the node's rechecks if it can. */
  #pauseMs(): number {
    if (this.#current && this.#proposal) return CONFIRM_MS;
    if (this.#rechecks.areServed && (this.#current || this.isWaiting)) return UNTIL_WOKEN_MS;
    return this.#current ? RECHECK_MS * (0.75 + Math.random() / 2) : this.#backoff.nextMs();
  }

  /** Undefined means that nothing should change: a link that works outranks whatever control does not know. */
  async #locate(): Promise<Upstream | undefined> {
    const { bus, id, region } = this.#context;
    const stream = this.#stream;
    const request = {
      path: stream.path,
      node: id,
      region,
      highestEpoch: stream.epoch,
      avoid: this.#failedNodes.list(),
    };
    const reply = await messages.locate.send(bus, request, { timeoutMs: 500 }).catch(() => undefined);
    if (!reply) {
      const isServed = this.#current && (this.#current.isOrigin || !this.#current.isInDoubt);
      return isServed || !this.#lastOrigin ? undefined : { node: this.#lastOrigin, isOrigin: true };
    }

    const { location } = reply;
    if (!location) {
      this.#lastOrigin = undefined;
      if (this.#previous?.isInDoubt) this.#previous.link.close();
      if (!this.#current && !this.#previous) this.#goOffline();
      return undefined;
    }
    if (location.epoch < stream.epoch || location.origin.id === id) return undefined;
    this.#lastOrigin = location.origin;
    const via = stream.isReadBy('pull') ? undefined : location.via;
    return { node: via ?? location.origin, isOrigin: !via };
  }

  /** Goes where control says: at once, unless the present link is working. */
  #consider(upstream: Upstream): void {
    const current = this.#current;
    const nowMs = performance.now();
    const isRepeated = this.#proposal?.upstream.node.id === upstream.node.id;
    const sinceMs = (isRepeated && this.#proposal?.sinceMs) || nowMs;
    this.#dropProposal();
    if (current?.node.id === upstream.node.id) return;

    const isWorking = current?.lastFrameMs !== undefined && !current.isInDoubt;
    const hasStreamMoved = isWorking && current.isOrigin && current.node.id !== this.#lastOrigin?.id;
    const isConfirmed = !hasStreamMoved && nowMs - sinceMs >= CONFIRM_MS * 0.9;
    if (!isWorking || isConfirmed) this.#open(upstream);
    else this.#proposal = { upstream, sinceMs };
    if (hasStreamMoved) this.#followWhenQuiet(current, upstream, sinceMs);
  }

  /** The old origin is still being sent the last frames before the move. Asking the new one for those would send them twice. */
  #followWhenQuiet(current: Attempt, upstream: Upstream, sinceMs: number): void {
    const nowMs = performance.now();
    const isOver = nowMs - (current.lastFrameMs ?? 0) > HANDOVER.quietMs || nowMs - sinceMs > HANDOVER.maxMs;
    if (isOver) this.#open(upstream);
    else this.#handoverTimer = setTimeout(() => this.#followWhenQuiet(current, upstream, sinceMs), HANDOVER.checkMs);
  }

  #dropProposal(): void {
    clearTimeout(this.#handoverTimer);
    this.#handoverTimer = undefined;
    this.#proposal = undefined;
  }

  #open(upstream: Upstream): void {
    const leaving = this.#current;
    const stream = this.#stream;
    const link = this.#context.links.pull(
      upstream.node,
      stream.path,
      () => stream.wantedFrom,
      (batch) => this.#receive(attempt, batch),
    );
    const attempt: Attempt = { ...upstream, link, openedMs: performance.now() };
    this.#dropProposal();
    this.#current = attempt;
    if (leaving?.lastFrameMs === undefined) leaving?.link.close();
    else this.#previous = leaving;

    void link.closed.then((error) => this.#linkClosed(attempt, error));
    void link.askedToMove.then(() => this.#leaveEdge(attempt));
    void link.wentSilent.then(() => this.#replaceSilent(attempt));
  }

  #receive(attempt: Attempt, batch: Batch): void {
    if (this.#stopped) return;
    this.#feed ??= this.#stream.openFeed();
    if (attempt.lastFrameMs === undefined) {
      this.#failedStarts = 0;
      const fields = { path: this.#stream.path, upstream: attempt.node.id, epoch: batch.epoch };
      this.#context.log.info(fields, 'pull started');
      this.#previous?.link.close();
      this.#feed.fetchEarlierWith(
        (request) => attempt.link.fetchEarlier(request) || this.#fetchWindow(attempt, request),
      );
    }
    attempt.lastFrameMs = performance.now();
    this.#feed.write(batch);
  }

  /** A node of release 0.1.0 gives older frames only as the first batch of a link that asks for its whole window. */
  #fetchWindow({ node }: Attempt, request: BackfillRequest): void {
    const link = this.#context.links.pull(
      node,
      this.#stream.path,
      () => 'window',
      (batch) => {
        link.close();
        request.prepend(batch);
      },
    );
    request.signal.addEventListener('abort', () => link.close());
    void link.closed.then(request.done);
  }

  #linkClosed(attempt: Attempt, error: Error | undefined): void {
    if (attempt.lastFrameMs !== undefined) this.#lastFedMs = performance.now();
    if (attempt === this.#previous) this.#previous = undefined;
    if (attempt !== this.#current || this.#stopped) return;
    this.#current = undefined;
    if (error) this.#report(attempt, error);
    if (error && !attempt.isOrigin) this.#failedNodes.add(attempt.node.id);

    const hasLasted = performance.now() - attempt.openedMs > WATCH_MS;
    if (hasLasted) this.#backoff.reset();
    this.#timer.wakeWithin(this.#backoff.nextMs());
    if (this.#handoverTimer && this.#proposal) this.#open(this.#proposal.upstream);
    // The network is down, and control may be behind it too. The link must be ready the moment that it is back.
    else if (hasLasted && attempt.lastFrameMs === undefined && attempt.node.id === this.#lastOrigin?.id) {
      this.#open({ node: attempt.node, isOrigin: true });
    }
  }

  /** A first try or two fails whenever a stream moves. More means a wrong address, certificate or secret. */
  #report({ node, lastFrameMs }: Attempt, error: Error): void {
    const isNews = lastFrameMs !== undefined || ++this.#failedStarts === FAILED_STARTS_TO_REPORT;
    const fields = { path: this.#stream.path, upstream: node.id, address: `${node.host}:${node.port}` };
    this.#context.log[isNews ? 'warn' : 'debug'](fields, `pull failed: ${error.message}`);
  }

  /** After an outage, TCP may wait seconds more before it tries again on the old connection. A new one need not. */
  #replaceSilent(attempt: Attempt): void {
    if (attempt !== this.#current || this.#stopped) return;
    this.#report(attempt, new Error('the link has gone silent'));
    this.#leaveEdge(attempt);
    attempt.isInDoubt = true;
    if (attempt.isOrigin) this.#open({ node: this.#lastOrigin ?? attempt.node, isOrigin: true });
    this.#lookAgain();
  }

  /** An origin is left only when its stream moves, which raises an event of its own. */
  #leaveEdge(attempt: Attempt): void {
    if (attempt.isOrigin || attempt !== this.#current) return;
    attempt.isInDoubt = true;
    this.#failedNodes.add(attempt.node.id);
    this.#lookAgain();
  }

  #lookAgain(): void {
    this.#misses = 0;
    this.#backoff.reset();
    this.#timer.wake();
  }

  #watch(): void {
    const nowMs = performance.now();
    const current = this.#current;
    if (current && nowMs - (current.lastFrameMs ?? current.openedMs) > STARVED_MS) this.#leaveEdge(current);
    if (this.upstream === undefined && nowMs - this.#lastFedMs > OFFLINE_AFTER_MS) this.#goOffline();
  }

  #goOffline(): void {
    const feed = this.#feed;
    this.#feed = undefined;
    feed?.close();
  }
}
