import { type Bus, messages, type NodeAddress } from '@headwater/cluster';
import type { Link } from '@headwater/node';
import { Backoff, type Log, WakeTimer } from '@headwater/runtime';
import type { Batch, Feed, Stream } from '@headwater/stream';
import { FailedNodes } from './failed-nodes.ts';

type PullFrom = Stream['wantedFrom'];

export type PullLink = Pick<Link, 'pull' | 'closed' | 'askedToMove' | 'close'>;

export interface PullContext {
  readonly id: string;
  readonly region: string;
  readonly bus: Bus;
  readonly log: Log;
  readonly links: { open(node: NodeAddress, request: { path: string; pull: PullFrom }): PullLink };
}

interface Upstream {
  readonly node: NodeAddress;
  readonly isOrigin: boolean;
}

interface Attempt extends Upstream {
  readonly link: PullLink;
  readonly from: PullFrom;
  readonly openedMs: number;
  lastFrameMs?: number;
}

/** A working pull still asks now and then, so that a region settles on one puller again after nodes come and go. */
const RECHECK_MS = 15_000;
const FAILED_STARTS_TO_REPORT = 4;
const WATCH_MS = 1000;
/** An edge that gives no frames for this long may be cut off from an origin that we can reach. */
const STARVED_MS = 3000;
/** Without a link for this long the stream counts as offline, even if control cannot confirm it. */
const OFFLINE_AFTER_MS = 5000;

/** Keeps one stream fed from wherever it is: finds its upstream, and moves or resumes when that changes or fails. */
export class Pull {
  readonly #context: PullContext;
  readonly #stream: Stream;
  readonly #wakeTimer = new WakeTimer();
  readonly #backoff = new Backoff(50, 1000);
  readonly #failedNodes = new FailedNodes();
  readonly #watchTimer = setInterval(() => this.#watch(), WATCH_MS);
  readonly #unsubscribe: () => void;
  #feed: Feed | undefined;
  #current: Attempt | undefined;
  /** The link being moved away from. It feeds the stream until its successor does. */
  #previous: Attempt | undefined;
  #lastOrigin: NodeAddress | undefined;
  #lastFedMs = performance.now();
  #failedStarts = 0;
  #stopped = false;

  constructor(context: PullContext, stream: Stream) {
    this.#context = context;
    this.#stream = stream;
    this.#unsubscribe = messages.ownerChanged.subscribe(context.bus, () => this.#lookAgain(), stream.path);
    void this.#run();
  }

  get upstream(): string | undefined {
    return this.#current?.lastFrameMs === undefined ? this.#previous?.node.id : this.#current.node.id;
  }

  /** An edge that other edges pull from goes to the origin itself, which is why there can be no loop. */
  demandChanged(): void {
    if (this.#stream.isReadBy('pull') && this.#current?.isOrigin === false && this.#lastOrigin) {
      this.#moveTo({ node: this.#lastOrigin, isOrigin: true });
    }
    this.#fetchWindow();
  }

