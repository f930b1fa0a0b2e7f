import { type Hub, onAbort, type Publisher, Refusal, type Viewer } from '@headwater/hub';
import { LimitError } from '@headwater/media';
import type { Log, Settings } from '@headwater/runtime';
import type { Connection } from '@headwater/server';
import type { StreamOptions } from '@headwater/stream';
import { Bitrates } from './bitrates.ts';
import type { MemoryProbe } from './process-memory.ts';

/** The shares of the budget at which each thing happens. */
const AT = { watchClosely: 0.5, shortenWindows: 0.75, refuseClients: 0.9, refuseLinks: 0.94, closeStreams: 0.98 };
const REVIEW_MS = { usual: 250, close: 50 };
/** A stream is taken only if there is room for its GOP and this much of a window. */
const SHORT_WINDOW_MS = 3000;
/** What a stream that has not been measured is taken for, unless the node's others are heavier. */
const ASSUMED = { bitsPerSecond: 6_000_000, gopMs: 2000 };
/** A path that is only waited for has room kept for this long, which is enough for a pull to start. */
const AWAITED_MS = 5000;
const SMALLEST_HISTORY_BYTES = 128 * 1024;
/** What a connection holds outside the heap. */
const CONNECTION_BYTES = 8 * 1024;
/** Garbage is collected once it may be this share of the budget, and in at most this share of the time. */
const GARBAGE = { share: 0.04, timeShare: 0.05, whileFullMs: 2000 };
/** The sockets of closed sessions linger for nearly this long, with what they hold. */
const CLOSING_MS = 2500;

/** A stream's part of the budget. Its history keeps within `limitBytes`, and reports `heldBytes`. */
type Account = NonNullable<StreamOptions['allowance']>;

interface Muxer {
  readonly startedMs: number;
  readonly maxBytes: number;
  stop(): void;
}

export interface MemoryBudgetOptions {
  readonly limitBytes: number;
  readonly hub: Hub;
  readonly log: Log;
  readonly probe: MemoryProbe;
  readonly windowMs: number;
  readonly settings: Pick<Settings, 'hls' | 'limits' | 'linkWindowBytes'>;
}

const mib = (bytes: number) => Math.ceil(bytes / 2 ** 20);

/**
 * Keeps a process within its memory. It measures what is in use, and adds what newcomers have yet to grow by, so that a
 * burst of them cannot outrun it. Histories share what is left, each under a limit that it enforces as it grows.
 */
