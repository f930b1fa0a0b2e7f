import { EventEmitter } from 'node:events';
import { type Frame, isShedMark } from '@headwater/media';
import { Backfill, type FetchEarlier } from './backfill.ts';
import type { Batch, Position } from './batch.ts';
import type { Publish } from './batch-reader.ts';
import { type Excerpt, History, type HistoryOptions } from './history.ts';
import { isEndMark } from './marks.ts';
import { Meter } from './meter.ts';
import type { BatchOptions, Gap, Output, Reader, ReaderLabel, ReadOptions, SheddingOptions } from './reader.ts';
import { Readers } from './readers.ts';
import { type Delivery, SerializerPool } from './serializer.ts';
import { slackBytesAt } from './shedding-reader.ts';
import { Splicer } from './splicer.ts';

export interface StreamOptions extends HistoryOptions {
  /** How long readers stay after a publish that was ended on purpose, in case another follows. */
  readonly graceMs: number;
  /** The same after one that broke off, whose encoder is probably trying to reconnect. */
  readonly dropGraceMs: number;
}

const GRACE_MS = 15_000;
/** OBS tries again 2, 5, 10, 16 and 26 s after it notices that it has been cut off, which may be after we do. */
const DROP_GRACE_MS = 35_000;

/** Whoever changes `graceMs` and says nothing of drops gets that one period after every kind of end. */
export function gracePeriods(graceMs = GRACE_MS, dropGraceMs = graceMs === GRACE_MS ? DROP_GRACE_MS : graceMs) {
  return { graceMs, dropGraceMs };
}

/** The right to write to a stream. Opening another feed takes it away. */
export interface Feed {
  write(batch: Batch): void;
  /** For a feed from another node: says how to get frames from before its first. Call it before each link's first write. */
  fetchEarlierWith(fetch: FetchEarlier): void;
  close(): void;
}

export interface StreamEvents {
  /** The first frames of a feed have arrived. */
  live: [];
  /** The feed has closed. Readers stay for the grace period. */
  offline: [];
  /** A reader came or went. */
  demand: [];
  /** There is no feed or reader left. */
  idle: [];
  /** A reader has lost frames; or, without one, the stream has, and so all its readers. */
  gap: [gap: Gap, reader: ReaderLabel | undefined];
  /** A reader threw, and has been ended. */
  readerFailure: [error: Error, reader: ReaderLabel];
}

/** One path's live frames: written by one feed at a time, and read by any number of readers. */
export class Stream extends EventEmitter<StreamEvents> {
  /** Not closures: with many streams, each object on a tick's way is a miss in the processor's cache. */
  static readonly #Feed = class implements Feed {
    readonly #stream: Stream;

    constructor(stream: Stream) {
      this.#stream = stream;
    }

