import type { Writable } from 'node:stream';
import { LimitError } from '@headwater/media';
import { unsentBytes, writeQueueOf } from './internals.ts';

/** A viewer that is behind is written little, so its socket may never be full, however long it takes nothing. */
const stuckInKernel = new Set<Writable>();

/** Says whether the kernel holds bytes for the socket, of which the peer has taken none since the last look. Say no when it closes. */
export function noteKernelQueue(socket: Writable, isStuck: boolean): void {
  if (isStuck) stuckInKernel.add(socket);
  else stuckInKernel.delete(socket);
}

/** Notices a peer that takes none of the bytes that wait for it. */
export class StallWatch {
  readonly #socket: Writable;
  readonly #queue: { readonly length: number };
  readonly #maxMs: number;
  #queuedBytes = 0;
  #unsentBytes = 0;
  #sinceMs: number | undefined;

  constructor(socket: Writable, maxMs: number) {
    this.#socket = socket;
    this.#queue = writeQueueOf(socket);
    this.#maxMs = maxMs;
  }

  /** Call it now and then. Returns the error to close with, once the limit is passed. */
  check(nowMs: number): LimitError | undefined {
    const queued = this.#queue.length;
    const unsent = queued === 0 ? 0 : unsentBytes(this.#socket);
    const hasQueueMoved = queued === 0 || queued < this.#queuedBytes || unsent !== this.#unsentBytes;
    const moved = hasQueueMoved && (stuckInKernel.size === 0 || !stuckInKernel.has(this.#socket));
    this.#queuedBytes = queued;
    this.#unsentBytes = unsent;
    // A whole number is stored in the object itself.
    if (moved || this.#sinceMs === undefined) this.#sinceMs = Math.floor(nowMs);

    const stalledMs = Math.floor(nowMs - this.#sinceMs);
    if (stalledMs <= this.#maxMs) return undefined;
    return new LimitError(`took no bytes for ${stalledMs} ms, over the ${this.#maxMs} ms limit (limits.viewerStallMs)`);
  }
}

/** Enough for any burst of replies. */
const MAX_UNREAD_REPLY_BYTES = 1024 * 1024;

/** Keeps a peer that asks and never reads from filling our memory. */
export class UnreadReplies {
  readonly #socket: Writable;
  #bytes = 0;

  constructor(socket: Writable) {
    this.#socket = socket;
  }

  /** Call it before writing a reply. Returns the error to close with, once the limit is passed. */
  check(replyBytes: number): LimitError | undefined {
    this.#bytes = this.#socket.writableLength === 0 ? 0 : this.#bytes + replyBytes;
    if (this.#bytes <= MAX_UNREAD_REPLY_BYTES) return undefined;
    return new LimitError(`${this.#bytes} bytes of unread replies is over the ${MAX_UNREAD_REPLY_BYTES}-byte limit`);
  }
}
