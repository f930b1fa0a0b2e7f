import { type FlvTag, type Frame, type FrameKind, kept, LimitError } from '@headwater/media';
import type { Batch, Feed, FetchEarlier, Stream, Ticker } from '@headwater/stream';
import { FrameStream } from './frame-stream.ts';
import { Intake } from './intake.ts';
import { Pacer, type PublisherInput } from './pacer.ts';
import { Refusal, toError } from './refusal.ts';
import { type Marker, Sequencer } from './sequencer.ts';
import { admit, type HubLimits, Session, type SessionRequest } from './session.ts';
import { type FrameFilter, type FrameListener, listenToFrames, Taps } from './taps.ts';

/** In the stream's time. Pacing needs no more than this, and most ticks are spared the work. */
const PACE_EVERY_MS = 500;
/** About what a frame costs beside its data, so that tiny ones count too. */
const HELD_FRAME_BYTES = 256;

/** What a publisher needs from its hub. */
export interface PublisherHost {
  readonly limits: HubLimits;
  /** Undefined for a path with no tick. */
  tickerFor(path: string): Ticker | undefined;
  /**
   * Makes `publisher` the one that feeds its path, calls `taken`, and closes the one before it. If a higher epoch has
   * the path, it closes `publisher` instead.
   */
  takeStream(publisher: Publisher, epoch: number | undefined, taken: (place: Place) => void): void;
}

/** A live publisher's place in its stream. */
export interface Place {
  readonly stream: Stream;
  readonly feed: Feed;
  readonly epoch: number;
  readonly markers: readonly Marker[];
}

/** What a publisher has sent while its markers were not ready. */
interface Held {
  readonly batches: Pick<Batch, 'frames' | 'headers'>[];
  bytes: number;
}

/** A client that sends a stream. It is on standby, and its frames are discarded, until it goes live. */
export class Publisher extends Session {
  readonly role = 'publisher';
  readonly #host: PublisherHost;
  #input: PublisherInput | undefined;
  #pacer: Pacer | undefined;
  #nextPaceMs = 0;
  #intake: Intake | undefined;
  #sequencer: Sequencer | undefined;
  #held: Held | undefined;
  #stream: Stream | undefined;
  #feed: Feed | undefined;
  #taps: Taps | undefined;
  #ticker: Ticker | undefined;
  #stopTick: (() => void) | undefined;
  #waitsForTick = false;
  #hasDropped = false;
  #epoch = 0;
  #bytes = 0;
  #lastFrameMs = performance.now();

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

  get epoch(): number {
    return this.#epoch;
  }

  /** The time since its last frame. */
  get silentMs(): number {
    return this.isPaused ? 0 : performance.now() - this.#lastFrameMs;
  }

  /** Whether it is being made to wait, because it is faster than real time and a reader cannot keep up. */
  get isPaused(): boolean {
    return this.#pacer?.isPaused === true;
  }

  /**
   * The headers in force, then every frame from now on. None is ever skipped: a reader that falls more than
   * `limits.consumerBytes` behind gets a `LimitError` instead, and the publisher goes on.
   */
  frames(): FrameStream {
    return this.tap(new FrameStream());
  }