    write(batch: Batch): void {
      if (this.#stream.#feed === this) this.#stream.#write(batch);
    }

    fetchEarlierWith(fetch: FetchEarlier): void {
      if (this.#stream.#feed !== this) return;
      this.#stream.#canBackfill = true;
      this.#stream.#backfill.setSource(fetch);
    }

    close(): void {
      if (this.#stream.#feed === this) this.#stream.#goOffline();
    }
  };

  readonly path: string;
  /** How far apart its batches come. It keeps no tick itself, but readers are judged with this in mind. */
  tickMs = 0;
  readonly #options: StreamOptions;
  readonly #readers: Readers;
  readonly #backfill: Backfill;
  /** The last publish, until the grace period after it is over. */
  #publish: Publish | undefined;
  #splicer = new Splicer();
  #meter = new Meter();
  #feed: Feed | undefined;
  /** False from a feed's opening to its first write, while the history is still that of the feed before. */
  #feedHasWritten = false;
  /** Without this, a tick need not touch the backfill. */
  #canBackfill = false;
  #epoch = 0;
  #live = false;
  #hasEndMark = false;
  /** Pictures are being shed upstream, which has been reported as a gap. */
  #isShedUpstream = false;
  /** Kept until the next write, so that viewers who join together share one serialization. */
  #join: { readonly gop: Excerpt; readonly delivery: Delivery } | undefined;
  #graceTimer: NodeJS.Timeout | undefined;
  #holds = 0;

  constructor(path: string, options: StreamOptions, serializers = new SerializerPool()) {
    super();
    this.path = path;
    this.#options = options;
    this.#readers = new Readers(serializers, {
      gopMs: () => this.#meter.gopMs,
      tickMs: () => this.tickMs,
      left: () => this.#someoneLeft(),
      gap: (reader, gap) => this.emit('gap', gap, reader),
      failure: (reader, error) => this.emit('readerFailure', error, reader),
    });
    this.#backfill = new Backfill({
      readers: this.#readers.batchReaders,
      publish: () => this.#fedPublish,
      prepend: (batch) => this.#prepend(batch),
    });
  }

  get live(): boolean {
    return this.#live;
  }

  /** The highest epoch seen. */
  get epoch(): number {
    return this.#epoch;
  }

  /** The position of the next frame. */
  get position(): Position | undefined {
    return this.#publish && { publishId: this.#publish.publishId, sequence: this.#publish.history.sequence };
  }

  /** Where a feed from another node should start: where this stream left off, or else where its readers did. */
  get wantedFrom(): Position | 'gop' {
    const positions = [...this.#readers.batchReaders].flatMap(({ next }) => (typeof next === 'object' ? [next] : []));
    return this.position ?? positions.sort((a, b) => a.sequence - b.sequence)[0] ?? 'gop';
  }

  /** The metadata and sequence headers in force. */
  get headers(): readonly Frame[] {
    return (this.#live && this.#publish?.history.headers) || [];
  }

  get rates(): Readonly<Pick<Meter, 'bitsPerSecond' | 'framesPerSecond' | 'gopMs' | 'newestMs' | 'takeSample'>> {
    return this.#meter;
  }

  /** Whether it has a reader that is not passive. */
  get isWanted(): boolean {
    return this.#readers.activeCount > 0;
  }

  /** Whether a reader with `slowsPublisher` is lagging. */
  get isCongested(): boolean {
    return this.#readers.slowPublisher;
  }

  /** Whether it has a batch reader of this kind. */
  isReadBy(kind: string): boolean {
    return [...this.#readers.batchReaders].some(({ options }) => options.kind === kind);
  }

  /** A copy of what it holds of the last publish. */
  recent(from: 'gop' | 'window'): Batch | undefined {
    if (!this.#publish) return undefined;
    const { publishId, epoch, history } = this.#publish;
    return { publishId, epoch, ...(from === 'gop' ? history.lastGop() : history.window()) };
  }

  prefetch(): number {
    return (
      (this.#publish?.history.prefetch() ?? 0) ^
      this.#meter.prefetch() ^
      this.#splicer.prefetch() ^
      this.#readers.prefetch()
    );
  }

  openFeed(): Feed {
    const feed = new Stream.#Feed(this);
    this.#backfill.setSource(undefined);
    if (this.#live) this.#flushReaders();
    this.#feed = feed;
    this.#feedHasWritten = false;
    this.#canBackfill = false;
    return feed;
  }

  /** Adds a reader. It is written what the stream holds from its start before this returns, or waits for a feed. */
  read(output: Output<Batch>, options: BatchOptions): Reader;
  read<Chunk>(output: Output<Chunk>, options: SheddingOptions<Chunk>): Reader;
  read<Chunk>(output: Output<Chunk> | Output<Batch>, options: ReadOptions<Chunk>): Reader {
    const reader =
      options.whenBehind === 'shed'
        ? this.#addSheddingReader(output as Output<Chunk>, options)
        : this.#addBatchReader(output as Output<Batch>, options);
    this.emit('demand');
    return reader;
  }

  /** Keeps the stream from going idle until the returned function is called, once. */
  hold(): () => void {
    this.#holds++;
    return () => {
      this.#holds--;
      this.#someoneLeft();
    };
  }

  /** The publish that the present feed, or the one that has just closed, wrote. */
  get #fedPublish(): Publish | undefined {
    return this.#feedHasWritten ? this.#publish : undefined;
  }

  #addSheddingReader<Chunk>(output: Output<Chunk>, options: SheddingOptions<Chunk>): Reader {
    const first = this.#live && options.from === 'gop' ? this.#splicedLastGop() : undefined;
    return this.#readers.addShedding(output, options, first, slackBytesAt(this.#meter.bitsPerSecond));
  }

  #addBatchReader(output: Output<Batch>, options: BatchOptions): Reader {
    const reader = this.#readers.addBatch(output, options);
    const { from } = options;
    const publish = this.#fedPublish;
    this.#backfill.review();
    if (!publish || this.#backfill.isWaiting(reader)) return reader;
    if (this.#live) reader.catchUp(publish);
    // The publish is over, but one that was reading it may still have its last frames.
    else if (typeof from === 'object' && from.publishId === publish.publishId) reader.flush(publish);
    return reader;
  }

  #write(batch: Batch): void {
    const isOutranked = batch.publishId !== this.#publish?.publishId && batch.epoch < this.#epoch;
    if (isOutranked) return;
    const isFirst = !this.#feedHasWritten;
    this.#feedHasWritten = true;
    this.#epoch = Math.max(this.#epoch, batch.epoch);

    const before = this.#publish;
    const isBreak = batch.publishId !== before?.publishId || batch.sequence > before.history.sequence;
    const publish = isBreak ? this.#breakAt(batch) : this.#continue(before, batch);
    this.#publish = publish;
    const fresh = this.#store(publish, batch);
    if (isBreak) this.#backfill.restart();
    else if (this.#canBackfill && (isFirst || !this.#backfill.isIdle)) this.#backfill.review({ release: false });

    // Other nodes come first: their viewers are further away.
    this.#readers.advance(fresh, publish, this.#backfill);
    this.#show(fresh);
    if (!this.#live && this.#feed) this.#goLive();
  }

  /** Starts a new history: for a new publish, or because frames of this one are missing. */
  #breakAt({ publishId, sequence, headers }: Batch): Publish {
    const before = this.#publish;
    if (publishId === before?.publishId) {
      const gap = { cause: 'upstream', frames: sequence - before.history.sequence } as const;
      this.emit('gap', gap, undefined);
      this.#readers.restart(gap);
    } else {
      this.#meter = new Meter();
      this.#hasEndMark = false;
      this.#splicer.splice();
      this.#readers.restart(undefined);
    }
    return { publishId, epoch: this.#epoch, history: new History(this.#options, sequence, headers) };
  }

  /** Goes on with the same history. A replay may reach further back than that does, and is then added to its start. */
  #continue(publish: Publish, batch: Batch): Publish {
    if (batch.sequence < publish.history.firstSequence) publish.history.prepend(batch);
    return publish.epoch === this.#epoch
      ? publish
      : { publishId: publish.publishId, epoch: this.#epoch, history: publish.history };
  }

  #prepend(batch: Batch): void {
    if (batch.publishId !== this.#publish?.publishId) return;
    this.#publish = this.#continue(this.#publish, batch);
    this.#backfill.review();
  }

  /** Adds the frames that the stream does not have yet, and returns those. */
  #store({ publishId, epoch, history }: Publish, batch: Batch): Batch {
    const { sequence, headers } = history;
    const frames = batch.sequence === sequence ? batch.frames : batch.frames.slice(sequence - batch.sequence);
    history.append(frames);
    this.#join = undefined;
    for (const frame of frames) {
      this.#meter.add(frame);
      if (frame.keyframe) this.#isShedUpstream = false;
      else if (frame.kind === 'data') this.#noteShedding(frame);
    }
    if (frames.length > 0) this.#hasEndMark = isEndMark(frames[frames.length - 1] as Frame);
    return { publishId, epoch, sequence, headers, frames };
  }

  #noteShedding(frame: Frame): void {
    if (this.#isShedUpstream || !isShedMark(frame)) return;
    this.#isShedUpstream = true;
    this.emit('gap', { cause: 'upstream' }, undefined);
  }

  #show({ headers, frames }: Batch): void {
    if (frames.length === 0) return;
    this.#readers.deliver({ headers, frames: this.#splicer.advance(frames) }, slackBytesAt(this.#meter.bitsPerSecond));
  }

  #goLive(): void {
    this.#live = true;
    clearTimeout(this.#graceTimer);
    this.emit('live');
  }

  #goOffline(): void {
    const wasLive = this.#live;
    this.#feed = undefined;
    this.#live = false;
    this.#backfill.setSource(undefined);
    if (wasLive) {
      const { graceMs, dropGraceMs } = this.#options;
      this.#graceTimer = setTimeout(() => this.#endReaders(), this.#hasEndMark ? graceMs : dropGraceMs);
      this.#flushReaders();
      for (const reader of this.#readers.all()) {
        if (this.#readers.has(reader)) reader.guard(() => reader.options.onOffline?.());
      }
      this.emit('offline');
    }
    this.#someoneLeft();
  }

  /** The history is about to be left behind, so whoever still lacks some of it gets that now. */
  #flushReaders(): void {
    this.#readers.finishRounds();
    const publish = this.#fedPublish;
    if (publish) for (const reader of this.#readers.batchReaders) reader.flush(publish);
  }

  /** Readers who have had nothing yet go on waiting for a publisher. */
  #endReaders(): void {
    this.#publish = undefined;
    this.#splicer = new Splicer();
    for (const reader of this.#readers.all()) if (reader.bytes > 0) reader.end();
    this.#someoneLeft();
  }

  #someoneLeft(): void {
    if (!this.#backfill.isIdle) this.#backfill.review();
    this.emit('demand');
    if (this.#feed || this.#readers.size > 0 || this.#holds > 0) return;
    clearTimeout(this.#graceTimer);
    this.emit('idle');
  }

  #splicedLastGop(): Delivery | undefined {
    const gop = this.#publish?.history.lendLastGop();
    if (!gop?.frames.length) return undefined;
    if (this.#join?.gop !== gop) {
      this.#join = { gop, delivery: { headers: gop.headers, frames: this.#splicer.place(gop.frames) } };
    }
    return this.#join.delivery;
  }
}
