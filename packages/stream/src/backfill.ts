import type { Batch } from './batch.ts';
import type { BatchReader, Publish } from './batch-reader.ts';

/** Which frames a stream asks its upstream for: those of a publish just before the first that it holds. */
export interface BackfillRange {
  readonly publishId: string;
  readonly before: number;
  /** Back to this position. Someone's viewers are waiting for these, so they go before the live frames. */
  readonly sequence?: number;
  /** Or, with spare bandwidth only, back to the keyframe at this time. With neither, as far back as there is. */
  readonly sinceMs?: number;
}

export interface BackfillRequest extends BackfillRange {
  /** Aborts when the frames are no longer wanted. */
  readonly signal: AbortSignal;
  /** Takes frames that reach up to the first that the stream holds, or past it. */
  prepend(batch: Batch): void;
  /** The upstream has sent all that it has of the range. */
  done(): void;
}

export type FetchEarlier = (request: BackfillRequest) => void;

interface BackfillHost {
  readonly readers: ReadonlySet<BatchReader>;
  /** That of the open feed, once it has written. */
  publish(): Publish | undefined;
  prepend(batch: Batch): void;
}

/** Sound may be stamped this much earlier than the pictures beside it. */
const INTERLEAVE_MS = 1000;

/**
 * A stream that is fed by another node starts near the live edge. This holds back the readers that need older frames,
 * and fetches those for as long as any reader waits for them.
 */
export class Backfill {
  readonly #host: BackfillHost;
  #fetch: FetchEarlier | undefined;
  /** Each with the timer that ends its patience, if that is limited. */
  readonly #waiting = new Map<BatchReader, NodeJS.Timeout | undefined>();
  /** Readers that have had all there is to get for the present history. */
  #served = new WeakSet<BatchReader>();
  #request: { readonly key: string; readonly abort: AbortController } | undefined;

  constructor(host: BackfillHost) {
    this.#host = host;
  }

  /** Says where earlier frames come from now, if anywhere. */
  setSource(fetch: FetchEarlier | undefined): void {
    this.#fetch = fetch;
    this.#cancel();
    if (fetch) this.review();
    else for (const reader of [...this.#waiting.keys()]) this.#stopWaiting(reader);
  }

  /** Call it when the stream has started a new history, before any reader is given that. */
  restart(): void {
    this.#served = new WeakSet();
    this.#cancel();
    this.review({ release: false });
  }

  isWaiting(reader: BatchReader): boolean {
    return this.#waiting.size > 0 && this.#waiting.has(reader);
  }

  get isIdle(): boolean {
    return this.#waiting.size === 0;
  }

  /** Call it when readers or the history have changed. Readers that need wait no longer are given what there is. */
  review({ release = true } = {}): void {
    const publish = this.#host.publish();
    if (!publish) return;
    const wereWaiting = [...this.#waiting.keys()];
    for (const reader of wereWaiting) {
      if (!this.#host.readers.has(reader) || !this.#lacks(reader, publish)) this.#stopWaiting(reader);
    }
    for (const reader of this.#host.readers) {
      if (!this.#waiting.has(reader) && this.#lacks(reader, publish)) this.#startWaiting(reader);
    }
    // What is fetched must join up with what is held, however long it takes to come.
    publish.history.isPinned = this.#waiting.size > 0;
    this.#ask(publish);
    for (const reader of release ? wereWaiting : []) {
      if (!this.#waiting.has(reader) && this.#host.readers.has(reader)) reader.catchUp(publish);
    }
  }

  #lacks(reader: BatchReader, publish: Publish): boolean {
    const { history, publishId } = publish;
    if (!this.#fetch || !history.isPartial || this.#served.has(reader) || reader.hasPlaceIn(publish)) return false;
    // Waiting any longer would cost it frames that are already here.
    if (history.isNearlyFull) return false;
    if (reader.sequenceIn(publish) !== undefined) return true;
    const sinceMs = reader.options.sinceMs?.(publishId) ?? Number.NEGATIVE_INFINITY;
    return reader.options.from === 'window' && history.startMs > sinceMs - INTERLEAVE_MS;
  }

  #startWaiting(reader: BatchReader): void {
    const { patienceMs } = reader.options;
    const giveUp = () => this.#serve([reader]);
    this.#waiting.set(reader, patienceMs === undefined ? undefined : setTimeout(giveUp, patienceMs));
  }

  #stopWaiting(reader: BatchReader): void {
    clearTimeout(this.#waiting.get(reader));
    this.#waiting.delete(reader);
  }

  #serve(readers: readonly BatchReader[]): void {
    for (const reader of readers) this.#served.add(reader);
    this.review();
  }

  /** The readers to fetch for next, and how far back. Those with a position come first. */
  #nextNeed(publish: Publish): { readers: BatchReader[]; reach: Pick<BackfillRange, 'sequence' | 'sinceMs'> } {
    const all = [...this.#waiting.keys()];
    const urgent = all.filter((reader) => reader.sequenceIn(publish) !== undefined);
    if (urgent.length > 0) {
      return { readers: urgent, reach: { sequence: Math.min(...urgent.map((each) => each.sequenceIn(publish) ?? 0)) } };
    }
    const sinceMs = Math.min(...all.map(({ options }) => options.sinceMs?.(publish.publishId) ?? -1));
    return { readers: all, reach: sinceMs >= 0 ? { sinceMs } : {} };
  }

  #ask(publish: Publish): void {
    if (this.#waiting.size === 0) {
      this.#cancel();
      return;
    }
    const { reach } = this.#nextNeed(publish);
    const key = JSON.stringify(reach);
    if (key === this.#request?.key) return;
    this.#cancel();
    const abort = new AbortController();
    const { signal } = abort;
    this.#request = { key, abort };
    this.#fetch?.({
      publishId: publish.publishId,
      before: publish.history.firstSequence,
      ...reach,
      signal,
      prepend: (batch) => signal.aborted || this.#host.prepend(batch),
      done: () => signal.aborted || this.#serve(this.#nextNeed(publish).readers),
    });
  }

  #cancel(): void {
    this.#request?.abort.abort();
    this.#request = undefined;
  }
}