export class MemoryBudget {
  readonly limit: number;
  readonly #options: MemoryBudgetOptions;
  readonly #bitrates: Bitrates;
  readonly #accounts = new Map<string, Account>();
  readonly #muxers = new Map<string, Muxer>();
  /** When each path was admitted, while room is kept for frames that have yet to come. */
  readonly #awaited = new Map<string, number>();
  /** What all histories hold; the least that they need; and what new HLS muxers have yet to grow by. */
  #totals = { held: 0, least: 0, promised: 0 };
  #collected = { atMs: 0, tookMs: 0, held: 0, other: 0 };
  #closing = { untilMs: 0, bytes: 0 };
  #peakResidentBytes = 0;
  /** What the histories had yet to fill at the last review. New ones draw on it until the next. */
  #spareBytes = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(options: MemoryBudgetOptions) {
    const { hub, limitBytes } = options;
    this.limit = limitBytes;
    this.#options = options;
    this.#bitrates = new Bitrates(hub);
    hub.on('stream', (stream) =>
      stream.once('idle', () => {
        this.#accounts.delete(stream.path);
        this.#awaited.delete(stream.path);
      }),
    );
    onAbort(hub.closing, () => clearTimeout(this.#timer));
    this.review();
  }

  /** What is in use, and what has been promised. */
  get used(): number {
    return Math.round(Math.max(this.#measure() + this.#totals.promised, this.#neededBytes));
  }

  /** Whether one more stream, of which nothing is known, would be refused. */
  get isFull(): boolean {
    return this.#neededBytes + this.#leastBytes('') > AT.refuseClients * this.limit;
  }

  /** Whether even the little that a connection holds is too much. */
  get isExhausted(): boolean {
    return this.#neededBytes > AT.refuseLinks * this.limit;
  }

  /** Opens the account of a stream that is about to be made. */
  allowanceFor(path: string): Account {
    const account = { heldBytes: 0, limitBytes: this.#leastBytes(path) + this.#spareBytes / 4 };
    this.#spareBytes *= 3 / 4;
    this.#accounts.set(path, account);
    return account;
  }

  /** Keeps room for the stream that a session publishes or plays. Throws a `Refusal` if there is none. */
  admit(session: Publisher | Viewer, path: string, isLink: boolean): void {
    const mark = isLink ? AT.refuseLinks : AT.refuseClients;
    if (!this.#hasRoomKept(path)) {
      const bytes = this.#leastBytes(path);
      this.#require(bytes, mark, 'stream');
      this.#totals.least += bytes;
      this.#awaited.set(path, performance.now());
      session.onClose(() => this.#accounts.has(path) || this.#awaited.delete(path));
    } else if (session.role === 'viewer' && !isLink) {
      // A viewer whose socket is slow holds a copy of the GOP that it joins with. That is measured before the next joins.
      this.#require(this.#bytesIn(path, this.#options.hub.streams.get(path)?.rates.gopMs ?? 0), mark, 'viewer');
    }
  }

  /** Keeps room for a stream's HLS until `release`, and says how much it may hold. Throws a `Refusal` if there is none. */
  admitMuxer(path: string, stop: () => void): { maxBytes: number; release(): void } {
    const bytes = this.#bytesIn(path, this.#hlsMs);
    this.#require(bytes, AT.refuseClients, 'stream as HLS');
    // Its stream may grow, and so may those of several others.
    const maxBytes = Math.max(2 * bytes, (AT.refuseClients * this.limit - this.#neededBytes) / 8);
    this.#totals.promised += bytes;
    this.#muxers.set(path, { startedMs: performance.now(), maxBytes, stop });
    return { maxBytes, release: () => this.#muxers.delete(path) };
  }

  /**
   * Throws unless there is room for a large message. Many publishers can each begin one between two reviews. It asks for
   * several times the size, so that the largest are refused first, and leave room for ordinary keyframes.
   */
  checkMessage(bytes: number): void {
    const fits = () => this.#measure() + 4 * bytes <= this.limit;
    if (!fits() && this.#hasGarbage) this.#collect();
    if (!fits()) throw new LimitError(`this node has no memory for a message of ${bytes} bytes (budgets.memoryBytes)`);
  }

  /** It runs by itself, several times a second. */
  review(): void {
    this.#bitrates.update();
    this.#count();
    this.#collectIfWorthwhile();
    this.#shareOut();
    this.#closeIfOver();
    const isClose = this.used > AT.watchClosely * this.limit;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.review(), isClose ? REVIEW_MS.close : REVIEW_MS.usual).unref();
  }

  /** What the process would come to if every window were short. */
  get #neededBytes(): number {
    const { held, least, promised } = this.#totals;
    return this.#measure() - held + least + promised;
  }

  /** Whether it has grown since the last collection, by more than its histories account for. */
  get #hasGarbage(): boolean {
    return this.#measure() - this.#totals.held - this.#collected.other > GARBAGE.share * this.limit;
  }

  /** Segments stay for half a window after they have left the playlist. The rest is for the open one, and for garbage. */
  get #hlsMs(): number {
    const { windowMs, targetDurationSeconds } = this.#options.settings.hls;
    return 1.5 * Math.max(windowMs, 3000 * targetDurationSeconds) + 3000 * targetDurationSeconds;
  }

  #measure(): number {
    return this.#options.probe.usedBytes() + this.#options.hub.connectionCount * CONNECTION_BYTES;
  }

  #require(bytes: number, mark: number, newcomer: string): void {
    const neededBytes = this.#neededBytes;
    if (neededBytes + bytes <= mark * this.limit) return;
    const figures = `it needs ${mib(neededBytes)} of its ${mib(this.limit)} MiB already (budgets.memoryBytes)`;
    throw new Refusal(`this node has no memory for another ${newcomer}: ${figures}`, { reason: 'unavailable' });
  }

  #bytesIn(path: string, durationMs: number): number {
    const bitsPerSecond = this.#bitrates.of(path) ?? Math.max(this.#bitrates.mean, ASSUMED.bitsPerSecond);
    return (bitsPerSecond * durationMs) / 8000;
  }

  /** What a stream's history needs with a short window. */
  #leastBytes(path: string): number {
    const { hub, windowMs, settings } = this.#options;
    const gopMs = Math.min(hub.streams.get(path)?.rates.gopMs || ASSUMED.gopMs, settings.limits.gopMs);
    // The second is for the frames of the next GOP, and for a bitrate that varies.
    const bytes = this.#bytesIn(path, gopMs + Math.max(Math.min(windowMs, SHORT_WINDOW_MS), 1000));
    const mostBytes = Math.max(settings.limits.gopBytes, windowMs > 0 ? settings.linkWindowBytes : 0);
    return Math.max(Math.min(bytes, mostBytes), SMALLEST_HISTORY_BYTES);
  }

  #hasRoomKept(path: string): boolean {
    const { hub } = this.#options;
    return this.#awaited.has(path) || Boolean(hub.streams.get(path)?.position ?? hub.publisherOf(path));
  }

