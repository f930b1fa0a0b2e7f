import type { Duplex } from 'node:stream';
import { LimitError } from '@headwater/media';
import type { Limits } from '../limits.ts';
import { StallWatch, UnreadReplies } from '../sockets/stall.ts';

/** The limits on how an RTMP connection behaves over time. Each check returns the error to close with, if any. */
export class Watchdog {
  readonly #limits: Limits;
  readonly #stall: StallWatch;
  readonly #replies: UnreadReplies;
  #unusedSinceMs: number | undefined = performance.now();
  #secondStartMs = 0;
  #commandsBefore = 0;
  #commands = 0;

  constructor(socket: Duplex, limits: Limits) {
    this.#limits = limits;
    this.#stall = new StallWatch(socket, limits.viewerStallMs);
    this.#replies = new UnreadReplies(socket);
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

  /** Call it before writing a reply. */
  checkReply(bytes: number): LimitError | undefined {
    return this.#replies.check(bytes);
  }
}
