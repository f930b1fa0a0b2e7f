import { uint8At, uint16At } from './bytes.ts';
import type { Frame } from './frame.ts';
import { hasCompositionTime } from './tag-format.ts';

export type NalCodec = 'h264' | 'hevc';

export const AvcNal = {
  slice: 1,
  idr: 5,
  sei: 6,
  sps: 7,
  pps: 8,
  delimiter: 9,
  endOfSequence: 10,
  endOfStream: 11,
  filler: 12,
} as const;
export const HevcNal = {
  firstIrap: 16,
  lastIrap: 23,
  vps: 32,
  sps: 33,
  pps: 34,
  delimiter: 35,
  endOfSequence: 36,
  endOfStream: 37,
  filler: 38,
  sei: 39,
  suffixSei: 40,
} as const;

/** The payload type, in both codecs. */
export const SEI_RECOVERY_POINT = 6;

/** More than any real picture has. It limits the work that a crafted picture can cause. */
export const MAX_NAL_UNITS = 4096;

const START_CODE = Buffer.of(0, 0, 1);

export function nalType(codec: NalCodec, data: Uint8Array, at = 0): number {
  return codec === 'h264' ? uint8At(data, at) & 0x1f : (uint8At(data, at) >> 1) & 0x3f;
}

export const isHevcIdr = (type: number): boolean => type === 19 || type === 20;

/** The NAL units of an H.264, HEVC or VVC picture, as views of its data. Any other frame has none. */
export function nalUnitsOf(frame: Frame): Buffer[] {
  // In FLV the codecs that have a composition time are just those that have NAL units.
  if (frame.header !== undefined || !hasCompositionTime(frame.codec)) return [];
  return splitByLengths(frame.data.subarray(frame.payloadOffset), 4).units;
}

/** The whole, non-empty units at the front of `bytes`, and whether they account for all of it. */
export function splitByLengths(
  bytes: Buffer,
  lengthBytes: number,
  maxUnits = Number.POSITIVE_INFINITY,
): { units: Buffer[]; exact: boolean } {
  const units: Buffer[] = [];
  let at = 0;
  while (at + lengthBytes <= bytes.length && units.length < maxUnits) {
    const start = at + lengthBytes;
    const end = start + bytes.readUIntBE(at, lengthBytes);
    if (end > bytes.length) break;
    if (end > start) units.push(bytes.subarray(start, end));
    at = end;
  }
  return { units, exact: at === bytes.length };
}

/** The non-empty NAL units between start codes, as views of `bytes`. What precedes the first start code is left out. */
export function splitAnnexB(bytes: Buffer, maxUnits = Number.POSITIVE_INFINITY): Buffer[] {
  const units: Buffer[] = [];
  for (let at = bytes.indexOf(START_CODE); at >= 0 && units.length < maxUnits; ) {
    const start = at + START_CODE.length;
    at = bytes.indexOf(START_CODE, start);
    const end = endWithoutPadding(bytes, start, at < 0 ? bytes.length : at);
    if (end > start) units.push(bytes.subarray(start, end));
  }
  return units;
}

/** Splits a NAL unit in which the encoder has left further units, separated by start codes. */
export function splitGluedUnit(unit: Buffer, maxUnits: number): Buffer[] {
  const at = unit.indexOf(START_CODE);
  if (at < 0) return [unit];
  const head = unit.subarray(0, endWithoutPadding(unit, 0, at));
  const rest = splitAnnexB(unit, maxUnits);
  return head.length > 0 ? [head, ...rest] : rest;
}

export function startsWithStartCode(bytes: Buffer): boolean {
  let at = 0;
  while (bytes[at] === 0) at++;
  return at >= 2 && bytes[at] === 1;
}

/** No NAL unit ends in a zero byte, so such bytes are padding or the front of a long start code. */
export function endWithoutPadding(bytes: Buffer, start: number, end: number): number {
  let last = end;
  while (last > start && bytes[last - 1] === 0) last--;
  return last;
}

/** Puts a 4-byte length before each unit, which makes the payload of a picture. */
export function joinNalUnits(units: readonly Uint8Array[]): Buffer {
  const payload = Buffer.allocUnsafe(units.reduce((size, unit) => size + 4 + unit.length, 0));
  let at = 0;
  for (const unit of units) {
    payload.set(unit, payload.writeUInt32BE(unit.length, at));
    at += 4 + unit.length;
  }
  return payload;
}

/** A unit's bytes from `start` on, less the bytes that were inserted to prevent start codes. */
export function unescapeUnit(unit: Uint8Array, start: number): Buffer {
  const bytes = Buffer.allocUnsafe(unit.length);
  let size = 0;
  let zeros = 0;
  for (const byte of unit.subarray(start)) {
    if (zeros < 2 || byte !== 3) bytes[size++] = byte;
    zeros = byte === 0 ? zeros + 1 : 0;
  }
  return bytes.subarray(0, size);
}

/** Inserts the bytes that keep start codes out of a unit. */
export function escapeUnit(bytes: Uint8Array): Buffer {
  const unit: number[] = [];
  for (const byte of bytes) {
    if (byte <= 3 && unit.at(-1) === 0 && unit.at(-2) === 0) unit.push(3);
    unit.push(byte);
  }
  return Buffer.from(unit);
}

/** What avcC and hvcC have in common. */
export interface ConfigRecord {
  readonly units: Buffer[];
  /** The byte whose low two bits are the size of each picture's length fields, less one. */
  readonly lengthSizeOffset: number;
}

/** Appends `count` units with 2-byte lengths to `units`. Returns where they end, or -1 if they overrun. */
export function readUnitList(record: Buffer, start: number, count: number, units: Buffer[]): number {
  let at = start;
  for (let i = 0; i < count; i++) {
    const end = at + 2 + uint16At(record, at);
    if (end > record.length) return -1;
    if (end > at + 2) units.push(record.subarray(at + 2, end));
    at = end;
  }
  return at;
}

export function writeUnitList(units: readonly Buffer[]): Buffer[] {
  return units.flatMap((unit) => [Buffer.of(unit.length >> 8, unit.length & 0xff), unit]);
}

/** The units of one type that a configuration record has room for. */
export function unitsOfType(codec: NalCodec, units: readonly Buffer[], type: number, maxCount: number): Buffer[] {
  return units.filter((unit) => unit.length <= 0xffff && nalType(codec, unit) === type).slice(0, maxCount);
}
