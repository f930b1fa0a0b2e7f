import type { Position } from '@headwater/stream';

/** A batch that has been written, and not yet acknowledged. */
interface Flight {
  /** All bytes written up to its end, and those that had been acknowledged when it left. */
  readonly writtenBytes: number;
  readonly ackedBytes: number;
  readonly sentMs: number;
  /** Undefined for backfill. */
  readonly live: LivePoint | undefined;
}

/** The end of a batch of live frames. */
export interface LivePoint extends Position {
  readonly timestampMs: number;
}

/** How long live frames, and backfill, may queue on the link. What waits longer stays here, where it can still be shed. */
const QUEUE_MS = { live: 500, backfill: 60 };
/** A lost packet holds up all that follows it for up to two more round trips, and the sender must not stop meanwhile. */
const LOSS = { roundTrips: 3, queueMs: 200 };
const MIN_WINDOW_BYTES = 128 * 1024;
const PIECE = { ms: 100, minBytes: 8 * 1024, maxBytes: 512 * 1024 };
/** The best rate of this period and the one before counts as the link's. */
const RATE_PERIOD_MS = 1000;
/** The same for its width. Only large batches show that, so a period should hold a keyframe. */
const WIDTH_PERIOD_MS = 10_000;

/**
 * How much a link has in flight, and how much it should. The kernel would take seconds of a stream into its own buffer,
 * out of sight and out of reach, so the sender keeps to a window worked out from acknowledgements.
 */
export class Flow {
  /** What the link is trusted to carry before it has shown that it can, so that TCP's slow start is the only one. */
  trustedBitsPerSecond = 0;
  readonly #flights: Flight[] = [];
  #ackedCount = 0;
  #writtenBytes = 0;
  #ackedBytes = 0;
  #backfillFlights = 0;
  /** From when live frames use up the window, until the queue on the link is short again. */
  #isFilled = false;
  #acked: LivePoint | undefined;
  #roundTripMs = Number.POSITIVE_INFINITY;
  /** In bytes a millisecond. */
  #rates = [0, 0];
  #periodStartMs = 0;
  #width = { now: 0, before: 0, startMs: 0 };

  /** How far the receiver is known to have got. */
  get acked(): LivePoint | undefined {
    return this.#acked;
  }

  /** The shortest seen, and 0 until one has been. */
  get roundTripMs(): number {
    return Number.isFinite(this.#roundTripMs) ? this.#roundTripMs : 0;
  }

  /** How fast the quickest batch has lately crossed. Any wait, in a queue or for its acknowledgement, makes it less. */
  get widthBitsPerSecond(): number {
    return 8000 * Math.max(this.#width.now, this.#width.before);
  }

  get hasBeenAcked(): boolean {
    return this.#ackedCount > 0;
  }

  get hasRoom(): boolean {
    const acrossLossBytes = this.#rate * (LOSS.roundTrips * this.roundTripMs + LOSS.queueMs);
    const leastBytes = Math.max((this.trustedBitsPerSecond / 8000) * 2 * this.roundTripMs, MIN_WINDOW_BYTES);
    return this.#inFlightBytes < Math.max(this.#bytesFor(QUEUE_MS.live), acrossLossBytes, leastBytes);
  }

  /**
   * One piece of backfill may be in flight as a probe, since its acknowledgement shows whether there is room for more.
   * Once live frames have filled the link there is none, and a probe would only add to the wait after each lost packet.
   */
  get hasSpareRoom(): boolean {
    return this.#backfillFlights === 0 && !this.#isFilled ? this.hasRoom : this.#hasShortQueue;
  }

  /** What the link carries in about a tick. */
  get pieceBytes(): number {
    return Math.min(Math.max(this.#rate * PIECE.ms, PIECE.minBytes), PIECE.maxBytes);
  }

  sent(bytes: number, live: LivePoint | undefined, nowMs: number): void {
    this.#writtenBytes += bytes;
    if (!live) this.#backfillFlights++;
    this.#flights.push({ writtenBytes: this.#writtenBytes, ackedBytes: this.#ackedBytes, sentMs: nowMs, live });
    if (live && !this.hasRoom) this.#isFilled = true;
  }

  noteRoundTrip(ms: number): void {
    this.#roundTripMs = Math.min(this.#roundTripMs, ms);
  }

  /** `count` is of all the batches that the receiver has had. */
  acknowledge(count: number, nowMs: number): void {
    const landed = this.#flights.splice(0, Math.max(count - this.#ackedCount, 0));
    const last = landed.at(-1);
    if (!last) return;
    const lastBytes = last.writtenBytes - (landed.at(-2)?.writtenBytes ?? this.#ackedBytes);
    this.#ackedCount += landed.length;
    this.#ackedBytes = last.writtenBytes;
    for (const { live } of landed) {
      if (live) this.#acked = live;
      else this.#backfillFlights--;
    }
    const elapsedMs = Math.max(nowMs - last.sentMs, 1);
    this.noteRoundTrip(elapsedMs);
    this.#noteRate((last.writtenBytes - last.ackedBytes) / elapsedMs, nowMs);
    this.#noteWidth(lastBytes, elapsedMs, nowMs);
    if (this.#hasShortQueue) this.#isFilled = false;
  }

  get #hasShortQueue(): boolean {
    return this.#inFlightBytes < this.#bytesFor(QUEUE_MS.backfill);
  }

  get #inFlightBytes(): number {
    return this.#writtenBytes - this.#ackedBytes;
  }

  get #rate(): number {
    return Math.max(this.#rates[0] ?? 0, this.#rates[1] ?? 0);
  }

  #bytesFor(queueMs: number): number {
    return this.#rate * (this.roundTripMs + queueMs);
  }

  #noteWidth(bytes: number, elapsedMs: number, nowMs: number): void {
    // A batch that has just set the round trip cannot tell its own crossing apart from it.
    if (elapsedMs <= this.roundTripMs) return;
    if (nowMs - this.#width.startMs > WIDTH_PERIOD_MS)
      this.#width = { now: 0, before: this.#width.now, startMs: nowMs };
    // The round trip is known only so well.
    const crossingMs = Math.max(elapsedMs - this.roundTripMs, this.roundTripMs / 10, 1);
    this.#width.now = Math.max(this.#width.now, bytes / crossingMs);
  }

  #noteRate(rate: number, nowMs: number): void {
    if (nowMs - this.#periodStartMs > Math.max(RATE_PERIOD_MS, LOSS.roundTrips * this.roundTripMs)) {
      this.#periodStartMs = nowMs;
      this.#rates = [0, this.#rates[0] ?? 0];
    }
    this.#rates[0] = Math.max(this.#rates[0] ?? 0, rate);
  }
}
