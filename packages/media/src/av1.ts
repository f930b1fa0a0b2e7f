import { type BitReader, readBits } from './bit-reader.ts';
import { uint8At } from './bytes.ts';
import { type Color, type DisplayInfo, masteringDisplayOf, UNSPECIFIED } from './display-info.ts';

const Obu = { sequenceHeader: 1, metadata: 5 } as const;
const Metadata = { contentLight: 1, masteringDisplay: 2 } as const;
const RECORD_BYTES = 4;
const MAX_OBUS = 64;

export interface Av1Format {
  readonly profile: number;
  readonly level: number;
  readonly highTier: boolean;
  readonly bitDepth: number;
  /** 0 monochrome, 1 for 4:2:0, 2 for 4:2:2, 3 for 4:4:4. */
  readonly chromaFormat: number;
  /** Known only if the record carries a sequence header. */
  readonly size: { width: number; height: number } | undefined;
}

/** Reads av1C. */
export function parseAv1Config(record: Buffer): Av1Format | undefined {
  if (record[0] !== 0x81 || record.length < RECORD_BYTES) return undefined;
  const flags = uint8At(record, 2);
  const [sequenceHeader] = obusOfType(record, Obu.sequenceHeader);
  return {
    profile: uint8At(record, 1) >> 5,
    level: uint8At(record, 1) & 0x1f,
    highTier: (flags & 0x80) !== 0,
    bitDepth: flags & 0x40 ? (flags & 0x20 ? 12 : 10) : 8,
    chromaFormat: flags & 0x10 ? 0 : flags & 4 ? 1 : flags & 8 ? 2 : 3,
    size: sequenceHeader && readBits(sequenceHeader, (reader) => readSequenceStart(reader).size),
  };
}

/** What the sequence header and the metadata in av1C say about display. */
export function parseAv1Display(record: Buffer): DisplayInfo {
  const [sequenceHeader] = obusOfType(record, Obu.sequenceHeader);
  const metadata = (type: number, bytes: number) =>
    obusOfType(record, Obu.metadata)
      .find((obu) => obu[0] === type && obu.length > bytes)
      ?.subarray(1, 1 + bytes);
  const display = metadata(Metadata.masteringDisplay, 24);
  return {
    color: sequenceHeader && readBits(sequenceHeader, readColor),
    contentLight: metadata(Metadata.contentLight, 4),
    // 6.7.4: fixed-point numbers of 0.16, 24.8 and 18.14 bits.
    masteringDisplay:
      display &&
      masteringDisplayOf(
        Array.from({ length: 8 }, (_, index) => display.readUInt16BE(2 * index) / 2 ** 16),
        display.readUInt32BE(16) / 2 ** 8,
        display.readUInt32BE(20) / 2 ** 14,
      ),
  };
}

/** The payloads of a record's OBUs of one type (AV1 specification, 5.3). The last may be cut short. */
function obusOfType(record: Buffer, type: number): Buffer[] {
  const payloads: Buffer[] = [];
  for (let at = RECORD_BYTES, count = 0; at < record.length && count < MAX_OBUS; count++) {
    const header = uint8At(record, at);
    at += header & 4 ? 2 : 1; // with any extension byte
    const hasSize = (header & 2) !== 0;
    let size = hasSize ? 0 : record.length;
    for (let more = hasSize, scale = 1; more && scale < 2 ** 56; scale *= 128) {
      more = uint8At(record, at) >= 128;
      size += (uint8At(record, at++) & 127) * scale;
    }
    if (header >> 3 === type) payloads.push(record.subarray(at, at + size));
    at += size;
  }
  return payloads;
}

/** 5.5.1, up to the size. */
function readSequenceStart(reader: BitReader) {
  const profile = reader.bits(3);
  reader.skip(1); // still_picture
  const isReduced = reader.flag();
  if (isReduced)
    reader.skip(5); // level
  else skipOperatingPoints(reader);
  const widthBits = reader.bits(4) + 1;
  const heightBits = reader.bits(4) + 1;
  return { profile, isReduced, size: { width: reader.bits(widthBits) + 1, height: reader.bits(heightBits) + 1 } };
}

/** 5.5.1 and 5.5.2. */
function readColor(reader: BitReader): Color {
  const { profile, isReduced } = readSequenceStart(reader);
  if (!isReduced && reader.flag()) reader.skip(7); // frame id lengths
  reader.skip(3); // superblock size, intra filters
  if (!isReduced) skipInterTools(reader);
  reader.skip(3); // superres, CDEF, restoration
  if (reader.flag() && profile === 2) reader.skip(1); // high_bitdepth, twelve_bit
  const isMonochrome = profile !== 1 && reader.flag();
  const isDescribed = reader.flag();
  const code = () => (isDescribed ? reader.bits(8) : UNSPECIFIED);
  const [primaries, transfer, matrix] = [code(), code(), code()];
  const isSrgb = !isMonochrome && primaries === 1 && transfer === 13 && matrix === 0;
  return { primaries, transfer, matrix, fullRange: isSrgb || reader.flag() };
}

function skipInterTools(reader: BitReader): void {
  reader.skip(4); // compound modes, warped motion, dual filter
  const hasOrderHint = reader.flag();
  if (hasOrderHint) reader.skip(2);
  const mayUseScreenTools = reader.flag() || reader.flag();
  if (mayUseScreenTools && !reader.flag()) reader.skip(1); // integer motion vectors
  if (hasOrderHint) reader.skip(3);
}

function skipOperatingPoints(reader: BitReader): void {
  const delayBits = reader.flag() ? readTimingInfo(reader) : 0;
  const hasDisplayDelay = reader.flag();
  for (let points = reader.bits(5) + 1; points > 0; points--) {
    reader.skip(12); // operating_point_idc
    if (reader.bits(5) > 7) reader.skip(1); // level, tier
    if (delayBits > 0 && reader.flag()) reader.skip(2 * delayBits + 1); // operating_parameters_info
    if (hasDisplayDelay && reader.flag()) reader.skip(4); // initial_display_delay
  }
}

/** Returns the size of the decoder model's delay fields, or 0 if there is no model. */
function readTimingInfo(reader: BitReader): number {
  reader.skip(64); // tick, time scale
  if (reader.flag()) reader.golomb(); // ticks per picture
  if (!reader.flag()) return 0;
  const delayBits = reader.bits(5) + 1;
  reader.skip(42); // decoding tick, and two field lengths
  return delayBits;
}
