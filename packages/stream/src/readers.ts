import type { Backfill } from './backfill.ts';
import type { Batch } from './batch.ts';
import { BatchReader, type Publish } from './batch-reader.ts';
import { deliverTo, type Player, Rounds } from './fan-out.ts';
import type { BaseReader, BatchOptions, Gap, Output, ReaderLabel, SheddingOptions } from './reader.ts';
import type { Delivery, Serializer, SerializerPool } from './serializer.ts';
import { type SheddingOwner, SheddingReader } from './shedding-reader.ts';
import { SocketReader } from './socket-reader.ts';

export interface ReadersListener {
  gopMs(): number;
  tickMs(): number;
  left(): void;
  gap(reader: ReaderLabel, gap: Gap): void;
  failure(reader: ReaderLabel, error: Error): void;
}

/** One stream's readers. Those that shed share a serializer where they can. */
export class Readers implements SheddingOwner {
  readonly #pool: SerializerPool;
  readonly #listener: ReadersListener;
  readonly #players = new Set<Player>();
  /** The same, with those that share a serializer side by side. Made again after each change. */
  #deliveryOrder: readonly Player[] | undefined;
  /** Made from that order, while there is no tick. */
  #rounds: Rounds | undefined;
  readonly #batchReaders = new Set<BatchReader>();
  /** Those with `slowsPublisher`. */
  readonly #pacing = new Set<BaseReader>();
  #passiveCount = 0;
  /** Spares each tick a look into an empty set. */
  #hasBatchReaders = false;

  constructor(pool: SerializerPool, listener: ReadersListener) {
    this.#pool = pool;
    this.#listener = listener;
  }

  get size(): number {
    return this.#players.size + this.#batchReaders.size;
  }

  get activeCount(): number {
    return this.size - this.#passiveCount;
  }

  get batchReaders(): ReadonlySet<BatchReader> {
    return this.#batchReaders;
  }

  get gopMs(): number {
    return this.#listener.gopMs();
  }

  get tickMs(): number {
    return this.#listener.tickMs();
  }

  get slowPublisher(): boolean {
    for (const reader of this.#pacing) if (reader.isLagging) return true;
    return false;
  }

  prefetch(): number {
    return this.#deliveryOrder?.[0]?.prefetch() ?? 0;
  }

  all(): BaseReader[] {
    return [...this.#batchReaders, ...this.#players];
  }

  has(reader: BaseReader): boolean {
    return reader instanceof BatchReader ? this.#batchReaders.has(reader) : this.#players.has(reader as Player);
  }

  /** `first` is what the reader starts with, if anything. */
  addShedding<Chunk>(
    output: Output<Chunk>,
    options: SheddingOptions<Chunk>,
    first: Delivery | undefined,
    slackBytes: number,
  ): BaseReader {
    const reader: SheddingReader<Chunk> = new ('whenDrained' in output ? SocketReader : SheddingReader)(
      output,
      options,
      this,
    );
    this.#count(reader);
    const serializer = this.#join(reader);
    if (first) reader.deliver(serializer, first, slackBytes);
    return reader;
  }

  addBatch(output: Output<Batch>, options: BatchOptions): BatchReader {
    const reader = new BatchReader(output, options, this);
    this.#count(reader);
    this.#batchReaders.add(reader);
    this.#hasBatchReaders = true;
    return reader;
  }

  /** Hands the newest frames to the batch readers, except those that wait for older ones. */
  advance(newest: Batch, publish: Publish, backfill: Pick<Backfill, 'isWaiting'>): void {
    if (!this.#hasBatchReaders) return;
    for (const reader of this.#batchReaders) if (!backfill.isWaiting(reader)) reader.advance(newest, publish);
  }

  /** Hands them to the readers that shed. */
  deliver(delivery: Delivery, slackBytes: number): void {
    if (!this.#deliveryOrder) this.finishRounds();
    this.#deliveryOrder ??= [...this.#players].sort(bySerializer);
    const order = this.#deliveryOrder;
    if (order.length >= Rounds.leastPlayers && this.tickMs === 0) {
      this.#rounds ??= new Rounds(order);
      if (this.#rounds.offer(delivery, slackBytes)) return;
    }
    this.finishRounds();
    deliverTo(order, delivery, slackBytes);
  }

  /** Writes any frames that a large audience is still owed. */
  finishRounds(): void {
    const rounds = this.#rounds;
    if (!rounds) return;
    this.#rounds = undefined;
    rounds.finish();
  }

  /** Has the readers that shed start again at a keyframe. */
  restart(gap: Gap | undefined): void {
    this.finishRounds();
    for (const reader of this.#players) reader.restart(gap);
  }

  regroup(reader: Player): void {
    if (this.#leave(reader)) this.#join(reader);
  }

  remove(reader: BaseReader, farewell?: () => void): boolean {
    if (!this.has(reader)) return false;
    if (reader instanceof BatchReader) {
      this.#batchReaders.delete(reader);
      this.#hasBatchReaders = this.#batchReaders.size > 0;
      reader.stopWaiting();
    } else {
      this.#leave(reader as Player);
    }
    this.#pacing.delete(reader);
    if (reader.options.passive) this.#passiveCount--;
    farewell?.();
    this.#listener.left();
    return true;
  }

  reportGap(reader: ReaderLabel, gap: Gap): void {
    this.#listener.gap(reader, gap);
  }

  reportFailure(reader: ReaderLabel, error: Error): void {
    this.#listener.failure(reader, error);
  }

  #count(reader: BaseReader): void {
    if (reader.options.passive) this.#passiveCount++;
    if (reader.options.slowsPublisher) this.#pacing.add(reader);
  }

  #join<Chunk>(reader: SheddingReader<Chunk>): Serializer<Chunk> {
    const serializer = this.#pool.acquire(reader.options.format, reader.tracks);
    reader.serializer = serializer;
    this.#players.add(reader);
    this.#deliveryOrder = undefined;
    return serializer;
  }

  #leave(reader: Player): boolean {
    const { serializer } = reader;
    if (!serializer) return false;
    reader.serializer = undefined;
    this.#players.delete(reader);
    this.#deliveryOrder = undefined;
    this.#pool.release(serializer);
    return true;
  }
}

function bySerializer(a: Player, b: Player): number {
  if (a.serializer === b.serializer) return 0;
  return String(a.serializer?.key) < String(b.serializer?.key) ? -1 : 1;
}
