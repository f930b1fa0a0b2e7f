import { LimitError } from '@headwater/media';
import { SLOW_START_MS } from './progress.ts';
import type { SendQueue } from './send-queue.ts';

/**
 * How much delay a viewer may gain in its queue before it loses video. It rises with the bytes that the viewer has been
 * written, since a slow start takes longer the wider the link is.
 */
const LAG = { startMs: 1200, msPerByte: 0.001 };
/** Bounds the queue of a stream that runs faster than real time, or whose timestamps stand still. */
const MAX_QUEUED_BYTES = 16 * 1024 * 1024;

/** Judges a viewer by the frames that wait for its socket. */
export class Congestion {
  readonly #queue: SendQueue;
  /** The least that the clock has been ahead of the queue's oldest frame. Only its growth means anything. */
  #leastDelayMs = Number.POSITIVE_INFINITY;
  /** The part of the queue that came at once, such as the GOP of a join. */
  #burstBytes = 0;
  #bytesWhenShed: number | undefined;

  constructor(queue: SendQueue) {
    this.#queue = queue;
  }

  get hasShed(): boolean {
    return this.#bytesWhenShed !== undefined;
  }

  noteQueued(bytes: number): void {
    this.#burstBytes = Math.max(Math.min(this.#burstBytes, this.#queue.bytes), bytes);
  }

  /** Frames that come late after this were held up on their way here, which is not the viewer's doing. */
  noteCaughtUp(): void {
    this.#leastDelayMs = Number.POSITIVE_INFINITY;
  }

  noteShed(writtenBytes: number): void {
    this.#bytesWhenShed = writtenBytes;
    this.#burstBytes = 0;
  }

  mustShed(nowMs: number, writtenBytes: number): boolean {
    const allowedMs = Math.min(
      LAG.startMs + (writtenBytes - (this.#bytesWhenShed ?? 0)) * LAG.msPerByte,
      SLOW_START_MS,
    );
    return this.#lagMs(nowMs) > allowedMs || this.#isOverfull;
  }

  /** For a viewer that gets sound alone: the error to end it with, if even that fills the queue. */
  checkSound(): LimitError | undefined {
    if (!this.#isOverfull) return undefined;
    return new LimitError(`viewer is ${this.#queue.bytes} bytes behind, over the ${MAX_QUEUED_BYTES}-byte limit`);
  }

  get #isOverfull(): boolean {
    return this.#queue.bytes - this.#burstBytes > MAX_QUEUED_BYTES;
  }

  /** The delay that it has gained. One that starts far behind, and takes frames faster than they play, gains none. */
  #lagMs(nowMs: number): number {
    const { oldestMs, newestMs } = this.#queue;
    if (oldestMs === undefined) return 0;
    const delayMs = nowMs - oldestMs;
    this.#leastDelayMs = Math.min(this.#leastDelayMs, delayMs);
    // While the stream itself stands still, nobody falls behind it.
    return Math.min(delayMs - this.#leastDelayMs, newestMs - oldestMs);
  }
}
