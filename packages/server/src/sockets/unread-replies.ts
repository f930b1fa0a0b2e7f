import type { Writable } from 'node:stream';
import { LimitError } from '@headwater/media';

/** Enough for any burst of replies. */
const MAX_BYTES = 1024 * 1024;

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
    if (this.#bytes <= MAX_BYTES) return undefined;
    return new LimitError(`${this.#bytes} bytes of unread replies is over the ${MAX_BYTES}-byte limit`);
  }
}
