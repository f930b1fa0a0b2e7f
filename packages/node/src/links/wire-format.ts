/**
 * Batches on an RTMP stream: any headers, the frames, then a trailer, which is a data message that says where the
 * frames belong. The receiver acts at the trailer, so a batch that arrives in many reads still leaves in one write, and
 * half a batch from a broken link is simply asked for again. docs/links.md describes the whole format.
 */
import { PendingFrames } from '@headwater/hub';
import {
  type AmfValue,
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
import type { Batch } from '@headwater/stream';

/** A client that sets this in `connect` is a link. It promises keepalives, and expects them. */
export const LINK_PROPERTY = 'headwaterLink';
/** In `connect` and in the status that accepts a link. Release 0.1.0 sends none, and speaks version 1. */
export const VERSION_PROPERTY = 'headwaterLinkVersion';
/** Version 2 adds acknowledgements, backfill and shedding. */
export const VERSION = 2;

export function speaksVersion2(properties: Readonly<Record<string, unknown>>): boolean {
  const version = properties[VERSION_PROPERTY];
  return typeof version === 'number' && version >= 2;
}

/** The commands of version 2. */
export const Command = { ack: 'ack', backfill: 'backfill', cancel: 'cancelBackfill', alive: 'alive' } as const;

/** Says that a batch answers a backfill request, and whether it ends a GOP of the answer, or the whole answer. */
export interface BackfillTag {
  readonly id: number;
  readonly ends: 'nothing' | 'gop' | 'answer';
}

/** Then: publish id, epoch, sequence, number of headers, last timestamp, and any tag. Later releases may add more. */
const TRAILER = '@batch';
const TRAILER_PREFIX = encodeAmf0(TRAILER);
/** Counted for every frame, so that a byte limit also bounds a flood of empty ones. */
const FRAME_OVERHEAD_BYTES = 100;

/** What a link's chunks are like. */
export interface Chunking {
  readonly streamId: number;
  readonly chunkSize: number;
}

let latest: (Chunking & { batch: Batch; headerCount: number; bytes: SharedBytes }) | undefined;

/** A stream hands the same batch to one link after another, and they share its bytes. */
export function encodeBatch(batch: Batch, withHeaders: boolean, chunking: Chunking, tag?: BackfillTag): SharedBytes {
  const { publishId, epoch, sequence, frames } = batch;
  const { streamId, chunkSize } = chunking;
  const headers = withHeaders ? batch.headers : [];
  const headerCount = headers.length;
  const isSameForm =
    latest?.headerCount === headerCount && latest.streamId === streamId && latest.chunkSize === chunkSize;
  if (isSameForm && latest?.batch === batch && !tag) return latest.bytes;

  // Frames carry their time modulo 2^32; the trailer carries it whole.
  const timestampMs = frames.at(-1)?.timestampMs ?? 0;
  const tagValues = tag ? [tag.id, tag.ends] : [];
  const data = encodeAmf0(TRAILER, publishId, epoch, sequence, headerCount, timestampMs, ...tagValues);
  const bytes = toChunks([...headers, ...frames, { kind: 'data', timestampMs, data }], streamId, chunkSize);
  latest = { batch, headerCount, streamId, chunkSize, bytes };
  return bytes;
}

/** What a list of frames counts for against a limit. */
export function sizeOf(frames: readonly Frame[]): number {
  let bytes = 0;
  for (const frame of frames) bytes += frame.data.length + FRAME_OVERHEAD_BYTES;
  return bytes;
}

export function overBatchLimit(bytes: number, maxBytes: number): LimitError {
  return new LimitError(`link batch of ${bytes} bytes is over the ${maxBytes}-byte limit (linkWindowBytes)`);
}

/** Gathers a link's messages into batches. */
export class BatchDecoder implements MediaSink {
  readonly #maxBytes: number;
  readonly #onBatch: (batch: Batch, tag: BackfillTag | undefined) => void;
  readonly #pending = new PendingFrames();
  #bytes = 0;

  constructor(maxBytes: number, onBatch: (batch: Batch, tag: BackfillTag | undefined) => void) {
    this.#maxBytes = maxBytes;
    this.#onBatch = onBatch;
  }

  write(kind: FrameKind, timestampMs: number, body: Buffer): void {
    if (kind === 'data' && TRAILER_PREFIX.equals(body.subarray(0, TRAILER_PREFIX.length))) {
      this.#finish(body);
      return;
    }
    this.#bytes += body.length + FRAME_OVERHEAD_BYTES;
    if (this.#bytes > this.#maxBytes) throw overBatchLimit(this.#bytes, this.#maxBytes);
    this.#pending.list.push(restoreFrame(kind, timestampMs, body));
  }

  endOfInput(): void {
    this.#pending.keep();
  }

  #finish(trailer: Buffer): void {
    const [, publishId, epoch, sequence, headerCount, lastMs, id, ends] = decodeAmf0(trailer);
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
    const tag = isCount(id)
      ? ({ id, ends: ends === 'gop' || ends === 'answer' ? ends : 'nothing' } as const)
      : undefined;
    this.#onBatch({ publishId, epoch, sequence, headers, frames }, tag);
  }
}

export function isCount(value: AmfValue): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

function unwrap(frame: Frame, nearMs: number): Frame {
  return retime(frame, nearMs + ((frame.timestampMs - nearMs) | 0));
}

/** One end of a link's connection, whichever node opened it. */
export interface LinkEnd {
  /** All bytes so far. */
  readonly bytesReceived: number;
  /** Known to the end that opened the link, from before anything could queue on it. */
  readonly roundTripMs?: number;
  call(name: string, args: readonly AmfValue[]): void;
}
