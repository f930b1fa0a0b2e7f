import type { Duplex } from 'node:stream';
import { LimitError } from '@headwater/media';
import type { Limits } from '../limits.ts';
import { StallWatch } from '../sockets/stall.ts';

const UNREAD_REPLY_BYTES = 1024 * 1024;

/** The limits on how an RTMP connection behaves over time. Each check returns the error to close with, if any. */
export class Watchdog {
  readonly #socket: Duplex;
  readonly #limits: Limits;
  readonly #stall: StallWatch;
  #unusedSinceMs: number | undefined = performance.now();
  #secondStartMs = 0;
  #commandsBefore = 0;
  #commands = 0;
  #unreadReplyBytes = 0;

  constructor(socket: Duplex, limits: Limits) {
    this.#socket = socket;
    this.#limits = limits;
    this.#stall = new StallWatch(socket, limits.viewerStallMs);
  }

  /** Says whether the connection has an admitted publisher or viewer. Without one, the set-up clock runs. */
  setInUse(inUse: boolean): void {
    this.#unusedSinceMs = inUse ? undefined : (this.#unusedSinceMs ?? performance.now());
  }

  checkTime(nowMs: number): LimitError | undefined {
    const unusedMs = Math.round(nowMs - (this.#unusedSinceMs ?? nowMs));
    const { setupMs } = this.#limits;
    if (unusedMs <= setupMs) return this.#stall.check(nowMs);
    return new LimitError(`no publish or play for ${unusedMs} ms, over the ${setupMs} ms limit (limits.setupMs)`);
  }

  /** Takes the number of commands received since the connection opened. */
  checkCommands(total: number): LimitError | undefined {
    if (total === this.#commands) return undefined;
    const nowMs = performance.now();
    if (nowMs - this.#secondStartMs >= 1000) {
      this.#secondStartMs = nowMs;
      this.#commandsBefore = this.#commands;
    }
    this.#commands = total;
    const count = total - this.#commandsBefore;
    const max = this.#limits.commandsPerSecond;
    if (count <= max) return undefined;
    return new LimitError(`${count} commands in a second is over the limit of ${max} (limits.commandsPerSecond)`);
  }

  /** Call it before writing a reply: a client that asks and never reads must not fill our memory. */
  checkReply(bytes: number): LimitError | undefined {
    this.#unreadReplyBytes = this.#socket.writableLength === 0 ? 0 : this.#unreadReplyBytes + bytes;
    if (this.#unreadReplyBytes <= UNREAD_REPLY_BYTES) return undefined;
    return new LimitError(
      `${this.#unreadReplyBytes} bytes of unread replies is over the ${UNREAD_REPLY_BYTES}-byte limit`,
    );
  }
}
