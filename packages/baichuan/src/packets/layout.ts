import type { BaichuanPacket, InfoPacket } from './packet.ts';

const INFO_BYTES = 32;
const VIDEO_HEADER_BYTES = 24;
const AUDIO_HEADER_BYTES = 8;
const MAX_PICTURE_BYTES = 8 * 1024 * 1024;
/** The largest extra header that has been reported from a real camera has 352 bytes. */
const MAX_EXTRA_HEADER_BYTES = 4096;
const DIGIT_ZERO = 0x30;

/** Where the parts of a packet lie, counted from its magic. */
export interface Layout {
  readonly kind: BaichuanPacket['kind'];
  readonly payloadStart: number;
  readonly payloadEnd: number;
  /** Padding included. */
  readonly sizeBytes: number;
}

/** The magic of each kind of header, as the characters allowed at each position. */
const SIGNATURES = [
  { kind: 'video', fieldBytes: 16, places: ['0123456789', '01', 'd', 'c', 'H', '2', '6', '45'] },
  { kind: 'audio', fieldBytes: 8, places: ['0', '15', 'w', 'b'] },
  { kind: 'info', fieldBytes: 8, places: ['1', '0', '0', '12', String.fromCharCode(INFO_BYTES), '\0', '\0', '\0'] },
] as const;

/** The layout declared by a valid header at `at`, or `undecided` if the bytes end partway through a possible header. */
export function layoutAt(bytes: Buffer, at: number): Layout | 'undecided' | undefined {
  for (const { kind, fieldBytes, places } of SIGNATURES) {
    if (!matchesSoFar(bytes, at, places)) continue;
    return at + fieldBytes > bytes.length ? 'undecided' : readLayout(kind, bytes, at);
  }
  return undefined;
}

/** The first offset from `start` up to `end` at which `layoutAt` finds a possible header, or else `end`. */
export function findHeader(bytes: Buffer, start: number, end: number): number {
  for (let at = start; at < end; at++) {
    // This loop sees every byte of the stream, so it first makes the cheap check that every magic starts with a digit.
    const digit = (bytes[at] ?? 0) - DIGIT_ZERO;
    if (digit >= 0 && digit <= 9 && layoutAt(bytes, at)) return at;
  }
  return end;
}

/** Reads the packet at the front of `bytes`, and copies its payload. */
export function readPacket(bytes: Buffer, { kind, payloadStart, payloadEnd }: Layout): BaichuanPacket {
  if (kind === 'info') return readInfo(bytes);
  const payload = Buffer.from(bytes.subarray(payloadStart, payloadEnd));
  if (kind === 'audio') return { kind, codec: digitAt(bytes, 1) === 5 ? 'aac' : 'adpcm', payload };
  const keyframe = digitAt(bytes, 1) === 0;
  const hasClock = keyframe && payloadStart >= VIDEO_HEADER_BYTES + 4;
  return {
    kind,
    codec: digitAt(bytes, 7) === 4 ? 'h264' : 'hevc',
    keyframe,
    channel: digitAt(bytes, 0),
    timestampUs: bytes.readUInt32LE(16),
    unixSeconds: hasClock ? bytes.readUInt32LE(VIDEO_HEADER_BYTES) : undefined,
    payload,
  };
}

function matchesSoFar(bytes: Buffer, at: number, places: readonly string[]): boolean {
  for (let i = 0; i < places.length; i++) {
    const byte = bytes[at + i];
    if (byte === undefined) break;
    if (!places[i]?.includes(String.fromCharCode(byte))) return false;
  }
  return true;
}

function readLayout(kind: Layout['kind'], bytes: Buffer, at: number): Layout | undefined {
  if (kind === 'info') return padded(kind, INFO_BYTES, 0);
  if (kind === 'audio') {
    const size = bytes.readUInt16LE(at + 4);
    return size > 0 && size === bytes.readUInt16LE(at + 6) ? padded(kind, AUDIO_HEADER_BYTES, size) : undefined;
  }
  const size = bytes.readUInt32LE(at + 8);
  const extraBytes = bytes.readUInt32LE(at + 12);
  const isSane = size > 0 && size <= MAX_PICTURE_BYTES && extraBytes <= MAX_EXTRA_HEADER_BYTES;
  return isSane ? padded(kind, VIDEO_HEADER_BYTES + extraBytes, size) : undefined;
}

function padded(kind: Layout['kind'], payloadStart: number, payloadBytes: number): Layout {
  const payloadEnd = payloadStart + payloadBytes;
  const paddingBytes = (8 - (payloadBytes % 8)) % 8;
  return { kind, payloadStart, payloadEnd, sizeBytes: payloadEnd + paddingBytes };
}

function readInfo(bytes: Buffer): InfoPacket {
  return {
    kind: 'info',
    version: digitAt(bytes, 3) === 1 ? 1 : 2,
    width: bytes.readUInt32LE(8),
    height: bytes.readUInt32LE(12),
    frameRate: bytes.readUInt8(17),
    startTime: readLocalTime(bytes, 18),
    endTime: readLocalTime(bytes, 24),
  };
}

function readLocalTime(bytes: Buffer, at: number): string {
  const field = (index: number) => String(bytes.readUInt8(at + index)).padStart(2, '0');
  return `${1900 + bytes.readUInt8(at)}-${field(1)}-${field(2)}T${field(3)}:${field(4)}:${field(5)}`;
}

function digitAt(bytes: Buffer, at: number): number {
  return bytes.readUInt8(at) - DIGIT_ZERO;
}
