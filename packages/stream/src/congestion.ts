import { LimitError } from '@headwater/media';
import type { SendQueue } from './send-queue.ts';

/**
 * How much delay a viewer may gain in its queue before it loses video. It rises with the bytes that the viewer has
 * taken: on a wide and long link, TCP's slow start and the losses at its end cost two seconds.
 */
const LAG = { startMs: 1200, msPerByte: 0.001, maxMs: 2500, minMs: 300 };
/** How much more it may gain on sound alone, before it is ended. */
const MAX_SOUND_LAG_MS = 1500;
/** Bounds the queue of a stream that runs faster than real time, or whose timestamps stand still. */
const MAX_QUEUED_BYTES = 16 * 1024 * 1024;
/** Linux wakes a writer when a third of the send buffer is free, so the whole buffer takes three waits to send. */
const WAITS_PER_SEND_BUFFER = 3;
const MAX_SEND_BUFFER_MS = 8000;
/** A viewer whose socket has not been full for this long, with video on, has recovered. */
const RECOVERY_MS = 5000;

/**
 * Judges a viewer from the time its socket fills until it has recovered: when it must lose video, when it may have
 * video again, and when it cannot even carry the sound.
 */
export class Congestion {
  readonly #queue: SendQueue;
  /** The least that the clock has been ahead of the queue's oldest frame. Only its growth means anything. */
  #leastDelayMs = Number.POSITIVE_INFINITY;
  /** The part of the queue that came at once, such as the GOP of a join. */
  #burstBytes = 0;
  #hasShed = false;
  #fullAtMs = 0;
  #drainedAtMs = 0;
  /** One long wait for the socket is a stall. It takes two to show a narrow link. */
  #longestWaitMs = 0;
  #secondLongestWaitMs = 0;

  constructor(queue: SendQueue) {
    this.#queue = queue;
  }

  /** The socket has more than it can take. */
  noteFull(nowMs: number): void {
    this.#fullAtMs = nowMs;
  }

  /** The socket has taken all that it was written. Returns how long that took. */
  noteDrained(nowMs: number): number {
    const waitMs = nowMs - this.#fullAtMs;
    this.#secondLongestWaitMs = Math.max(this.#secondLongestWaitMs, Math.min(waitMs, this.#longestWaitMs));
    this.#longestWaitMs = Math.max(this.#longestWaitMs, waitMs);
    this.#drainedAtMs = nowMs;
    return waitMs;
  }

  noteQueued(bytes: number): void {
    this.#burstBytes = Math.max(Math.min(this.#burstBytes, this.#queue.bytes), bytes);
  }

  /** Frames that come late after this were held up on their way here, which is not the viewer's doing. */
  noteCaughtUp(): void {
    this.#leastDelayMs = Number.POSITIVE_INFINITY;
  }

  /** From here on it is judged by the delay that it gains on sound. */
  noteShed(): void {
    this.#hasShed = true;
    this.#burstBytes = 0;
    this.#leastDelayMs = Number.POSITIVE_INFINITY;
  }

  mustShed(nowMs: number, writtenBytes: number): boolean {
    const allowedMs = Math.min(LAG.startMs + writtenBytes * LAG.msPerByte, LAG.maxMs);
    // Waits during a slow start say little, so the kernel's share counts only once the link has proved too narrow.
    const inKernelMs = this.#hasShed ? this.#sendBufferMs : 0;
    return this.#lagMs(nowMs) > Math.max(allowedMs - inKernelMs, LAG.minMs) || this.#isOverfull;
  }

  /** For a viewer that gets sound alone: the error to end it with, if that is too much. One stall is forgiven. */
  checkSound(nowMs: number): LimitError | undefined {
    if (this.#isOverfull) {
      return new LimitError(`viewer is ${this.#queue.bytes} bytes behind, over the ${MAX_QUEUED_BYTES}-byte limit`);
    }
    const lagMs = Math.round(this.#lagMs(nowMs));
    if (lagMs - Math.max(this.#longestWaitMs, nowMs - this.#fullAtMs) <= MAX_SOUND_LAG_MS) return undefined;
    return new LimitError(`viewer fell ${lagMs} ms behind on sound alone, over the ${MAX_SOUND_LAG_MS} ms limit`);
  }

  /** Whether the kernel has had the time to send what it holds. A keyframe would otherwise wait behind all that. */
  hasRested(nowMs: number): boolean {
    return nowMs - this.#drainedAtMs >= this.#sendBufferMs;
  }

  hasRecovered(nowMs: number): boolean {
    return nowMs - this.#drainedAtMs >= this.#sendBufferMs + RECOVERY_MS;
  }

  /** An estimate of the delay inside the kernel, which Node can neither read nor limit. */
  get #sendBufferMs(): number {
    return Math.min(WAITS_PER_SEND_BUFFER * this.#secondLongestWaitMs, MAX_SEND_BUFFER_MS);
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
