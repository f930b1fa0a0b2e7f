import type { Batch, Position } from './batch.ts';
import type { Excerpt, History } from './history.ts';
import type { Output } from './subscription.ts';

/** Where to start: at a position, at the last GOP, or as far back as the stream remembers. */
export type FollowFrom = Position | 'gop' | 'window';

const CONGESTED_BYTES = 1024 * 1024;

/**
 * A reader that must get every frame, such as a link to another node. It is never shed like a slow viewer: while its
 * output is congested it only keeps its place, and then catches up from the history. If its place has left the history
 * by then, it goes on from the last GOP.
 */
export class Follower {
  /** The feed has closed, and every frame of it has been written. */
  readonly ended: () => void;
  /** It reads for this node, not for another: it stays from feed to feed, and always starts as far back as it can. */
  readonly isLocal: boolean;
  readonly #output: Output<Batch>;
  #next: FollowFrom;
  #epoch: number | undefined;

  constructor(output: Output<Batch>, from: FollowFrom, ended: () => void, isLocal = false) {
    this.isLocal = isLocal;
    this.#output = output;
    this.ended = ended;
    this.#next = from;
  }

  get hasPosition(): boolean {
    return typeof this.#next === 'object';
  }

  get needsWindow(): boolean {
    return this.isLocal || this.#next === 'window';
  }

  /**
   * Takes the stream's newest frames, which `history` already holds. `bare` is the same batch without headers:
   * followers that keep up share that one object, and so its serialization.
   */
  advance(newest: Batch, bare: Batch, history: History): void {
    if (this.#output.backlogBytes > CONGESTED_BYTES) return;
    const next = this.#next;
    const isInPublish = typeof next === 'object' && next.publishId === newest.publishId;
    if (isInPublish && next.sequence === newest.sequence && this.#epoch === newest.epoch)
      this.#send(this.isLocal ? newest : bare);
    else if (!isInPublish && newest.sequence === 0) this.#send(newest);
    else this.catchUp(history, newest.publishId, newest.epoch);
  }

  /** Sends all that the follower lacks and the history holds. */
  catchUp(history: History, publishId: string, epoch: number): void {
    this.#send({ publishId, epoch, ...this.#missing(history, publishId) });
  }

  #missing(history: History, publishId: string): Excerpt {
    const next = this.#next;
    if (next === 'window') return history.window();
    const resumed = next !== 'gop' && next.publishId === publishId ? history.since(next.sequence) : undefined;
    return resumed ?? (this.isLocal ? history.window() : history.lastGop());
  }

  #send(batch: Batch): void {
    this.#epoch = batch.epoch;
    this.#next = { publishId: batch.publishId, sequence: batch.sequence + batch.frames.length };
    this.#output.write(batch);
  }
}
