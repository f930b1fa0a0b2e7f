/**
 * Batches on an RTMP stream: the headers, the frames, then a data message that marks the end and says where the frames
 * belong. The receiver acts at the mark, so a batch that arrives in many reads still leaves in one write, and half a
 * batch from a broken link is simply asked for again.
 */
import { type Frame, type FrameKind, LimitError, ProtocolError, parseFrame, retime } from '@headwater/media';
import { decodeAmf0, encodeAmf0, encodeFrames } from '@headwater/rtmp';
import type { Batch } from '@headwater/stream';
import type { Intake } from '../sessions/intake.ts';

/** Then: publish id, epoch, sequence, number of headers, last timestamp. Later releases may add more. */
const MARK = '@batch';
const MARK_PREFIX = encodeAmf0(MARK);
/** Counted for every frame, so that the byte limit also bounds a flood of empty ones. */
const FRAME_OVERHEAD_BYTES = 100;

const encoded = new WeakMap<Batch, { streamId: number; chunkSize: number; bytes: Buffer }>();

/** Links that are handed the same batch share its bytes. */
export function encodeBatch(batch: Batch, streamId: number, chunkSize: number): Buffer {
  const { publishId, epoch, sequence, headers, frames } = batch;
  const cached = encoded.get(batch);
  if (cached?.streamId === streamId && cached.chunkSize === chunkSize) return cached.bytes;

  // Frames carry their time modulo 2^32; the mark carries it whole.
  const timestampMs = frames.at(-1)?.timestampMs ?? 0;
  const data = encodeAmf0(MARK, publishId, epoch, sequence, headers.length, timestampMs);
  const bytes = encodeFrames([...headers, ...frames, { kind: 'data', timestampMs, data }], streamId, chunkSize);
  encoded.set(batch, { streamId, chunkSize, bytes });
  return bytes;
}

export class BatchReader implements Intake {
  readonly #maxBytes: number;
  readonly #onBatch: (batch: Batch) => void;
  #frames: Frame[] = [];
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
    this.#frames.push(parseFrame(kind, timestampMs, body) ?? unreadFrame(kind, timestampMs, body));
  }

  flush(): void {}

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
    const received = this.#frames;
    this.#frames = [];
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

/** A frame that only a later release understands. It is passed on, because it has a position to fill. */
function unreadFrame(kind: FrameKind, timestampMs: number, data: Buffer): Frame {
  return {
    kind,
    track: 0,
    codec: 'other',
    timestampMs,
    compositionMs: 0,
    header: undefined,
    keyframe: false,
    data,
    payloadOffset: 0,
  };
}
