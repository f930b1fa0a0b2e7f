import { type OrderCoding, readSps } from './avc.ts';
import { type BitReader, readBits } from './bit-reader.ts';
import { uint8At } from './bytes.ts';
import { AvcNal, nalType, unescapeUnit } from './nal.ts';

/** What an SPS says about how slices are written, numbered and ordered. */
export interface AvcSequence {
  readonly id: number;
  readonly hasChroma: boolean;
  readonly hasSeparatePlanes: boolean;
  readonly frameNumBits: number;
  readonly order: OrderCoding;
  readonly maxReferences: number;
  readonly macroblocks: number;
  readonly mayHaveFields: boolean;
  /** How many pictures may be decoded before a picture and shown after it, if the SPS says. */
  readonly maxReorder: number | undefined;
}

/** What a PPS says about how slice headers are written. */
export interface AvcPictureSet {
  readonly id: number;
  readonly sequenceId: number;
  readonly hasBottomOrder: boolean;
  readonly listSizes: readonly [number, number];
  readonly weightsP: boolean;
  readonly weightsB: boolean;
  readonly hasRedundantCount: boolean;
}

export const Fields = { top: 1, bottom: 2, both: 3 } as const;

/** The memory management control operations. */
export const Mmco = { dropShort: 1, dropLong: 2, makeLong: 3, limitLong: 4, dropAll: 5, keepLong: 6 } as const;

export interface MarkingOperation {
  readonly kind: number;
  /** The picture acted on: a distance back for a short-term one, a number for a long-term one. */
  readonly picture: number;
  readonly longIndex: number;
}

export interface AvcSlice {
  readonly sequence: AvcSequence;
  readonly isIdr: boolean;
  readonly isReference: boolean;
  readonly plane: number;
  readonly frameNum: number;
  readonly fields: number;
  /** `pic_order_cnt_lsb` or `delta_pic_order_cnt[0]`. */
  readonly codedOrder: number;
  readonly bottomDelta: number;
  /** Undefined where the oldest reference makes room. */
  readonly marking: readonly MarkingOperation[] | undefined;
}

const BASELINE_PROFILE = 66;
/** Room for a slice header with a full table of weights. */
const MAX_HEADER_BYTES = 1024;
const MAX_SEQUENCE_BYTES = 4096;
/** The limit of level 6.2. */
const MAX_MACROBLOCKS = 139_264;

/** Undefined unless all that slices depend on is within the standard's limits. */
export function readAvcSequence(unit: Buffer): AvcSequence | undefined {
  const bytes = unescapeUnit(unit.subarray(0, MAX_SEQUENCE_BYTES), 1);
  return readBits(bytes, (reader) => {
    const { profile, chromaFormat, order, ...sps } = readSps(reader);
    const { id, hasSeparatePlanes, frameNumBits, maxReferences, macroblocks, mayHaveFields } = sps;
    if (!order || id > 31 || frameNumBits > 16 || maxReferences > 16 || macroblocks > MAX_MACROBLOCKS) return undefined;
    const isInOrder = profile === BASELINE_PROFILE || onlyRises(order);
    // Some cameras cut the VUI short, which decoders forgive.
    const maxReorder = isInOrder ? 0 : readBits(bytes, () => readMaxReorder(reader));
    const hasChroma = chromaFormat !== 0 && !hasSeparatePlanes;
    return {
      id,
      hasChroma,
      hasSeparatePlanes,
      frameNumBits,
      order,
      maxReferences,
      macroblocks,
      mayHaveFields,
      maxReorder,
    };
  });
}

function onlyRises(order: OrderCoding): boolean {
  if (order.type !== 1) return order.type === 2;
  const { hasDeltas, nonReferenceOffset, cycle } = order;
  return !hasDeltas && nonReferenceOffset >= 0 && cycle.every((offset) => offset > nonReferenceOffset);
}

/** Annex E.1.1. */
function readMaxReorder(reader: BitReader): number | undefined {
  if (!reader.flag()) return undefined;
  if (reader.flag() && reader.bits(8) === 255) reader.skip(32); // aspect ratio
  if (reader.flag()) reader.skip(1); // overscan
  if (reader.flag() && reader.bits(5) & 1) reader.skip(24); // video format, colour
  if (reader.flag()) skipNumbers(reader, 2); // chroma location
  if (reader.flag()) reader.skip(65); // timing
  const hasNalHrd = skipHrd(reader);
  if (skipHrd(reader) || hasNalHrd) reader.skip(1); // low_delay_hrd
  reader.skip(1); // pic_struct_present
  if (!reader.flag()) return undefined;
  reader.skip(1); // motion_vectors_over_pic_boundaries
  skipNumbers(reader, 4);
  return Math.min(reader.golomb(), 16);
}

function skipHrd(reader: BitReader): boolean {
  if (!reader.flag()) return false;
  const schedules = reader.golomb() + 1;
  reader.skip(8);
  for (let i = 0; i < schedules; i++) {
    skipNumbers(reader, 2);
    reader.skip(1);
  }
  reader.skip(20);
  return true;
}

