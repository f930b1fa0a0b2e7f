import { decodeAmf0, ecmaArray, encodeAmf0List, type FrameKind, isAmfObject, ProtocolError } from '@headwater/media';
import type { RtmpLimits } from '../limits.ts';
import { withoutSelector } from './command.ts';
import { type Message, MessageType } from './message.ts';

export interface MediaEvent {
  readonly kind: 'media';
  readonly streamId: number;
  readonly frameKind: FrameKind;
  /** Modulo 2^32. */
  readonly timestampMs: number;
  /** An FLV tag body, valid for ever unless it is lent. It shares its memory with other bodies of the same read. */
  readonly body: Buffer;
}

interface MediaSink {
  push(event: MediaEvent): unknown;
}

const TAG_HEADER_BYTES = 11;
const TAG_TRAILER_BYTES = 4;
const AMF3_MARKER = 0x11;

export function isMedia(type: number): boolean {
  return frameKindOf(type) !== undefined || type === MessageType.aggregate;
}

/**
 * Gives `events` the frames of an audio, video, data or aggregate message, as belonging to `streamId`.
 * False for a data message that had to be decoded, and is malformed.
 */
export function unpackMedia(
  { type, timestampMs, body }: Message,
  streamId: number,
  limits: RtmpLimits,
  events: MediaSink,
): boolean {
  const frameKind = frameKindOf(type);
  if (frameKind) {
    const tagBody = type === MessageType.dataAmf3 ? asAmf0(body, limits) : body;
    if (!tagBody) return false;
    events.push({ kind: 'media', streamId, frameKind, timestampMs, body: tagBody });
  } else if (type === MessageType.aggregate) {
    splitAggregate(body, streamId, timestampMs, events);
  }
  return true;
}

function frameKindOf(type: number): FrameKind | undefined {
  if (type === MessageType.audio) return 'audio';
  if (type === MessageType.video) return 'video';
  return type === MessageType.data || type === MessageType.dataAmf3 ? 'data' : undefined;
}

/** A last part that is cut short is dropped, and so is an aggregate within an aggregate. */
function splitAggregate(bytes: Buffer, streamId: number, timestampMs: number, events: MediaSink): void {
  let shiftMs: number | undefined;
  for (let offset = 0; offset + TAG_HEADER_BYTES <= bytes.length; ) {
    const type = bytes.readUInt8(offset);
    const end = offset + TAG_HEADER_BYTES + bytes.readUIntBE(offset + 1, 3);
    if (end > bytes.length) break;
    const partMs = bytes.readUIntBE(offset + 4, 3) + bytes.readUInt8(offset + 7) * 2 ** 24;
    shiftMs ??= timestampMs - partMs;
    const frameKind = frameKindOf(type);
    if (frameKind) {
      const part = bytes.subarray(offset + TAG_HEADER_BYTES, end);
      // Embedded AMF3 is left as it is: an aggregate could hold megabytes of it.
      const body = type === MessageType.dataAmf3 ? withoutSelector(part) : part;
      events.push({ kind: 'media', streamId, frameKind, timestampMs: (partMs + shiftMs) >>> 0, body });
    }
    offset = end + TAG_TRAILER_BYTES;
  }
}

/**
 * Rewrites embedded AMF3 values, which few players read. Undefined if the message is malformed.
 * One larger than a command may be is passed on as it is, since decoding it would stall other connections.
 */
function asAmf0(body: Buffer, limits: RtmpLimits): Buffer | undefined {
  const bytes = withoutSelector(body);
  if (bytes.length > limits.setupMessageBytes || !bytes.includes(AMF3_MARKER)) return bytes;
  try {
    const values = decodeAmf0(bytes, limits.amfDepth);
    if (!values.includes('onMetaData')) return encodeAmf0List(values);
    return encodeAmf0List(values.map((value) => (isAmfObject(value) ? ecmaArray(value) : value)));
  } catch (error) {
    if (error instanceof ProtocolError) return undefined;
    throw error;
  }
}