  /**
   * Calls `listener` with what `frames()` would give, one frame at a time, waiting for any promise that it returns. If
   * it throws, rejects, hangs or falls behind, the publisher is closed. Returns the function that turns it off.
   */
  onFrame(listener: FrameListener, wanted?: FrameFilter): () => void {
    const frames = this.tap(new FrameStream(), wanted);
    return listenToFrames(frames, listener, this.#host.limits.setupMs, (error) => this.close(error));
  }

  /** Does what `frames()` does, into a given stream. Frames that are not `wanted` are not copied. */
  tap(frames: FrameStream, wanted?: FrameFilter): FrameStream {
    if (this.closed) {
      frames.finish();
    } else {
      this.#taps ??= new Taps(this.path, this.headers, this.#host.limits.consumerBytes);
      this.#taps.add(frames, wanted);
    }
    return frames;
  }

  /**
   * Adds a frame, or any FLV tag. It is cleaned like an encoder's, and its memory is free again on return. Does nothing
   * once closed.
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

  /** The same without a copy: `body` must stay unchanged until `endOfInput`. Throws if it passes a limit. */
  write(kind: FrameKind, timestampMs: number, body: Buffer): void {
    this.#bytes += body.length;
    this.#intake?.write(kind, timestampMs, body);
  }

  /** Call it after writing all that one read brought. */
  endOfInput(): void {
    if (this.#waitsForTick) this.#intake?.keep();
    else this.#intake?.flush();
  }

  /** Takes a batch from a link. Its frames were cleaned and numbered by the node that has the encoder. */
  writeBatch({ publishId, sequence, headers, frames }: Batch): void {
    if (!this.link) throw new Error('only a link may send batches');
    // A push that resumes begins by making up for lost time, which is not the same as being fast.
    if (this.#bytes === 0 && sequence > 0) this.#pacer?.allowCatchUp();
    for (const frame of frames) this.#bytes += frame.data.length;
    this.#feed?.write({ publishId, epoch: this.#epoch, sequence, headers, frames });
    this.#noteArrival(frames);
  }

  /** For a link that can send frames from before its first. */
  fetchEarlierWith(fetch: FetchEarlier): void {
    this.#feed?.fetchEarlierWith(fetch);
  }

  /** Lets the hub read the publisher at each tick, and slow it if it is faster than real time. */
  setInput(input: PublisherInput): void {
    this.#input = input;
    const resume = () => {
      this.#lastFrameMs = performance.now();
      input.resume();
    };
    const isCongested = () =>
      this.#held !== undefined || this.#stream?.isCongested === true || this.#taps?.isCongested === true;
    this.#pacer = new Pacer({ pause: () => input.pause(), resume }, isCongested);
  }

  /** Leaves standby, and takes the path from whoever feeds it, unless that has a higher epoch. When live, raises the epoch. */
  goLive(epoch?: number): void {
    if (this.closed) return;
    this.requireAdmission();
    if (this.#feed) {
      this.#epoch = Math.max(this.#epoch, epoch ?? 0);
      return;
    }
    this.#host.takeStream(this, epoch, (place) => {
      this.#stream = place.stream;
      this.#feed = place.feed;
      this.#epoch = place.epoch;
      if (!this.link) this.#sequencer = new Sequencer(this.id, place.markers);
      this.#holdFor(place.markers);
    });
  }

  /** Closes a publisher that left without saying goodbye. Its viewers wait longer, since it will probably be back. */
  drop(error?: Error): void {
    this.#hasDropped ||= !this.closed;
    this.close(error);
  }

  /** Writes the publish's last frames and marks. The hub calls it before another publisher takes the stream. */
  finishPublish(isOnPurpose = false): void {
    this.#intake?.flush();
    this.#release();
    const last = this.#sequencer?.finish(isOnPurpose, this.#epoch);
    this.#sequencer = undefined;
    if (last) this.#feed?.write(last);
  }

  /** @internal */
  prefetch(): number {
    return (this.#stream?.prefetch() ?? 0) ^ (this.#intake?.prefetch() ?? 0) ^ (this.#input?.prefetch?.() ?? 0);
  }

  tick(): void {
    if (this.closed) return;
    try {
      this.#waitsForTick = false;
      this.#input?.gather?.();
      this.#waitsForTick = true;
      this.#intake?.flush();
    } catch (error) {
      this.close(toError(error));
    }
  }

  /** Moves to the tick that its path now has. A link has none: its batches are the ticks of the encoder's node. */
  updateTick(): void {
    if (!this.#intake) return;
    const ticker = this.#host.tickerFor(this.path);
    if (ticker === this.#ticker) return;
    this.#setTicker(ticker);
    // What has gathered must not wait for a second tick.
    this.tick();
    if (ticker) return;
    this.#waitsForTick = false;
    this.#input?.release?.();
  }

  /** A link's silence is judged by the node that its encoder is connected to. */
  checkSilence(): void {
    const silentMs = Math.round(this.silentMs);
    const maxMs = this.#host.limits.publisherSilenceMs;
    // What it has sent since the last tick has yet to be read.
    if (!this.#intake || silentMs <= maxMs + (this.#ticker?.tickMs ?? 0)) return;
    this.close(new LimitError(`no media for ${silentMs} ms, over the ${maxMs} ms limit (limits.publisherSilenceMs)`));
  }

  override [admit](path: string, link: boolean): void {
    super[admit](path, link);
    this.#lastFrameMs = performance.now();
    if (link) return;
    this.#intake = new Intake(this.#host.limits.amfDepth, (frames, headers) => this.#deliver(frames, headers));
    this.#setTicker(this.#host.tickerFor(path));
  }

  protected leaveStream(error: Error | undefined): void {
    // A publisher that has been kicked, or whose key has been revoked, is not expected back.
    const isOnPurpose = error ? error instanceof Refusal && error.reason === 'denied' : !this.#hasDropped;
    this.#stopTick?.();
    this.finishPublish(isOnPurpose);
    this.#intake = undefined;
    this.#pacer?.release();
    this.#taps?.close(error);
    this.#feed?.close();
    this.#feed = undefined;
  }

  #setTicker(ticker: Ticker | undefined): void {
    this.#stopTick?.();
    this.#ticker = ticker;
    this.#stopTick = ticker?.add(this);
    this.#waitsForTick = ticker !== undefined;
  }

  #deliver(frames: readonly Frame[], headers: readonly Frame[]): void {
    this.#taps?.write(frames, headers);
    if (this.#held) this.#hold(this.#held, frames, headers);
    else this.#feedFrames(frames, headers);
    this.#noteArrival(frames);
  }

  #feedFrames(frames: readonly Frame[], headers: readonly Frame[]): void {
    if (this.#sequencer) this.#feed?.write(this.#sequencer.next(frames, headers, this.#epoch));
  }

  #holdFor(markers: readonly Marker[]): void {
    const awaited = markers.flatMap(({ ready }) => ready ?? []);
    if (awaited.length === 0) return;
    this.#held = { batches: [], bytes: 0 };
    Promise.all(awaited)
      .then(() => this.#release())
      .catch((error) => this.close(toError(error)));
  }

  #hold(held: Held, frames: readonly Frame[], headers: readonly Frame[]): void {
    held.batches.push({ headers, frames: frames.map((frame) => (frame.header ? frame : kept(frame))) });
    for (const { data } of frames) held.bytes += data.length + HELD_FRAME_BYTES;
    // All of it reaches the readers at once, and must not be more than they may fall behind.
    if (held.bytes > this.#host.limits.consumerBytes / 2) this.#release();
  }

  #release(): void {
    const batches = this.#held?.batches ?? [];
    // A reader may close the publisher during a write, and the rest must then still come before its last marks.
    for (let next = batches.shift(); next; next = batches.shift()) this.#feedFrames(next.frames, next.headers);
    this.#held = undefined;
  }

  #noteArrival(frames: readonly Frame[]): void {
    const last = frames[frames.length - 1];
    if (!last || this.closed) return;
    this.#lastFrameMs = performance.now();
    if (last.timestampMs < this.#nextPaceMs) return;
    this.#nextPaceMs = last.timestampMs + PACE_EVERY_MS;
    this.#pacer?.note((frames[0] as Frame).timestampMs, last.timestampMs, this.#lastFrameMs);
  }
}
