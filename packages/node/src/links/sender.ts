import type { LinkReport } from '@headwater/cluster';
import type { AmfValue } from '@headwater/media';
import type { SharedBytes } from '@headwater/server';
import type { Batch, Output, Position, Stream } from '@headwater/stream';
import { BackfillAnswer } from './backfill-answer.ts';
import { BatchQueue } from './batch-queue.ts';
import { Flow } from './flow.ts';
import { Shedder } from './shedder.ts';
import { type BackfillTag, type Chunking, Command, encodeBatch, isCount, type LinkEnd } from './wire-format.ts';

export interface SenderOptions extends Chunking {
  readonly stream: Stream;
  readonly output: Output<SharedBytes>;
  /** A receiver of version 1 acknowledges nothing, so it is written every batch whole and at once. */
  readonly isVersion2: boolean;
  onShed(stream: Stream, frames: number, linkBitsPerSecond: number): void;
}

/** A batch that spans no longer than this is a tick's, and is sent as it is, in bytes that all links share. */
const WHOLE_BATCH_MS = 250;
/** So is one that spans a longer tick, and this much more. */
const OVER_TICK_MS = 150;

/**
 * The sending end of a link. Live frames go first, in pieces of about a tick when there are more than that; backfill
 * takes what room is left; and video is shed if the link proves too narrow.
 */
export class LinkSender implements Output<Batch> {
  bytes = 0;
  readonly #end: LinkEnd;
  readonly #options: SenderOptions;
  readonly #flow = new Flow();
  readonly #shedder = new Shedder();
  #queue = new BatchQueue();
  #answer: BackfillAnswer | undefined;
  #first: Position | undefined;
  #next: Position | undefined;
  #bytesAtKeepAlive = 0;
  #ackedLagMs = 0;
  #onDrained: (() => void) | undefined;

  constructor(end: LinkEnd, options: SenderOptions) {
    this.#end = end;
    this.#options = options;
  }

  get stream(): Stream {
    return this.#options.stream;
  }

  get backlogBytes(): number {
    return this.#queue.bytes + this.#options.output.backlogBytes;
  }

  /** The position after the last frame that has been written. */
  get sent(): Position | undefined {
    return this.#next;
  }

  /** The position after the last frame that the receiver is known to have. For one of version 1 it is a guess. */
  get acked(): Position | undefined {
    return this.#options.isVersion2 ? (this.#flow.acked ?? this.#first) : this.#next;
  }

  /** Undefined until there is an acknowledgement to judge by. */
  report(): Omit<LinkReport, 'from' | 'to'> | undefined {
    if (!this.#flow.hasBeenAcked) return undefined;
    const { roundTripMs, widthBitsPerSecond } = this.#flow;
    const narrow = this.#shedder.isActive(performance.now());
    const spare = narrow ? 0 : Math.max(Math.round(widthBitsPerSecond - this.stream.rates.bitsPerSecond), 0);
    return {
      roundTripMs: Math.round(roundTripMs),
      lagMs: Math.max(this.#ackedLagMs, 0),
      spareBitsPerSecond: widthBitsPerSecond > 0 ? spare : undefined,
      narrow,
    };
  }

  write(batch: Batch): void {
    this.#first ??= { publishId: batch.publishId, sequence: batch.sequence };
    const { frames } = batch;
    const spanMs = (frames[frames.length - 1]?.timestampMs ?? 0) - (frames[0]?.timestampMs ?? 0);
    const isOneTick = spanMs <= WHOLE_BATCH_MS || spanMs <= this.#options.stream.tickMs + OVER_TICK_MS;
    const canGoWhole = isOneTick && this.#queue.isEmpty && this.#flow.hasRoom && !this.#answer?.isUrgent;
    if (canGoWhole || !this.#options.isVersion2) {
      this.#sendLive(batch);
    } else {
      this.#queue.add(batch);
      this.#pump();
    }
  }

  /** Takes a command from the receiver. */
  called(name: string, args: readonly AmfValue[]): void {
    if (name === Command.ack) this.#acknowledged(args);
    else if (name === Command.backfill) this.#startAnswer(args);
    else if (name === Command.cancel) this.#dropAnswer();
    this.#pump();
  }

  keepAlive(): void {
    if (this.bytes === this.#bytesAtKeepAlive) this.#end.call(Command.alive, []);
    this.#bytesAtKeepAlive = this.bytes;
  }

  /** Forgets the live frames that have not been written, since another link will carry them. */
  dropQueue(): void {
    this.#queue = new BatchQueue();
  }

  /** Calls `then` when everything has been written, backfill included. Write no more after this. */
  drain(then: () => void): void {
    this.#onDrained = then;
    this.#pump();
  }

  close(): void {
    this.#onDrained = undefined;
    this.#dropAnswer();
    this.dropQueue();
  }

  #acknowledged([count, bytesReceived, told]: readonly AmfValue[]): void {
    if (!isCount(count) || !isCount(bytesReceived)) return;
    const nowMs = performance.now();
    const openingMs = this.#end.roundTripMs ?? told;
    if (typeof openingMs === 'number' && openingMs > 0) this.#flow.noteRoundTrip(openingMs);
    this.#flow.acknowledge(count, nowMs);
    const { roundTripMs } = this.#flow;
    const streamBitsPerSecond = this.#options.stream.rates.bitsPerSecond;
    this.#ackedLagMs = this.#lagMs;
    this.#shedder.note({ nowMs, bytesReceived, lagMs: this.#ackedLagMs, roundTripMs, streamBitsPerSecond });
    this.#flow.trustedBitsPerSecond = this.#shedder.isActive(nowMs) ? 0 : streamBitsPerSecond;
  }

  /** How far the receiver is behind the stream, in the stream's time. */
  get #lagMs(): number {
    const { stream } = this.#options;
    const { acked } = this.#flow;
    return acked && acked.publishId === stream.position?.publishId ? stream.rates.newestMs - acked.timestampMs : 0;
  }

  #startAnswer([id, publishId, before, sequence, sinceMs]: readonly AmfValue[]): void {
    if (!isCount(id) || typeof publishId !== 'string' || !isCount(before)) return;
    this.#dropAnswer();
    const reach = isCount(sequence) ? { sequence } : typeof sinceMs === 'number' ? { sinceMs } : {};
    this.#answer = new BackfillAnswer(this.#options.stream, id, { publishId, before, ...reach }, () => this.#pump());
  }

