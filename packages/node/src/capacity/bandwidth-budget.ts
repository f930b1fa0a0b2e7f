import { type Hub, onAbort, type Publisher, Refusal, type Viewer } from '@headwater/hub';
import { Bitrates } from './bitrates.ts';

/** The rest is for the GOPs that viewers join with, for links, and for the protocols' own bytes. */
const REFUSE_AT = 0.9;
const REVIEW_MS = 1000;
/** A viewer's first seconds include the GOP that it joins with, so they say nothing of what it will take. */
const JOIN_MS = 2000;
/** Long enough to even out keyframes and HLS segments. */
const AVERAGE_MS = 8000;
/** Few streams are heavier than this, so while there is room for it, nobody need wait for a measurement. */
const HEAVY_BITS_PER_SECOND = 20_000_000;
const ASSUMED_BITS_PER_SECOND = 2_500_000;
const MEASURING = { maxMs: 5000, checkMs: 100 };

type Session = Publisher | Viewer;

/** A session for which a stream is sent out of this node. */
interface Sender {
  readonly path: string;
  /** How much of the stream it takes: less than 1 if it has chosen the sound alone, or if a CDN serves it. */
  share: number;
  /** What it counts for. */
  bitsPerSecond: number;
  isGuessed: boolean;
  bytes: number;
  joinedMs: number;
}

const megabits = (bitsPerSecond: number) => Number((bitsPerSecond / 1e6).toPrecision(3));

/**
 * Keeps a node within its outgoing bandwidth. Each viewer counts for its stream's bitrate from the moment that it is
 * admitted, so that a burst of them cannot outrun a measurement.
 */
export class BandwidthBudget {
  readonly limit: number;
  readonly #hub: Hub;
  readonly #bitrates: Bitrates;
  readonly #senders = new Map<Session, Sender>();
  #used = 0;
  #guessedCount = 0;
  #reviewedMs = performance.now();
  #pricedMs = 0;

  constructor(limitBitsPerSecond: number, hub: Hub) {
    this.limit = limitBitsPerSecond;
    this.#hub = hub;
    this.#bitrates = new Bitrates(hub);
    // Links and restreams are never refused, but they count.
    hub.on('play', (viewer) => this.#add(viewer, viewer.path));
    const timer = setInterval(() => this.review(), REVIEW_MS).unref();
    onAbort(hub.closing, () => clearInterval(timer));
  }

  get used(): number {
    return Math.max(Math.round(this.#used), 0);
  }

  /** Whether one more viewer of an average stream would be refused. */
  get isFull(): boolean {
    return !this.#fits(this.#guess);
  }

  /**
   * Counts the session until it closes, or rejects with a `Refusal`. Near the budget, a crowd that comes for a stream
   * which has not been measured waits while that is done for the first of them.
   */
  async admit(session: Session, path: string): Promise<void> {
    const untilMs = performance.now() + Math.min(MEASURING.maxMs, this.#hub.limits.setupMs / 2);
    const isRisky = () => this.#guessedCount > 0 && !this.#fits((this.#guessedCount + 1) * HEAVY_BITS_PER_SECOND);
    while (!session.closed) {
      if (this.#guessedCount > 0 && performance.now() - this.#pricedMs >= MEASURING.checkMs / 2) this.#price();
      if (this.#bitrates.of(path) || !isRisky() || performance.now() > untilMs) break;
      await new Promise((resolve) => setTimeout(resolve, MEASURING.checkMs));
    }
    const cost = this.#bitrates.of(path) ?? this.#guess;
    if (!this.#fits(cost)) {
      const figures = `it sends ${megabits(this.used)} of its ${megabits(this.limit)} Mbit/s already`;
      const text = `this node has no bandwidth for ${megabits(cost)} Mbit/s more: ${figures} (budgets.outBitsPerSecond)`;
      throw new Refusal(text, { reason: 'unavailable' });
    }
    this.#add(session, path);
  }

  /** Learns what each viewer really takes. It runs by itself, once a second. */
  review(): void {
    const nowMs = performance.now();
    const elapsedMs = nowMs - this.#reviewedMs;
    this.#reviewedMs = nowMs;
    for (const [{ bytes }, sender] of this.#senders) {
      const streamRate = this.#hub.streams.get(sender.path)?.live && this.#bitrates.of(sender.path);
      if (!streamRate) sender.joinedMs = nowMs;
      else if (nowMs - sender.joinedMs > JOIN_MS) {
        const share = (Math.max(bytes - sender.bytes, 0) * 8000) / elapsedMs / streamRate;
        sender.share += (share - sender.share) * Math.min(elapsedMs / AVERAGE_MS, 1);
      }
      sender.bytes = bytes;
    }
    this.#price();
  }

  /** For a stream that has not been measured. It is never so much that an idle node would refuse to find out. */
  get #guess(): number {
    return Math.min(this.#bitrates.mean || Math.min(ASSUMED_BITS_PER_SECOND, this.limit / 10), this.limit / 2);
  }

  #fits(bitsPerSecond: number): boolean {
    return this.#used + bitsPerSecond <= REFUSE_AT * this.limit;
  }

  #add(session: Session, path: string): void {
    if (this.#senders.has(session)) return;
    const sender = { path, share: 1, bitsPerSecond: 0, isGuessed: false, bytes: 0, joinedMs: performance.now() };
    this.#senders.set(session, sender);
    this.#charge(sender);
    session.onClose(() => {
      this.#senders.delete(session);
      this.#used -= sender.bitsPerSecond;
      this.#guessedCount -= Number(sender.isGuessed);
    });
  }

  #price(): void {
    this.#bitrates.update();
    this.#pricedMs = performance.now();
    this.#used = 0;
    this.#guessedCount = 0;
    for (const sender of this.#senders.values()) this.#charge(sender);
  }

  #charge(sender: Sender): void {
    const known = this.#bitrates.of(sender.path);
    sender.isGuessed = known === undefined;
    sender.bitsPerSecond = sender.share * (known ?? this.#guess);
    this.#used += sender.bitsPerSecond;
    this.#guessedCount += Number(sender.isGuessed);
  }
}
