import { uint8At } from './bytes.ts';

/** The kinds of open bitstream unit, of which an AV1 sample is a series. */
export const Obu = { sequenceHeader: 1, delimiter: 2, frameHeader: 3, metadata: 5, frame: 6, padding: 15 } as const;

const RESERVED_BITS = 0x81;
const HAS_EXTENSION = 4;
const HAS_SIZE = 2;

export function obuType(data: Uint8Array, at = 0): number {
  return (uint8At(data, at) >> 3) & 15;
}

/** A mask with bit n set if there is a unit of type n; every bit if the units cannot be read. Allocates nothing. */
export function obuTypesIn(data: Buffer, offset: number): number {
  let types = 0;
  for (let at = offset; at < data.length; ) {
    types |= 1 << obuType(data, at);
    at = obuEnd(data, at);
    if (at < 0) return -1;
  }
  return types;
}

/** The whole units at the front of `data`, up to `maxUnits` of them, and the bytes that follow. */
export function splitObus(data: Buffer, maxUnits: number): { units: Buffer[]; rest: Buffer } {
  const units: Buffer[] = [];
  let at = 0;
  while (at < data.length && units.length < maxUnits) {
    const end = obuEnd(data, at);
    if (end < 0) break;
    units.push(data.subarray(at, end));
    at = end;
  }
  return { units, rest: data.subarray(at) };
}

/** A whole unit less its header and size. */
export function obuPayload(unit: Buffer): Buffer {
  const first = uint8At(unit, 0);
  let at = first & HAS_EXTENSION ? 2 : 1;
  if (first & HAS_SIZE) while (uint8At(unit, at++) >= 0x80);
  return unit.subarray(at);
}

/** The last unit of a message may leave out its size, which it needs before another can follow it. */
export function withObuSize(unit: Buffer): Buffer {
  const first = uint8At(unit, 0);
  if (first & HAS_SIZE) return unit;
  const headerBytes = first & HAS_EXTENSION ? 2 : 1;
  const header = [first | HAS_SIZE, ...unit.subarray(1, headerBytes)];
  let size = unit.length - headerBytes;
  for (; size > 0x7f; size >>= 7) header.push(0x80 | (size & 0x7f));
  return Buffer.concat([Buffer.of(...header, size), unit.subarray(headerBytes)]);
}

/** AV1 specification, 5.3. Returns -1 for a unit that is malformed or overruns. */
function obuEnd(data: Buffer, start: number): number {
  const first = uint8At(data, start);
  let at = start + (first & HAS_EXTENSION ? 2 : 1);
  if (first & RESERVED_BITS || at > data.length) return -1;
  if (!(first & HAS_SIZE)) return data.length;
  for (let size = 0, shift = 0; shift < 56; shift += 7) {
    const byte = uint8At(data, at++);
    size += (byte & 0x7f) * 2 ** shift;
    if (byte < 0x80) return at + size <= data.length ? at + size : -1;
  }
  return -1;
}
