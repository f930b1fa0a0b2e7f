import { LimitError } from '@headwater/media';
import type { Batch } from './batch.ts';
import type { History } from './history.ts';
import { BaseReader, type BatchOptions, type Output, type ReaderOwner, type Start } from './reader.ts';

/** The publish that a stream holds. */
export interface Publish {
  readonly publishId: string;
  readonly epoch: number;
  readonly history: History;
}

const DEFAULT_MAX_BACKLOG_BYTES = 1024 * 1024;
/** How often a reader that waits looks at its backlog. The next batch may be long in coming, or never come. */
const RETRY_MS = 20;

/** A reader that must get every frame, such as a link to another node. */
export class BatchReader extends BaseReader<BatchOptions> {
  readonly #output: Output<Batch>;
  readonly #maxBacklogBytes: number;
  #next: Start;
  /** Set while the reader waits for its backlog to shrink. */
  #retryTimer: NodeJS.Timeout | undefined;

  constructor(output: Output<Batch>, options: BatchOptions, owner: ReaderOwner) {
    super(options, owner);
    this.#output = output;
    this.#maxBacklogBytes = options.maxBacklogBytes ?? DEFAULT_MAX_BACKLOG_BYTES;
    this.#next = options.from;
  }

  /** What it is to be written next. */
  get next(): Start {
    return this.#next;
  }

  get isLagging(): boolean {
    return this.#retryTimer !== undefined || this.#output.backlogBytes > this.#maxBacklogBytes / 4;
  }

  /** Whether its next frame comes no earlier than the first that the history of `publish` has held. */
  hasPlaceIn(publish: Publish): boolean {
    return (this.sequenceIn(publish) ?? -1) >= publish.history.firstSequence;
  }

  /** The position of its next frame, if that is in this publish. */
  sequenceIn({ publishId }: Pick<Publish, 'publishId'>): number | undefined {
    const next = this.#next;
    return typeof next === 'object' && next.publishId === publishId ? next.sequence : undefined;
  }

  /** Takes the stream's newest frames, which the history of `publish` already holds. */
  advance(newest: Batch, publish: Publish): void {
    try {
      if (this.#retryTimer || this.#isCongested(this.#maxBacklogBytes)) this.#wait(publish);
      else if (this.#startsAt(newest)) this.#write(newest, publish);
      else this.#write(this.#missing(publish), publish);
    } catch (thrown) {
      this.fail(thrown);
    }
  }

  /** Writes all that the reader lacks and the history holds, whatever its backlog. */
  catchUp(publish: Publish): void {
    this.stopWaiting();
    if (this.#next !== 'live') this.guard(() => this.#write(this.#missing(publish), publish));
  }

  /** The same, unless it lacks nothing. */
  flush(publish: Publish): void {
    if ((this.sequenceIn(publish) ?? -1) < publish.history.sequence) this.catchUp(publish);
  }

  stopWaiting(): void {
    clearTimeout(this.#retryTimer);
    this.#retryTimer = undefined;
  }

  #isCongested(bytes: number): boolean {
    return this.options.whenBehind === 'wait' && this.#next !== 'live' && this.#output.backlogBytes > bytes;
  }

  #wait(publish: Publish): void {
    this.stopWaiting();
    if (!this.#isCongested(this.#maxBacklogBytes / 2)) this.catchUp(publish);
    else this.#retryTimer = setTimeout(() => this.guard(() => this.#wait(publish)), RETRY_MS);
  }

  #startsAt(batch: Batch): boolean {
    const wanted = this.sequenceIn(batch);
    return wanted === undefined ? this.#next === 'live' || batch.sequence === 0 : wanted === batch.sequence;
  }

  #missing(publish: Publish): Batch {
    const { publishId, epoch, history } = publish;
    const wanted = this.sequenceIn(publish);
    const resumed = wanted === undefined ? undefined : history.since(wanted);
    // One that was reading when the history began wants all of it.
    const wantsAll = this.#next === 'window' || (this.bytes > 0 && !this.hasPlaceIn(publish));
    return { publishId, epoch, ...(resumed ?? (wantsAll ? history.window() : history.lastGop())) };
  }

  #write(batch: Batch, { history }: Publish): void {
    const { publishId, sequence, frames } = batch;
    const wanted = this.sequenceIn(batch) ?? sequence;
    this.#next = { publishId, sequence: sequence + frames.length };
    if (wanted < sequence) {
      const cause = this.bytes > 0 && wanted < history.firstSequence ? 'upstream' : 'slow';
      this.noteGap({ cause, frames: sequence - wanted });
    }

    const isFirst = this.bytes === 0;
    for (const frame of frames) this.bytes += frame.data.length;
    this.#output.write(batch);
    if (isFirst && this.bytes > 0) this.options.onStart?.();

    if (this.options.whenBehind === 'fail' && this.#output.backlogBytes > this.#maxBacklogBytes) {
      const behind = `a reader of frames is ${this.#output.backlogBytes} bytes behind`;
      this.end(new LimitError(`${behind}, over the ${this.#maxBacklogBytes}-byte limit`));
    }
  }
}
