/**
 * Batches on an RTMP stream: any headers, the frames, then a trailer, which is a data message that says where the
 * frames belong. The receiver acts at the trailer, so a batch that arrives in many reads still leaves in one write, and
 * half a batch from a broken link is simply asked for again. docs/links.md describes the whole format.
 */
import { PendingFrames } from '@headwater/hub';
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
import { type MediaSink, type SharedBytes, toChunks } from '@headwater/server';
import type { Batch, Output } from '@headwater/stream';

/** A client that sets this in `connect` is a link. It promises keepalives, and expects them. */
export const LINK_PROPERTY = 'headwaterLink';

/** Then: publish id, epoch, sequence, number of headers, last timestamp. Later releases may add more. */
const TRAILER = '@batch';
const TRAILER_PREFIX = encodeAmf0(TRAILER);
/** Counted for every frame, so that the byte limit also bounds a flood of empty ones. */
const FRAME_OVERHEAD_BYTES = 100;

let latest: { batch: Batch; headerCount: number; streamId: number; chunkSize: number; bytes: SharedBytes } | undefined;

/** A stream hands the same batch to one link after another, and they share its bytes. */
function encodeBatch(batch: Batch, headers: readonly Frame[], streamId: number, chunkSize: number): SharedBytes {
  const { publishId, epoch, sequence, frames } = batch;
  const headerCount = headers.length;
  const isSameForm =
    latest?.headerCount === headerCount && latest.streamId === streamId && latest.chunkSize === chunkSize;
  if (isSameForm && latest?.batch === batch) return latest.bytes;

  // Frames carry their time modulo 2^32; the trailer carries it whole.
  const timestampMs = frames.at(-1)?.timestampMs ?? 0;
  const data = encodeAmf0(TRAILER, publishId, epoch, sequence, headerCount, timestampMs);
  const bytes = toChunks([...headers, ...frames, { kind: 'data', timestampMs, data }], streamId, chunkSize);
  latest = { batch, headerCount, streamId, chunkSize, bytes };
  return bytes;
}

/** The sending end of a link. */
export class BatchEncoder implements Output<Batch> {
  bytes = 0;
  readonly #output: Output<SharedBytes>;
  readonly #streamId: number;
  readonly #chunkSize: number;
  #publishId: string | undefined;
  #sequence = 0;

  constructor(output: Output<SharedBytes>, streamId: number, chunkSize: number) {
    this.#output = output;
    this.#streamId = streamId;
    this.#chunkSize = chunkSize;
  }

  get backlogBytes(): number {
    return this.#output.backlogBytes;
  }

  write(batch: Batch): void {
    // A receiver that has had every frame so far has had the headers among them.
    const follows = batch.publishId === this.#publishId && batch.sequence === this.#sequence;
    const bytes = encodeBatch(batch, follows ? [] : batch.headers, this.#streamId, this.#chunkSize);
    this.#publishId = batch.publishId;
    this.#sequence = batch.sequence + batch.frames.length;
    this.bytes += bytes.length;
    this.#output.write(bytes);
  }
}

/** The receiving end of a link. */
export class BatchDecoder implements MediaSink {
  readonly #maxBytes: number;
  readonly #onBatch: (batch: Batch) => void;
  readonly #pending = new PendingFrames();
  #bytes = 0;

  constructor(maxBytes: number, onBatch: (batch: Batch) => void) {
    this.#maxBytes = maxBytes;
    this.#onBatch = onBatch;
  }

  write(kind: FrameKind, timestampMs: number, body: Buffer): void {
    if (kind === 'data' && TRAILER_PREFIX.equals(body.subarray(0, TRAILER_PREFIX.length))) {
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

  endOfInput(): void {
    this.#pending.keep();
  }

  #finish(trailer: Buffer): void {
    const [, publishId, epoch, sequence, headerCount, lastMs] = decodeAmf0(trailer);
    if (
      typeof publishId !== 'string' ||
      !isCount(epoch) ||
      !isCount(sequence) ||
      !isCount(headerCount) ||
      !isCount(lastMs)
    ) {
      throw new ProtocolError('a link sent a malformed batch trailer');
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
