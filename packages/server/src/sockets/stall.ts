import type { Writable } from 'node:stream';
import { LimitError } from '@headwater/media';
import { unsentBytes } from './internals.ts';

/** Notices a peer that takes none of the bytes that wait for it. */
export class StallWatch {
  readonly #socket: Writable;
  readonly #maxMs: number;
  #queuedBytes = 0;
  #unsentBytes = 0;
  #sinceMs: number | undefined;

  constructor(socket: Writable, maxMs: number) {
    this.#socket = socket;
    this.#maxMs = maxMs;
  }

  /** Call it now and then. Returns the error to close with, once the limit is passed. */
  check(nowMs: number): LimitError | undefined {
    const queued = this.#socket.writableLength;
    const unsent = queued === 0 ? 0 : unsentBytes(this.#socket);
    const moved = queued === 0 || queued < this.#queuedBytes || unsent !== this.#unsentBytes;
    this.#queuedBytes = queued;
    this.#unsentBytes = unsent;
    if (moved || this.#sinceMs === undefined) this.#sinceMs = nowMs;

    const stalledMs = Math.round(nowMs - this.#sinceMs);
    if (stalledMs <= this.#maxMs) return undefined;
    return new LimitError(`took no bytes for ${stalledMs} ms, over the ${this.#maxMs} ms limit (limits.viewerStallMs)`);
  }
}
