import { readCrop, type SequenceParameters } from './avc.ts';
import { type BitReader, readBits } from './bit-reader.ts';
import { uint8At, uint16At } from './bytes.ts';
import { type DisplayInfo, readVui } from './display-info.ts';
import { ProtocolError } from './errors.ts';
import { type ConfigRecord, HevcNal, nalType, readUnitList, unescapeUnit, unitsOfType, writeUnitList } from './nal.ts';

interface HevcSequenceParameters extends SequenceParameters {
  readonly id: number;
  /** The 12 bytes of general profile, tier and level, which hvcC repeats as they are. */
  readonly profileTierLevel: Buffer;
  readonly temporalLayers: number;
  readonly temporalIdNested: boolean;
  readonly hasSeparatePlanes: boolean;
  readonly codedWidth: number;
  readonly codedHeight: number;
}

/** All that is needed of an SPS to read and write slice headers. */
export interface HevcSequence extends HevcSequenceParameters {
  readonly orderBits: number;
  /** How many pictures a decoder stores, and how many of them it holds back to put them in order. */
  readonly maxPictures: number;
  readonly maxReorder: number;
  /** Of coding blocks, in pixels. */
  readonly blockSizes: { readonly min: number; readonly max: number };
  readonly hasSao: boolean;
  readonly shortTermSets: readonly ReferenceSet[];
  /** How many long-term pictures it lists. Undefined if slices cannot have any. */
  readonly longTermCount: number | undefined;
  readonly hasTemporalMotion: boolean;
}

/** The pictures to keep, by their distance in order count: those before and then those after, each nearest first. */
export type ReferenceSet = readonly number[];

const FIXED_BYTES = 23;
const MAX_SET_PICTURES = 16;
const TOO_MANY_PICTURES = new ProtocolError('an HEVC reference picture set has more than 16 pictures');
/** For each block size: how many scaling lists there are, and how many numbers each has if it is written out. */
const SCALING_LISTS = [
  [6, 16],
  [6, 64],
  [6, 65],
  [2, 65],
] as const;

/** Reads an HEVCDecoderConfigurationRecord; undefined unless it is one with an SPS. */
export function readHevcConfig(record: Buffer): ConfigRecord | undefined {
  const units: Buffer[] = [];
  let at = FIXED_BYTES;
  for (let arrays = uint8At(record, FIXED_BYTES - 1); arrays > 0 && at >= 0; arrays--) {
    at = readUnitList(record, at + 3, uint16At(record, at + 1), units);
  }
  return units.some((unit) => nalType('hevc', unit) === HevcNal.sps) ? { units, lengthSizeOffset: 21 } : undefined;
}

/**
 * Builds hvcC, the payload of an HEVC `config` header, from the parameter sets among `units`.
 * Undefined unless they include a VPS, a readable SPS and a PPS.
 */
export function buildHevcConfig(units: readonly Buffer[]): Buffer | undefined {
  const arrays = [HevcNal.vps, HevcNal.sps, HevcNal.pps].map((type) => ({
    type,
    sets: unitsOfType('hevc', units, type, 64),
  }));
  const firstSps = arrays[1]?.sets[0];
  const sps = firstSps && parseHevcSps(firstSps);
  if (!sps || arrays.some(({ sets }) => sets.length === 0)) return undefined;
  return Buffer.concat([
    Buffer.of(1),
    sps.profileTierLevel,
    Buffer.of(0xf0, 0, 0xfc), // spatial segmentation and parallelism: unknown
    Buffer.of(0xfc | sps.chromaFormat, 0xf8 | (sps.lumaBits - 8), 0xf8 | (sps.chromaBits - 8)),
    Buffer.of(0, 0), // frame rate: unknown
    Buffer.of((sps.temporalLayers << 3) | (sps.temporalIdNested ? 4 : 0) | 3, arrays.length),
    ...arrays.flatMap(({ type, sets }) => [Buffer.of(0x80 | type, 0, sets.length), ...writeUnitList(sets)]),
  ]);
}

/** The id of a VPS, an SPS or a PPS. A later set of the same type and id replaces it. */
export function hevcParameterSetId(unit: Buffer): number | undefined {
  const type = nalType('hevc', unit);
  if (type === HevcNal.sps) return parseHevcSps(unit)?.id;
  return readBits(unit.subarray(2), (reader) => (type === HevcNal.vps ? reader.bits(4) : reader.golomb()));
}

export function parseHevcSps(unit: Buffer): HevcSequenceParameters | undefined {
  const bytes = unescapeUnit(unit, 2);
  return readBits(bytes, (reader) => readSps(reader, bytes));
}

/** Apart from `parseHevcSps`, so that an SPS whose end is broken still gives its size. */
export function parseHevcVui(unit: Buffer): DisplayInfo | undefined {
  const bytes = unescapeUnit(unit, 2);
  return readBits(bytes, (reader) => {
    readCodingTools(reader, readSps(reader, bytes));
    return readVui(reader);
  });
}