/** 7.3.2.2. Undefined for slice groups, which no browser decodes. */
export function readAvcPictureSet(unit: Buffer): AvcPictureSet | undefined {
  return readBits(unescapeUnit(unit.subarray(0, MAX_HEADER_BYTES), 1), (reader) => {
    const id = reader.golomb();
    const sequenceId = reader.golomb();
    reader.skip(1); // entropy_coding_mode
    const hasBottomOrder = reader.flag();
    if (id > 255 || reader.golomb() > 0) return undefined;
    const listSizes = [reader.golomb() + 1, reader.golomb() + 1] as const;
    const weightsP = reader.flag();
    const weightsB = reader.bits(2) === 1;
    skipNumbers(reader, 3); // quantisers
    reader.skip(2); // deblocking_filter_control_present, constrained_intra_pred
    return { id, sequenceId, hasBottomOrder, listSizes, weightsP, weightsB, hasRedundantCount: reader.flag() };
  });
}

/** 7.3.3, up to the end of the reference marking. */
export function readAvcSlice(
  unit: Buffer,
  sequences: ReadonlyMap<number, AvcSequence>,
  pictureSets: ReadonlyMap<number, AvcPictureSet>,
): AvcSlice | undefined {
  return readBits(unescapeUnit(unit.subarray(0, MAX_HEADER_BYTES), 1), (reader) => {
    const isIdr = nalType('h264', unit) === AvcNal.idr;
    const isReference = (uint8At(unit, 0) & 0x60) !== 0;
    reader.golomb(); // first_mb_in_slice
    const sliceType = reader.golomb();
    const set = pictureSets.get(reader.golomb());
    const sequence = set && sequences.get(set.sequenceId);
    if (!set || !sequence || sliceType > 9) return undefined;
    const plane = sequence.hasSeparatePlanes ? reader.bits(2) : 0;
    const frameNum = reader.bits(sequence.frameNumBits);
    const isField = sequence.mayHaveFields && reader.flag();
    const fields = isField ? (reader.flag() ? Fields.bottom : Fields.top) : Fields.both;
    // An IDR picture has intra slices alone, and is the first to be numbered.
    const lists = [1, 2, 0, 1, 0][sliceType % 5] ?? 0;
    if (isIdr && (lists > 0 || frameNum > 0 || !isReference)) return undefined;
    if (isIdr) reader.golomb(); // idr_pic_id
    const { order } = sequence;
    const hasOrder = order.type === 0 || (order.type === 1 && order.hasDeltas);
    const codedOrder = order.type === 0 ? reader.bits(order.lsbBits) : hasOrder ? reader.signedGolomb() : 0;
    const bottomDelta = hasOrder && set.hasBottomOrder && !isField ? reader.signedGolomb() : 0;
    if (set.hasRedundantCount && reader.golomb() > 0) return undefined;
    if (isReference && lists > 0) skipPrediction(reader, lists, set, sequence.hasChroma);
    const marking = isReference ? readMarking(reader, isIdr) : undefined;
    return { sequence, isIdr, isReference, plane, frameNum, fields, codedOrder, bottomDelta, marking };
  });
}

function skipPrediction(reader: BitReader, lists: number, set: AvcPictureSet, hasChroma: boolean): void {
  if (lists === 2) reader.skip(1); // direct_spatial_mv_pred
  const isOverridden = reader.flag();
  const sizes = set.listSizes.slice(0, lists).map((size) => (isOverridden ? reader.golomb() + 1 : size));
  for (let list = 0; list < lists; list++) {
    if (reader.flag()) while (reader.golomb() !== 3) reader.golomb(); // ref_pic_list_modification
  }
  if (!(lists === 1 ? set.weightsP : set.weightsB)) return;
  skipNumbers(reader, hasChroma ? 2 : 1);
  for (let entries = sizes.reduce((sum, size) => sum + size); entries > 0; entries--) {
    if (reader.flag()) skipNumbers(reader, 2);
    if (hasChroma && reader.flag()) skipNumbers(reader, 4);
  }
}

/** 7.3.3.3. */
function readMarking(reader: BitReader, isIdr: boolean): MarkingOperation[] | undefined {
  if (isIdr) return reader.bits(2) & 1 ? [{ kind: Mmco.keepLong, picture: 0, longIndex: 0 }] : undefined;
  if (!reader.flag()) return undefined;
  const operations: MarkingOperation[] = [];
  for (let kind = reader.golomb(); kind !== 0; kind = reader.golomb()) {
    const picture = kind <= Mmco.makeLong ? reader.golomb() : 0;
    const hasIndex = kind === Mmco.makeLong || kind === Mmco.limitLong || kind === Mmco.keepLong;
    operations.push({ kind, picture, longIndex: hasIndex ? reader.golomb() : 0 });
  }
  return operations;
}

function skipNumbers(reader: BitReader, count: number): void {
  for (let i = 0; i < count; i++) reader.golomb();
}
