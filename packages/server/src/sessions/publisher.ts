import { type FlvTag, type Frame, type FrameKind, LimitError } from '@headwater/media';
import type { Feed, Ticker } from '@headwater/stream';
import { type FrameListener, listenToFrames } from '../frames/frame-listener.ts';
import { FrameStream } from '../frames/frame-stream.ts';
import type { Limits } from '../limits.ts';
import { BatchReader } from '../link/batch-codec.ts';
import { toError } from '../refusal.ts';
import type { Input } from '../sockets/input.ts';
import { EncoderIntake, type Intake, type Unranked } from './intake.ts';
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

interface Tap {
  readonly frames: FrameStream;
  readonly wanted: ((frame: Frame) => boolean) | undefined;
  needsHeaders: boolean;
}

function fill(tap: Tap, { headers, frames }: Unranked): void {
  const list = tap.needsHeaders ? [...headers, ...frames] : frames;
  tap.needsHeaders = false;
  tap.frames.add(tap.wanted ? list.filter(tap.wanted) : list);
}

/** A client that sends a stream. It is on standby, and its frames are discarded, until it goes live. */
export class Publisher extends Session {
  readonly role = 'publisher';
  readonly #host: PublisherHost;
  #input: Pick<Input, 'gather'> | undefined;
  #intake: Intake | undefined;
  #feed: Feed | undefined;
  #stopTick: (() => void) | undefined;
  #taps: Set<Tap> | undefined;
  #waitsForTick = false;
  #epoch = 0;
  #bytes = 0;
  #lastBatchMs = performance.now();

  /** @internal */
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

  /** The metadata and the sequence headers in force. */
  get headers(): readonly Frame[] {
    return this.#intake?.headers ?? [];
  }

  /** @internal */
  get epoch(): number {
    return this.#epoch;
  }

  /** The time since its last frame. */
  get silentMs(): number {
    return performance.now() - this.#lastBatchMs;
  }

  /**
   * The headers in force, then every frame from now on. None is ever skipped: a reader that falls more than
   * `limits.consumerBytes` behind gets a `LimitError` instead, and the publisher goes on.
   */
  frames(): FrameStream {
    return this.pipeTo(new FrameStream({ maxBytes: this.#host.limits.consumerBytes }));
  }

  /** @internal Frames that are not `wanted` are not copied. */
  pipeTo(frames: FrameStream, wanted?: (frame: Frame) => boolean): FrameStream {
    if (!this.#taps) {
      const created = new Set<Tap>();
      this.#taps = created;
      this.onClose((error) => {
        for (const { frames } of created) frames.finish(error);
      });
    }
    const tap = { frames, wanted, needsHeaders: true };
    const taps = this.#taps.add(tap);
    frames.once('close', () => taps.delete(tap));
    if (this.closed) frames.finish();
    return frames;
  }

  /**
   * Calls `listener` with what `frames()` would give, one frame at a time, waiting for any promise that it returns. If
   * it throws, rejects, hangs or falls behind, the publisher is closed. Returns the function that turns it off.
   */
  onFrame(listener: FrameListener): () => void {
    return this.onFrameWhere(undefined, listener);
  }

  /** @internal */
  onFrameWhere(wanted: ((frame: Frame) => boolean) | undefined, listener: FrameListener): () => void {
    const { consumerBytes, setupMs } = this.#host.limits;
    const frames = this.pipeTo(new FrameStream({ maxBytes: consumerBytes }), wanted);
    return listenToFrames(frames, listener, setupMs, (error) => this.close(error));
  }

  /**
   * Adds a frame, or any FLV tag, to a publisher made by `server.publish`. It is cleaned like an encoder's, and its
   * memory is free again on return. Does nothing once closed.
   */
  send({ kind, timestampMs, data }: FlvTag): void {
    const { messageBytes } = this.#host.limits;
    if (data.length > messageBytes) {
      throw new LimitError(
        `${kind} frame of ${data.length} bytes is over the limit of ${messageBytes} (limits.messageBytes)`,
      );
    }
    this.write(kind, timestampMs, data);
    this.endOfInput();
  }

  /** Leaves standby, and takes the path from whoever feeds it. */
  goLive(): void;
  /** @internal Gives way to a higher epoch. When live, this only raises the epoch. */
  goLive(epoch: number | undefined): void;
  goLive(epoch?: number): void {
    if (this.closed) return;
    if (this.#feed) {
      this.#epoch = Math.max(this.#epoch, epoch ?? 0);
      return;
    }
    const taken = this.#host.takeStream(this, epoch);
    this.#feed = taken?.feed;
    this.#epoch = taken?.epoch ?? 0;
    // A listener may have closed it before it had a feed to close.
    if (this.closed) this.leaveStream();
  }

  /** @internal Starts the tick. At the start of each, `input` gets to write whatever is waiting. */
  start(input?: Pick<Input, 'gather'>): void {
    if (this.closed) return;
    const { limits, ticker, batchBytes } = this.#host;
    const onBatch = (batch: Unranked) => this.#deliver(batch);
    this.#lastBatchMs = performance.now();
    this.#intake = this.link
      ? new BatchReader(batchBytes, onBatch)
      : new EncoderIntake(this.id, limits.amfDepth, onBatch);
    if (this.link || ticker.tickMs === 0) return;
    this.#waitsForTick = true;
    this.#input = input;
    this.#stopTick = ticker.add(this);
  }

  /** @internal */
  tick(): void {
    try {
      this.#waitsForTick = false;
      this.#input?.gather();
      this.#waitsForTick = true;
      this.#intake?.flush();
    } catch (error) {
      this.close(toError(error));
    }
  }

  /** @internal Takes one FLV tag body, which must stay unchanged until `endOfInput`. Throws if it passes a limit. */
  write(kind: FrameKind, timestampMs: number, body: Buffer): void {
    this.#bytes += body.length;
    this.#intake?.write(kind, timestampMs, body);
  }

  /** @internal Call it after writing all that one read brought. */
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

  /** @internal */
  protected leaveStream(): void {
    this.#stopTick?.();
    this.#intake?.flush();
    this.#intake = undefined;
    this.#feed?.close();
    this.#feed = undefined;
  }

  #deliver(batch: Unranked): void {
    const { publishId, sequence, headers, frames } = batch;
    if (this.#taps) for (const tap of this.#taps) fill(tap, batch);
    if (frames.length > 0) this.#lastBatchMs = performance.now();
    this.#feed?.write({ publishId, epoch: this.#epoch, sequence, headers, frames });
  }
}