  stop(): void {
    this.#stopped = true;
    clearInterval(this.#watchTimer);
    this.#unsubscribe();
    this.#wakeTimer.wake();
    this.#current?.link.close();
    this.#previous?.link.close();
    this.#goOffline();
  }

  async #run(): Promise<void> {
    while (!this.#stopped) {
      const upstream = await this.#locate();
      if (this.#stopped) return;
      if (upstream) this.#moveTo(upstream);
      await this.#wakeTimer.sleep(this.#current ? RECHECK_MS * (0.75 + Math.random() / 2) : this.#backoff.nextMs());
    }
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
    if (!reply) return this.#current || !this.#lastOrigin ? undefined : { node: this.#lastOrigin, isOrigin: true };

    const { location } = reply;
    if (!location) {
      if (!this.#current && !this.#previous) this.#goOffline();
      this.#lastOrigin = undefined;
      return undefined;
    }
    if (location.epoch < stream.epoch || location.origin.id === id) return undefined;
    this.#lastOrigin = location.origin;
    const via = stream.isReadBy('pull') ? undefined : location.via;
    return { node: via ?? location.origin, isOrigin: !via };
  }

  #moveTo(upstream: Upstream): void {
    if (this.#current?.node.id !== upstream.node.id) this.#open(upstream);
  }

  /** A link cannot go back, so one that starts earlier takes its place. */
  #fetchWindow(): void {
    const current = this.#current;
    if (current?.lastFrameMs === undefined || current.from === 'window' || !this.#stream.lacksWindow) return;
    this.#open({ node: current.node, isOrigin: current.isOrigin });
  }

  #open(upstream: Upstream): void {
    const leaving = this.#current;
    const { path, wantedFrom } = this.#stream;
    const link = this.#context.links.open(upstream.node, { path, pull: wantedFrom });
    const attempt: Attempt = { ...upstream, link, from: wantedFrom, openedMs: performance.now() };
    this.#current = attempt;
    if (leaving?.lastFrameMs === undefined) leaving?.link.close();
    else this.#previous = leaving;

    // A failure to start also closes the link, and is dealt with there.
    link.pull((batch) => this.#receive(attempt, batch)).catch(() => undefined);
    void link.closed.then((error) => this.#linkClosed(attempt, error));
    void link.askedToMove.then(() => this.#leave(attempt));
  }

  #receive(attempt: Attempt, batch: Batch): void {
    if (this.#stopped) return;
    const isFirst = attempt.lastFrameMs === undefined;
    if (isFirst) {
      this.#failedStarts = 0;
      this.#context.log.info(
        { path: this.#stream.path, upstream: attempt.node.id, epoch: batch.epoch },
        'pull started',
      );
      this.#previous?.link.close();
    }
    attempt.lastFrameMs = performance.now();
    this.#feed ??= this.#stream.openFeed();
    this.#feed.write(batch, isFirst ? attempt.from : undefined);
    if (isFirst) this.#fetchWindow();
  }

  #linkClosed(attempt: Attempt, error: Error | undefined): void {
    if (attempt.lastFrameMs !== undefined) this.#lastFedMs = performance.now();
    if (attempt === this.#previous) this.#previous = undefined;
    if (attempt !== this.#current || this.#stopped) return;
    this.#current = undefined;
    if (error) this.#report(attempt, error);
    if (error && !attempt.isOrigin) this.#failedNodes.add(attempt.node.id);

    if (performance.now() - attempt.openedMs > WATCH_MS) this.#backoff.reset();
    this.#wakeTimer.wakeWithin(this.#backoff.nextMs());
  }

  /** A first try or two fails whenever a stream moves. More means a wrong address, certificate or secret. */
  #report({ node, lastFrameMs }: Attempt, error: Error): void {
    const isNews = lastFrameMs !== undefined || ++this.#failedStarts === FAILED_STARTS_TO_REPORT;
    const fields = { path: this.#stream.path, upstream: node.id, address: `${node.host}:${node.port}` };
    this.#context.log[isNews ? 'warn' : 'debug'](fields, `pull failed: ${error.message}`);
  }

  #leave(attempt: Attempt): void {
    // An origin is left when its stream moves, which raises an event of its own.
    if (attempt.isOrigin || attempt !== this.#current) return;
    this.#failedNodes.add(attempt.node.id);
    this.#lookAgain();
  }

  #lookAgain(): void {
    this.#backoff.reset();
    this.#wakeTimer.wake();
  }

  #watch(): void {
    const nowMs = performance.now();
    const current = this.#current;
    if (current && nowMs - (current.lastFrameMs ?? current.openedMs) > STARVED_MS) this.#leave(current);
    if (this.upstream === undefined && nowMs - this.#lastFedMs > OFFLINE_AFTER_MS) this.#goOffline();
  }

  #goOffline(): void {
    const feed = this.#feed;
    this.#feed = undefined;
    feed?.close();
  }
}
