import type { Frame } from '@headwater/media';
import { type Message, MessageType } from '../message/message.ts';

/** Each direction uses this chunk size until its sender announces another. */
export const INITIAL_CHUNK_SIZE = 128;

/** In a header's time field, says that the real value follows the header in four bytes. */
export const EXTENDED_TIME = 0xffffff;

const MAX_MESSAGE_BYTES = 0xffffff;

/** Larix needs control on chunk stream 2 and the connection's replies on 3. */
const ChunkStreamId = { control: 2, connection: 3, data: 4, stream: 5, audio: 6, video: 7 } as const;

type Sendable = Pick<Frame, 'kind' | 'timestampMs' | 'data'>;

const FULL_HEADER_BYTES = 12;
const CONTINUATION_FORMAT = 3 << 6;

/**
 * Serializes frames into one buffer. Every message starts with a type-0 header, so the bytes are valid for any
 * viewer with this stream id and chunk size, whatever it was or was not sent before.
 */
export function encodeFrames(frames: readonly Sendable[], streamId: number, chunkSize: number): Buffer {
  const output = Buffer.allocUnsafe(encodedSize(frames, chunkSize));
  writeFrames(output, frames, streamId, chunkSize);
  return output;
}

/** The size of what `encodeFrames` gives. */
export function encodedSize(frames: readonly Sendable[], chunkSize: number): number {
  checkChunkSize(chunkSize);
  let size = 0;
  for (const frame of frames) size += encodedBytes(frame.data.length, frame.timestampMs, chunkSize);
  return size;
}

/** `encodeFrames` into the caller's memory, which must hold `encodedSize` bytes. */
export function writeFrames(output: Buffer, frames: readonly Sendable[], streamId: number, chunkSize: number): void {
  let offset = 0;
  for (const { kind, timestampMs, data } of frames) {
    offset = writeMessage(output, offset, { type: typeOf(kind), streamId, timestampMs, body: data }, chunkSize);
  }
}

function typeOf(kind: Frame['kind']): number {
  if (kind === 'video') return MessageType.video;
  return kind === 'audio' ? MessageType.audio : MessageType.data;
}

/** Serializes one message of any type, with a type-0 header. */
export function encodeMessage(message: Message, chunkSize: number): Buffer {
  checkChunkSize(chunkSize);
  const output = Buffer.allocUnsafe(encodedBytes(message.body.length, message.timestampMs, chunkSize));
  writeMessage(output, 0, message, chunkSize);
  return output;
}

export function checkChunkSize(chunkSize: number): void {
  if (!Number.isInteger(chunkSize) || chunkSize < 1 || chunkSize > MAX_MESSAGE_BYTES) {
    throw new RangeError(`chunk size must be a whole number from 1 to ${MAX_MESSAGE_BYTES}, not ${chunkSize}`);
  }
}

function encodedBytes(bodyBytes: number, timestampMs: number, chunkSize: number): number {
  if (bodyBytes > MAX_MESSAGE_BYTES) {
    throw new RangeError(`a message of ${bodyBytes} bytes is over the ${MAX_MESSAGE_BYTES} that RTMP can carry`);
  }
  const chunks = Math.max(1, Math.ceil(bodyBytes / chunkSize));
  const extensionBytes = timestampMs >>> 0 >= EXTENDED_TIME ? 4 : 0;
  return FULL_HEADER_BYTES + bodyBytes + (chunks - 1) + chunks * extensionBytes;
}

function writeMessage(output: Buffer, start: number, message: Message, chunkSize: number): number {
  const { body } = message;
  const id = chunkStreamOf(message);
  const time = message.timestampMs >>> 0;
  output[start] = id;
  writeUint24(output, start + 1, Math.min(time, EXTENDED_TIME));
  writeUint24(output, start + 4, body.length);
  output[start + 7] = message.type;
  output.writeUInt32LE(message.streamId, start + 8);
  let offset = start + FULL_HEADER_BYTES;
  for (let sent = 0; ; ) {
    // FFmpeg and GStreamer expect the extended time on every chunk, not just the first.
    if (time >= EXTENDED_TIME) offset = output.writeUInt32BE(time, offset);
    const chunk = body.length <= chunkSize ? body : body.subarray(sent, sent + chunkSize);
    output.set(chunk, offset);
    offset += chunk.length;
    sent += chunkSize;
    if (sent >= body.length) return offset;
    output[offset++] = CONTINUATION_FORMAT | id;
  }
}

function writeUint24(output: Buffer, at: number, value: number): void {
  output[at] = value >> 16;
  output[at + 1] = value >> 8;
  output[at + 2] = value;
}

function chunkStreamOf({ type, streamId }: Message): number {
  if (type === MessageType.audio) return ChunkStreamId.audio;
  if (type === MessageType.video) return ChunkStreamId.video;
  if (type === MessageType.data) return ChunkStreamId.data;
  if (type <= MessageType.peerBandwidth) return ChunkStreamId.control;
  return streamId === 0 ? ChunkStreamId.connection : ChunkStreamId.stream;
}
