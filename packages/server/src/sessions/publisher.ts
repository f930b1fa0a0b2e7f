import { type FrameKind, LimitError } from '@headwater/media';
import type { Batch, Feed, Ticker } from '@headwater/stream';
import type { Limits } from '../limits.ts';
import { BatchReader } from '../link/batch-codec.ts';
import { EncoderIntake, type Intake } from './intake.ts';
import { Session, type SessionRequest } from './session.ts';

/** What a publisher needs from its server. */
export interface PublisherHost {
  readonly limits: Limits;
  readonly ticker: Ticker;
  /** The most that a link may send as one batch. */
  readonly batchBytes: number;
  /** Makes `publisher` the one that feeds its path, and closes the one before it. Undefined if it is outranked. */
  takeStream(publisher: Publisher, epoch: number | undefined): { feed: Feed; epoch: number } | undefined;
}

/** A client that sends a stream. It is on standby, and its frames are discarded, until it goes live. */
export class Publisher extends Session {
  readonly role = 'publisher';
  readonly #host: PublisherHost;
  #intake: Intake | undefined;
  #feed: Feed | undefined;
  #stopTick: (() => void) | undefined;
  #waitsForTick = false;
  #epoch = 0;
  #bytes = 0;
  #lastBatchMs = performance.now();

  constructor(request: SessionRequest, host: PublisherHost) {
    super(request);
    this.#host = host;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** False on standby. */
  get live(): boolean {
    return this.#feed !== undefined;
  }

  get epoch(): number {
    return this.#epoch;
  }

  /** The time since its last frame. */
  get silentMs(): number {
    return performance.now() - this.#lastBatchMs;
  }

  /** Takes the path from whoever feeds it, unless they have a higher epoch. When live, this only raises the epoch. */
  goLive(epoch?: number): void {
    if (this.closed) return;
    if (this.#feed) {
      this.#epoch = Math.max(this.#epoch, epoch ?? 0);
      return;
    }
    const taken = this.#host.takeStream(this, epoch);
    this.#feed = taken?.feed;
    this.#epoch = taken?.epoch ?? 0;
  }

  /** Starts the tick. `gather` is called at the start of each, to write whatever input is waiting. */
  start(gather?: () => void): void {
    if (this.closed) return;
    const { limits, ticker, batchBytes } = this.#host;
    const onBatch = (batch: Batch) => this.#deliver(batch);
    this.#lastBatchMs = performance.now();
    this.#intake = this.link
      ? new BatchReader(batchBytes, onBatch)
      : new EncoderIntake(this.id, limits.amfDepth, onBatch);
    if (this.link || ticker.tickMs === 0) return;
    this.#waitsForTick = true;
    this.#stopTick = ticker.add(() => {
      this.#waitsForTick = false;
      gather?.();
      this.#waitsForTick = true;
      this.#intake?.flush();
    });
  }

  /** Takes one FLV tag body, which must stay unchanged until `endOfInput`. Throws if it passes a limit. */
  write(kind: FrameKind, timestampMs: number, body: Buffer): void {
    this.#bytes += body.length;
    this.#intake?.write(kind, timestampMs, body);
  }

  /** Call it after writing all that one read brought. */
  endOfInput(): void {
    if (this.#waitsForTick) this.#intake?.keep();
    else this.#intake?.flush();
  }

  /** @internal A link's silence is judged by the server that its encoder is connected to. */
  checkSilence(): void {
    const silentMs = Math.round(this.silentMs);
    const maxMs = this.#host.limits.publisherSilenceMs;
    if (!this.#intake || this.link || silentMs <= maxMs) return;
    this.close(new LimitError(`no media for ${silentMs} ms, over the ${maxMs} ms limit (limits.publisherSilenceMs)`));
  }

  protected leaveStream(): void {
    this.#stopTick?.();
    this.#intake?.flush();
    this.#intake = undefined;
    this.#feed?.close();
    this.#feed = undefined;
  }

  #deliver({ publishId, sequence, headers, frames }: Batch): void {
    if (frames.length > 0) this.#lastBatchMs = performance.now();
    this.#feed?.write({ publishId, epoch: this.#epoch, sequence, headers, frames });
  }
}