export function readHevcSequence(unit: Buffer): HevcSequence | undefined {
  const bytes = unescapeUnit(unit, 2);
  return readBits(bytes, (reader) => readCodingTools(reader, readSps(reader, bytes)));
}

/** ITU-T H.265, 7.3.2.2.1, up to the bit depths. */
function readSps(reader: BitReader, bytes: Buffer): HevcSequenceParameters {
  reader.skip(4); // VPS id
  const temporalLayers = reader.bits(3) + 1;
  const temporalIdNested = reader.flag();
  reader.skip(96);
  skipSubLayers(reader, temporalLayers - 1);
  const id = reader.golomb();
  const chromaFormat = reader.golomb();
  const hasSeparatePlanes = chromaFormat === 3 && reader.flag();
  const codedWidth = reader.golomb();
  const codedHeight = reader.golomb();
  const crop = readCrop(reader, chromaFormat);
  return {
    id,
    profileTierLevel: bytes.subarray(1, 13),
    temporalLayers,
    temporalIdNested,
    chromaFormat,
    hasSeparatePlanes,
    codedWidth,
    codedHeight,
    width: codedWidth - crop.width,
    height: codedHeight - crop.height,
    lumaBits: reader.golomb() + 8,
    chromaBits: reader.golomb() + 8,
  };
}

/** The rest of an SPS before its VUI. */
function readCodingTools(reader: BitReader, head: HevcSequenceParameters): HevcSequence {
  const orderBits = reader.golomb() + 4;
  if (reader.flag()) skipNumbers(reader, 3 * (head.temporalLayers - 1)); // the limits of the lower layers
  const [maxPictures, maxReorder] = [reader.golomb() + 1, reader.golomb(), reader.golomb()];
  const min = 8 * 2 ** reader.golomb();
  const blockSizes = { min, max: min * 2 ** reader.golomb() };
  skipNumbers(reader, 4); // transform sizes and depths
  if (reader.flag() && reader.flag()) skipScalingLists(reader);
  reader.skip(1); // AMP
  const hasSao = reader.flag();
  if (reader.flag()) {
    reader.skip(8); // PCM: depths, block sizes, loop filter
    skipNumbers(reader, 2);
    reader.skip(1);
  }
  const shortTermSets: ReferenceSet[] = [];
  for (let left = reader.golomb(); left > 0; left--) shortTermSets.push(readReferenceSet(reader, shortTermSets));
  const longTermCount = reader.flag() ? reader.golomb() : undefined;
  reader.skip((longTermCount ?? 0) * (orderBits + 1));
  const hasTemporalMotion = reader.flag();
  reader.skip(1); // strong intra smoothing
  const tools = { blockSizes, hasSao, shortTermSets, longTermCount, hasTemporalMotion };
  return { ...head, orderBits, maxPictures, maxReorder, ...tools };
}

/** 7.3.4. */
function skipScalingLists(reader: BitReader): void {
  for (const [lists, numbers] of SCALING_LISTS) {
    for (let list = 0; list < lists; list++) skipNumbers(reader, reader.flag() ? numbers : 1);
  }
}

/** 7.3.7. A set may be coded as a shift of an earlier one, with flags for each of that set's pictures and one more. */
export function readReferenceSet(reader: BitReader, earlier: readonly ReferenceSet[], isInSlice = false): ReferenceSet {
  const set: number[] = [];
  if (earlier.length > 0 && reader.flag()) {
    const base = earlier.at(-1 - (isInSlice ? reader.golomb() : 0)) ?? [];
    const shift = (reader.flag() ? -1 : 1) * (reader.golomb() + 1);
    for (const distance of [...base, 0]) if (reader.flag() || reader.flag()) set.push(distance + shift);
  } else {
    for (const [side, count] of [reader.golomb(), reader.golomb()].entries()) {
      for (let i = 0, distance = 0; i < count; i++, reader.skip(1)) {
        distance += reader.golomb() + 1;
        set.push(side === 0 ? -distance : distance);
      }
    }
  }
  if (set.length > MAX_SET_PICTURES) throw TOO_MANY_PICTURES;
  return set
    .filter((distance) => distance !== 0)
    .sort((a, b) => Math.sign(a) - Math.sign(b) || Math.abs(a) - Math.abs(b));
}

function skipNumbers(reader: BitReader, count: number): void {
  for (let i = 0; i < count; i++) reader.golomb();
}

function skipSubLayers(reader: BitReader, count: number): void {
  if (count === 0) return;
  let bits = 2 * (8 - count);
  for (let i = 0; i < count; i++) bits += (reader.flag() ? 88 : 0) + (reader.flag() ? 8 : 0);
  reader.skip(bits);
}
