/**
 * Batches on an RTMP stream: the headers, the frames, then a data message that marks the end and says where the frames
 * belong. The receiver acts at the mark, so a batch that arrives in many reads still leaves in one write, and half a
 * batch from a broken link is simply asked for again.
 */
import {
  decodeAmf0,
  encodeAmf0,
  type Frame,
  type FrameKind,
  LimitError,
  ProtocolError,
  restoreFrame,
  retime,
} from '@headwater/media';
import type { Batch, Output } from '@headwater/stream';
import { toChunks } from '../rtmp/format.ts';
import type { Intake } from '../sessions/intake.ts';
import { PendingFrames } from '../sessions/pending-frames.ts';
import type { SharedBytes } from '../sockets/shared-bytes.ts';

/** Then: publish id, epoch, sequence, number of headers, last timestamp. Later releases may add more. */
const MARK = '@batch';
const MARK_PREFIX = encodeAmf0(MARK);
/** Counted for every frame, so that the byte limit also bounds a flood of empty ones. */
const FRAME_OVERHEAD_BYTES = 100;

let latest: { batch: Batch; streamId: number; chunkSize: number; bytes: SharedBytes } | undefined;

/** A stream hands the same batch to one link after another, and they share its bytes. */
function encodeBatch(batch: Batch, streamId: number, chunkSize: number): SharedBytes {
  const { publishId, epoch, sequence, headers, frames } = batch;
  if (latest?.batch === batch && latest.streamId === streamId && latest.chunkSize === chunkSize) return latest.bytes;

  // Frames carry their time modulo 2^32; the mark carries it whole.
  const timestampMs = frames.at(-1)?.timestampMs ?? 0;
  const data = encodeAmf0(MARK, publishId, epoch, sequence, headers.length, timestampMs);
  const bytes = toChunks([...headers, ...frames, { kind: 'data', timestampMs, data }], streamId, chunkSize);
  latest = { batch, streamId, chunkSize, bytes };
  return bytes;
}

/** The sending end of a link. */
export class BatchWriter {
  bytes = 0;
  readonly #output: Output<SharedBytes>;
  readonly #streamId: number;
  readonly #chunkSize: number;

  constructor(output: Output<SharedBytes>, streamId: number, chunkSize: number) {
    this.#output = output;
    this.#streamId = streamId;
    this.#chunkSize = chunkSize;
  }

  get backlogBytes(): number {
    return this.#output.backlogBytes;
  }

  write(batch: Batch): void {
    const bytes = encodeBatch(batch, this.#streamId, this.#chunkSize);
    this.bytes += bytes.length;
    this.#output.write(bytes);
  }
}

/** The receiving end of a link. */
export class BatchReader implements Intake {
  readonly #maxBytes: number;
  readonly #onBatch: (batch: Batch) => void;
  readonly #pending = new PendingFrames();
  #bytes = 0;

  constructor(maxBytes: number, onBatch: (batch: Batch) => void) {
    this.#maxBytes = maxBytes;
    this.#onBatch = onBatch;
  }

  write(kind: FrameKind, timestampMs: number, body: Buffer): void {
    if (kind === 'data' && MARK_PREFIX.equals(body.subarray(0, MARK_PREFIX.length))) {
      this.#finish(body);
      return;
    }
    this.#bytes += body.length + FRAME_OVERHEAD_BYTES;
    if (this.#bytes > this.#maxBytes) {
      throw new LimitError(
        `link batch of ${this.#bytes} bytes is over the ${this.#maxBytes}-byte limit (linkWindowBytes)`,
      );
    }
    this.#pending.list.push(restoreFrame(kind, timestampMs, body));
  }

  /** Only the mark ends a batch. */
  flush(): void {
    this.keep();
  }

  keep(): void {
    this.#pending.keep();
  }

  #finish(mark: Buffer): void {
    const [, publishId, epoch, sequence, headerCount, lastMs] = decodeAmf0(mark);
    if (
      typeof publishId !== 'string' ||
      !isCount(epoch) ||
      !isCount(sequence) ||
      !isCount(headerCount) ||
      !isCount(lastMs)
    ) {
      throw new ProtocolError('a link sent a malformed end-of-batch mark');
    }
    const received = this.#pending.take();
    this.#bytes = 0;
    const headers = received.splice(0, headerCount);
    const frames = lastMs < 2 ** 31 ? received : received.map((frame) => unwrap(frame, lastMs));
    this.#onBatch({ publishId, epoch, sequence, headers, frames });
  }
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

function unwrap(frame: Frame, nearMs: number): Frame {
  return retime(frame, nearMs + ((frame.timestampMs - nearMs) | 0));
}