  #count(): void {
    const totals = { held: 0, least: 0, promised: 0 };
    for (const [path, sinceMs] of this.#awaited) {
      if (performance.now() - sinceMs > AWAITED_MS) this.#awaited.delete(path);
      else if (!this.#accounts.has(path)) totals.least += this.#leastBytes(path);
    }
    for (const [path, account] of this.#accounts) {
      // Readers may go on waiting when a stream has let its last publish go.
      if (!this.#options.hub.streams.get(path)?.position) account.heldBytes = 0;
      totals.held += account.heldBytes;
      if (this.#hasRoomKept(path)) totals.least += this.#leastBytes(path);
    }
    for (const [path, { startedMs }] of this.#muxers) {
      totals.promised += this.#bytesIn(path, Math.max(this.#hlsMs - (performance.now() - startedMs), 0));
    }
    this.#totals = totals;
  }

  #collectIfWorthwhile(): void {
    const { held } = this.#totals;
    const last = this.#collected;
    const [startMs, bytes, enough] = [performance.now(), this.#measure(), GARBAGE.share * this.limit];
    const hasGrown = bytes > AT.watchClosely * this.limit && this.#hasGarbage;
    const hasLoadLeft = last.held - held > enough || (this.isFull && startMs - last.atMs > GARBAGE.whileFullMs);
    const isRested = startMs - last.atMs > last.tookMs / GARBAGE.timeShare;
    const isUrgent = hasGrown && bytes > AT.refuseClients * this.limit;
    last.held = Math.max(last.held, held);
    last.other = Math.min(last.other, bytes - held);
    if (isUrgent || (isRested && (hasGrown || hasLoadLeft))) this.#collect();
  }

  #collect(): void {
    const startMs = performance.now();
    this.#options.probe.collectGarbage();
    const [atMs, { held }] = [performance.now(), this.#totals];
    this.#collected = { atMs, tookMs: atMs - startMs, held, other: this.#measure() - held };
  }

  /** Gives every history the same multiple of the least that it needs, so that all windows are about as long. */
  #shareOut(): void {
    const { held, least, promised } = this.#totals;
    const roomAt = (mark: number) => Math.max(mark * this.limit - (this.#measure() - held) - promised, 0);
    const roomBytes = Math.max(roomAt(AT.shortenWindows), Math.min(least, roomAt(AT.refuseLinks)));
    for (const [path, account] of this.#accounts) {
      const leastBytes = this.#leastBytes(path);
      account.limitBytes = (leastBytes * roomBytes) / Math.max(least, leastBytes);
    }
    this.#spareBytes = Math.max(roomBytes - held, 0);
  }

  /** The last resort, when streams have grown past what any window can give: to lose the heaviest rather than all. */
  #closeIfOver(): void {
    const { probe, log } = this.#options;
    const nowMs = performance.now();
    if (nowMs > this.#closing.untilMs) this.#closing.bytes = 0;
    const overBy = (bytes: number) => bytes - AT.closeStreams * this.limit - this.#closing.bytes;
    // The allocator uses its free pages again, so a resident size that is high matters only if it still rises.
    const residentBytes = probe.residentBytes();
    const isRising = residentBytes > Math.max(this.#peakResidentBytes + GARBAGE.share * this.limit, this.limit);
    if (isRising || residentBytes <= this.limit) this.#peakResidentBytes = residentBytes;
    if (this.#totals.least === 0 || (overBy(this.#measure()) <= 0 && !isRising)) return;
    this.#collect();
    let excessBytes = overBy(isRising ? residentBytes : this.#measure());
    if (excessBytes <= 0) return;
    for (const { kind, path, bytes, close } of this.#heaviestFirst()) {
      if (excessBytes <= 0 || bytes === 0) break;
      log.error({ path }, `out of memory: closing the heaviest ${kind} (budgets.memoryBytes)`);
      close();
      excessBytes -= bytes;
      this.#closing = { untilMs: nowMs + CLOSING_MS, bytes: this.#closing.bytes + bytes };
    }
    this.#collect();
  }

  /** What could be closed, and about how much that would free. */
  #heaviestFirst(): { kind: string; path: string; bytes: number; close(): void }[] {
    const { hub, settings } = this.#options;
    const muxers = [...this.#muxers].map(([path, { startedMs, maxBytes, stop }]) => ({
      kind: 'HLS muxer',
      path,
      bytes: Math.min(this.#bytesIn(path, Math.min(performance.now() - startedMs, this.#hlsMs)), maxBytes),
      close: stop,
    }));
    const streams = [...this.#accounts].map(([path, { heldBytes }]) => {
      const publisher = hub.publisherOf(path);
      const receivedBytes = (publisher?.connection as Connection | undefined)?.bytesReceived ?? 0;
      // Chunk headers are at most a few hundredths of what a connection brings.
      const unfinishedBytes = Math.max(receivedBytes - 1.05 * (publisher?.bytes ?? 0), 0);
      const bytes = heldBytes + Math.min(unfinishedBytes, settings.limits.unfinishedBytes);
      return { kind: 'stream', path, bytes, close: () => this.#closeStream(path) };
    });
    return [...muxers, ...streams].sort((a, b) => b.bytes - a.bytes);
  }

  #closeStream(path: string): void {
    const text = 'this node has run out of memory, and this was its heaviest stream (budgets.memoryBytes)';
    for (const session of [...this.#options.hub.sessions.values()]) {
      if (session.path === path) session.close(new Refusal(text, { reason: 'unavailable' }));
    }
    this.#muxers.get(path)?.stop();
  }
}
