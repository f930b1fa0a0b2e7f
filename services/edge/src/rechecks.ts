import { type Bus, BusError, messages, type ReplyOf } from '@headwater/cluster';

export type BriefLocation = NonNullable<ReplyOf<typeof messages.recheck>['paths'][number]['location']>;

/** What rechecks need of a pull, or of a push. */
export interface Rechecked {
  /** Nobody publishes its path, and it has stopped expecting that to change at any moment. */
  readonly isWaiting: boolean;
  /** Whether it would stay as it is if control told it this. */
  agreesWith(location: BriefLocation | undefined): boolean;
  locateWithin(ms: number): void;
}

export interface RechecksContext {
  readonly id: string;
  readonly region: string;
  readonly bus: Bus;
  /** Also true if the replica of control that answered last is of release 0.1.0. */
  readonly hasReleasedNodes: boolean;
}

/** Working pulls are still checked now and then, so that a region settles on one puller again after nodes come and go. */
export const RECHECK_MS = 15_000;
/** The pause of one that leaves the asking to the rechecks. */
export const UNTIL_WOKEN_MS = 2 ** 30;
const TICK_MS = 1000;
const BULLETIN_OVERDUE_MS = 2 * messages.BULLETIN_MS;

/**
 * Asks control about all of a node's pulls and pushes at once, and wakes those whose stream is not where they think.
 * They learn of changes by events, so this only repairs the loss of one. Waiting pulls cannot wait for the next round, so
 * they are also asked about whenever control's bulletins name them, or cannot be relied on.
 */
export class Rechecks {
  readonly #node: RechecksContext;
  /** A path has several while a push delivers the end of one publish, and the next is pushed or pulled. */
  readonly #byPath = new Map<string, readonly Rechecked[]>();
  /** The paths to ask about next. */
  readonly #due = new Set<string>();
  /** The last bulletin of each replica. */
  readonly #bulletins = new Map<string, { number: number; atMs: number }>();
  #stop: (() => void) | undefined;
  #roundAtMs = 0;
  #releasedSeenMs = Number.NEGATIVE_INFINITY;
  #isAsking = false;
  #areServed = true;

  constructor(node: RechecksContext) {
    this.#node = node;
    node.bus.onReconnect(() => {
      this.#doubt(this.#byPath.keys());
      void this.#askDue();
    });
  }

  /** False under control of release 0.1.0, where each must keep asking for itself. */
  get areServed(): boolean {
    return this.#areServed;
  }

  add(path: string, rechecked: Rechecked): void {
    this.#byPath.set(path, [...this.#on(path), rechecked]);
    this.#stop ??= this.#start();
  }

  delete(path: string, rechecked: Rechecked): void {
    const others = this.#on(path).filter((other) => other !== rechecked);
    this.#byPath.set(path, others);
    if (others.length > 0) return;
    this.#byPath.delete(path);
    this.#due.delete(path);
    if (this.#byPath.size > 0) return;
    this.#stop?.();
    this.#stop = undefined;
  }

  /** Its last `locate` may have failed, or crossed a bulletin. */
  noteWaiting(path: string): void {
    this.#due.add(path);
  }

  #on(path: string): readonly Rechecked[] {
    return this.#byPath.get(path) ?? [];
  }

  #start(): () => void {
    this.#roundAtMs = performance.now() + RECHECK_MS * Math.random();
    const timer = setInterval(() => this.#tick(), TICK_MS);
    const unsubscribe = messages.bulletin.subscribe(this.#node.bus, ({ replica, number, paths }) => {
      const isNext = this.#bulletins.get(replica)?.number === number - 1;
      this.#bulletins.set(replica, { number, atMs: performance.now() });
      if (this.#doubt(isNext ? paths : this.#byPath.keys())) void this.#askDue();
    });
    return () => {
      clearInterval(timer);
      unsubscribe();
    };
  }

  #tick(): void {
    const nowMs = performance.now();
    const overdue = [...this.#bulletins].filter(([, { atMs }]) => nowMs - atMs > BULLETIN_OVERDUE_MS);
    for (const [replica] of overdue) this.#bulletins.delete(replica);
    // A replica of release 0.1.0 grants claims without bulletins, and shows only when it answers one of our heartbeats.
    if (this.#node.hasReleasedNodes) this.#releasedSeenMs = nowMs;
    const mayHaveReleased = nowMs - this.#releasedSeenMs < RECHECK_MS;
    if (mayHaveReleased || overdue.length > 0 || this.#bulletins.size === 0) this.#doubt(this.#byPath.keys());
    if (nowMs >= this.#roundAtMs) {
      this.#roundAtMs = nowMs + RECHECK_MS * (0.75 + Math.random() / 2);
      for (const path of this.#byPath.keys()) this.#due.add(path);
    }
    void this.#askDue();
  }

  /** Makes those of the paths due that are waited for. Returns whether there were any. */
  #doubt(paths: Iterable<string>): boolean {
    const awaited = [...paths].filter((path) => this.#on(path).some(({ isWaiting }) => isWaiting));
    for (const path of awaited) this.#due.add(path);
    return awaited.length > 0;
  }

  async #askDue(): Promise<void> {
    if (this.#isAsking) return;
    this.#isAsking = true;
    const paths = [...this.#due];
    this.#due.clear();
    try {
      while (paths.length > 0) await this.#ask(paths.splice(0, messages.PATHS_PER_RECHECK));
    } catch (error) {
      this.#doubt(this.#byPath.keys());
      // Nobody answers while control is away, either. Pulls that asked for themselves would then swamp it on its return.
      if (error instanceof BusError && error.reason === 'nobody' && this.#node.hasReleasedNodes) this.#leaveToEach();
    }
    this.#isAsking = false;
  }

  async #ask(paths: string[]): Promise<void> {
    const { bus, id, region } = this.#node;
    const reply = await messages.recheck.send(bus, { paths, node: id, region }, { timeoutMs: 500 });
    this.#areServed = true;
    for (const [index, path] of paths.entries()) {
      const { location, hasSource } = reply.paths[index] ?? {};
      for (const rechecked of this.#on(path)) if (!rechecked.agreesWith(location)) rechecked.locateWithin(0);
      if (hasSource) this.#doubt([path]);
    }
  }

  #leaveToEach(): void {
    if (!this.#areServed) return;
    this.#areServed = false;
    for (const rechecked of [...this.#byPath.values()].flat()) rechecked.locateWithin(TICK_MS * Math.random());
  }
}
