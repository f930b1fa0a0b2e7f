import { type BitReader, readBits } from './bit-reader.ts';
import { uint8At } from './bytes.ts';
import { type DisplayInfo, readVui } from './display-info.ts';
import { AvcNal, type ConfigRecord, nalType, readUnitList, unescapeUnit, unitsOfType, writeUnitList } from './nal.ts';

export interface SequenceParameters {
  readonly width: number;
  readonly height: number;
  /** 0 monochrome, 1 for 4:2:0, 2 for 4:2:2, 3 for 4:4:4. */
  readonly chromaFormat: number;
  readonly lumaBits: number;
  readonly chromaBits: number;
}

/** How the picture order count (POC) is coded. */
export type OrderCoding =
  | { readonly type: 0; readonly lsbBits: number }
  | { readonly type: 2 }
  | {
      readonly type: 1;
      readonly hasDeltas: boolean;
      readonly nonReferenceOffset: number;
      readonly bottomOffset: number;
      readonly cycle: readonly number[];
    };

const PROFILES_WITH_CHROMA_FORMAT = new Set([44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 244]);

/** Reads an AVCDecoderConfigurationRecord; undefined unless it is one with an SPS. */
export function readAvcConfig(record: Buffer): ConfigRecord | undefined {
  const units: Buffer[] = [];
  const at = readUnitList(record, 6, uint8At(record, 5) & 0x1f, units);
  if (record[0] !== 1 || at < 0 || !units[0] || nalType('h264', units[0]) !== AvcNal.sps) return undefined;
  readUnitList(record, at + 1, uint8At(record, at), units);
  return { units, lengthSizeOffset: 4 };
}

/**
 * Builds avcC, the payload of an H.264 `config` header, from the parameter sets among `units`.
 * Undefined unless they include an SPS and a PPS.
 */
export function buildAvcConfig(units: readonly Buffer[]): Buffer | undefined {
  const sequenceSets = unitsOfType('h264', units, AvcNal.sps, 31);
  const pictureSets = unitsOfType('h264', units, AvcNal.pps, 255);
  const [sps] = sequenceSets;
  if (!sps || sps.length < 4 || pictureSets.length === 0) return undefined;
  const parts = [
    Buffer.of(1, ...sps.subarray(1, 4), 0xff, 0xe0 | sequenceSets.length),
    ...writeUnitList(sequenceSets),
    Buffer.of(pictureSets.length),
    ...writeUnitList(pictureSets),
  ];
  const format = PROFILES_WITH_CHROMA_FORMAT.has(uint8At(sps, 1)) ? parseAvcSps(sps) : undefined;
  if (format) {
    parts.push(Buffer.of(0xfc | format.chromaFormat, 0xf8 | (format.lumaBits - 8), 0xf8 | (format.chromaBits - 8), 0));
  }
  return Buffer.concat(parts);
}

/** The id of an SPS or a PPS. A later set of the same type and id replaces it. */
export function avcParameterSetId(unit: Buffer): number | undefined {
  const start = nalType('h264', unit) === AvcNal.sps ? 4 : 1;
  return readBits(unit.subarray(start), (reader) => reader.golomb());
}

export function parseAvcSps(unit: Buffer): SequenceParameters | undefined {
  return readBits(unescapeUnit(unit, 1), (reader) => {
    const { width, height, chromaFormat, lumaBits, chromaBits } = readSps(reader);
    return { width, height, chromaFormat, lumaBits, chromaBits };
  });
}

/** Apart from `parseAvcSps`, so that an SPS whose end is broken still gives its size. */
export function parseAvcVui(unit: Buffer): DisplayInfo | undefined {
  return readBits(unescapeUnit(unit, 1), (reader) => {
    readSps(reader);
    return readVui(reader);
  });
}

/** ITU-T H.264, 7.3.2.1.1, up to the VUI. */
export function readSps(reader: BitReader) {
  const profile = reader.bits(8);
  reader.skip(16); // constraints, level
  const id = reader.golomb();
  const format = PROFILES_WITH_CHROMA_FORMAT.has(profile)
    ? readSampleFormat(reader)
    : { chromaFormat: 1, hasSeparatePlanes: false, lumaBits: 8, chromaBits: 8 };
  const frameNumBits = reader.golomb() + 4;
  const order = readOrderCoding(reader);
  const maxReferences = reader.golomb();
  reader.skip(1); // gaps_in_frame_num_allowed
  const [columns, rows] = [reader.golomb() + 1, reader.golomb() + 1];
  const fields = reader.flag() ? 1 : 2;
  reader.skip(fields); // mb_adaptive_frame_field when interlaced, direct_8x8_inference
  const crop = readCrop(reader, format.chromaFormat);
  const size = { width: columns * 16 - crop.width, height: (rows * 16 - crop.height) * fields };
  const macroblocks = columns * rows * fields;
  return {
    profile,
    id,
    ...format,
    frameNumBits,
    order,
    maxReferences,
    ...size,
    macroblocks,
    mayHaveFields: fields === 2,
  };
}

/** How many luma samples the cropping window takes off. HEVC writes it the same way. */
export function readCrop(reader: BitReader, chromaFormat: number): { width: number; height: number } {
  if (!reader.flag()) return { width: 0, height: 0 };
  return {
    width: (reader.golomb() + reader.golomb()) * (chromaFormat === 1 || chromaFormat === 2 ? 2 : 1),
    height: (reader.golomb() + reader.golomb()) * (chromaFormat === 1 ? 2 : 1),
  };
}

function readSampleFormat(reader: BitReader) {
  const chromaFormat = reader.golomb();
  const hasSeparatePlanes = chromaFormat === 3 && reader.flag();
  const lumaBits = reader.golomb() + 8;
  const chromaBits = reader.golomb() + 8;
  reader.skip(1); // qpprime_y_zero_transform_bypass
  const scalingLists = reader.flag() ? (chromaFormat === 3 ? 12 : 8) : 0;
  for (let list = 0; list < scalingLists; list++) {
    if (reader.flag()) skipScalingList(reader, list < 6 ? 16 : 64);
  }
  return { chromaFormat, hasSeparatePlanes, lumaBits, chromaBits };
}

function skipScalingList(reader: BitReader, size: number): void {
  for (let i = 0, scale = 8; i < size && scale !== 0; i++) scale = (scale + reader.signedGolomb()) & 0xff;
}

function readOrderCoding(reader: BitReader): OrderCoding | undefined {
  const type = reader.golomb();
  if (type === 0) {
    const lsbBits = reader.golomb() + 4;
    return lsbBits <= 16 ? { type, lsbBits } : undefined;
  }
  if (type !== 1) return type === 2 ? { type } : undefined;
  const hasDeltas = !reader.flag();
  const nonReferenceOffset = reader.signedGolomb();
  const bottomOffset = reader.signedGolomb();
  const length = reader.golomb();
  if (length > 255) return undefined;
  const cycle = Array.from({ length }, () => reader.signedGolomb());
  return { type, hasDeltas, nonReferenceOffset, bottomOffset, cycle };
}
