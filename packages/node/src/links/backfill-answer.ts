import { type BackfillRange, type Batch, type Reader, type Stream, withHeader } from '@headwater/stream';
import { BatchQueue } from './batch-queue.ts';
import type { BackfillTag } from './wire-format.ts';

/** The older frames that a link's receiver has asked for, while they wait to be sent. */
export class BackfillAnswer {
  /** Viewers are waiting for these frames, so they go before the live ones. */
  readonly isUrgent: boolean;
  readonly #id: number;
  readonly #queue = new BatchQueue();
  #reader: Reader | undefined;
  #isReady = false;

  /** `onReady` is called when there are pieces to take, which is later if this node must first fetch them itself. */
  constructor(stream: Stream, id: number, range: BackfillRange, onReady: () => void) {
    const { publishId, sequence, sinceMs } = range;
    this.#id = id;
    this.isUrgent = sequence !== undefined;
    const fill = (held: Batch | undefined) => {
      if (this.#isReady) return;
      this.#isReady = true;
      const gops = held?.publishId === publishId ? gopsIn(held, range) : [];
      // The newest first, so that whatever has arrived when the receiver stops waiting joins up with what it has.
      for (const gop of gops.reverse()) this.#queue.add(gop);
      if (gops.length === 0) this.#queue.add({ publishId, epoch: 0, sequence: range.before, headers: [], frames: [] });
      queueMicrotask(() => {
        this.#reader?.close();
        onReady();
      });
    };
    if (!stream.live) {
      fill(stream.recent('window'));
      return;
    }
    this.#reader = stream.read(
      { backlogBytes: 0, write: fill },
      {
        kind: 'backfill',
        from: sequence === undefined ? 'window' : { publishId, sequence },
        whenBehind: 'wait',
        passive: true,
        sinceMs: () => sinceMs,
      },
    );
  }

  get isDone(): boolean {
    return this.#isReady && this.#queue.isEmpty;
  }

  take(wantedBytes: number): { batch: Batch; tag: BackfillTag } | undefined {
    const batch = this.#queue.take(wantedBytes);
    const ends = this.#queue.isEmpty ? 'answer' : this.#queue.isBetweenBatches ? 'gop' : 'nothing';
    return batch && { batch, tag: { id: this.#id, ends } };
  }

  close(): void {
    this.#reader?.close();
  }
}

/** The part of `held` that lies in the range, cut at each keyframe, oldest first. */
function gopsIn(held: Batch, { before, sequence = 0, sinceMs }: BackfillRange): Batch[] {
  const gops: (Batch & { frames: Batch['frames'][number][] })[] = [];
  let { headers } = held;
  for (const [index, frame] of held.frames.slice(0, Math.max(before - held.sequence, 0)).entries()) {
    const startsGop = frame.keyframe && frame.track === 0;
    if (startsGop && sinceMs !== undefined && frame.timestampMs <= sinceMs) gops.length = 0;
    if (held.sequence + index >= sequence) {
      if (startsGop || gops.length === 0) gops.push({ ...held, sequence: held.sequence + index, headers, frames: [] });
      gops.at(-1)?.frames.push(frame);
    }
    if (frame.header) headers = withHeader(headers, frame);
  }
  return gops;
}