  #dropAnswer(): void {
    this.#answer?.close();
    this.#answer = undefined;
  }

  #pump(): void {
    const flow = this.#flow;
    while (this.#answer?.isUrgent && flow.hasRoom && this.#sendBackfill());
    while (flow.hasRoom && !this.#queue.isEmpty) this.#sendLive(this.#queue.take(flow.pieceBytes) as Batch);
    while (this.#queue.isEmpty && flow.hasSpareRoom && this.#sendBackfill());

    // A receiver that wants backfill asks for it before it acknowledges its first batch.
    const mayYetAsk = this.#options.isVersion2 && this.#next !== undefined && !flow.hasBeenAcked;
    const onDrained = this.#onDrained;
    if (!onDrained || !this.#queue.isEmpty || this.#answer || mayYetAsk) return;
    this.#onDrained = undefined;
    onDrained();
  }

  #sendLive(whole: Batch): void {
    const nowMs = performance.now();
    const batch = this.#shedder.isActive(nowMs) ? this.#shed(whole, nowMs) : whole;
    const { publishId, sequence, frames } = batch;
    // A receiver that has had every frame so far has had the headers among them.
    const follows = publishId === this.#next?.publishId && sequence === this.#next.sequence;
    const timestampMs = frames[frames.length - 1]?.timestampMs ?? this.#options.stream.rates.newestMs;
    const next = { publishId, sequence: sequence + frames.length, timestampMs };
    this.#next = next;
    const bytes = this.#send(batch, !follows);
    if (this.#options.isVersion2) this.#flow.sent(bytes, next, nowMs);
  }

  #shed(batch: Batch, nowMs: number): Batch {
    const lagMs = this.#lagMs;
    const frames = batch.frames.map((frame) => this.#shedder.filter(frame, lagMs, nowMs));
    const count = frames.filter((frame, index) => frame !== batch.frames[index]).length;
    if (count === 0) return batch;
    this.#options.onShed(this.#options.stream, count, this.#shedder.linkBitsPerSecond);
    return { ...batch, frames };
  }

  /** False if there is no piece to send. */
  #sendBackfill(): boolean {
    const piece = this.#answer?.take(this.#flow.pieceBytes / 2);
    if (!piece) return false;
    if (this.#answer?.isDone) this.#dropAnswer();
    this.#flow.sent(this.#send(piece.batch, true, piece.tag), undefined, performance.now());
    return true;
  }

  #send(batch: Batch, withHeaders: boolean, tag?: BackfillTag): number {
    const bytes = encodeBatch(batch, withHeaders, this.#options, tag);
    this.bytes += bytes.length;
    this.#options.output.write(bytes);
    return bytes.length;
  }
}
