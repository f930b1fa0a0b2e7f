import { type BitReader, readBits } from './bit-reader.ts';
import { BitWriter } from './bit-writer.ts';
import { uint8At } from './bytes.ts';
import { type HevcSequence, readHevcConfig, readHevcSequence, readReferenceSet } from './hevc.ts';
import { SKIPPED_SLICE_QP, skippedSliceData } from './hevc-skipped-slice.ts';
import {
  escapeUnit,
  HevcNal,
  isHevcIdr,
  joinNalUnits,
  MAX_NAL_UNITS,
  nalType,
  splitByLengths,
  unescapeUnit,
} from './nal.ts';

const MAX_SET_ID = 63;
/** More than a slice header has before the end of its reference set. */
const SLICE_HEADER_BYTES = 128;
/** A trailing picture that is no reference, and the range of leading pictures. */
const SliceNal = { disposable: 0, firstLeading: 6, lastLeading: 9 } as const;
const P_SLICE = 1;
/** Every level has room for so many pictures. */
const LEAST_STORED_PICTURES = 6;
/** Main, Main 10, Still and the range extensions. Later profiles add to the slice's syntax. */
const LAST_PROFILE = 4;
/** The most that the specification's levels and syntax allow. */
const MAX = { pixels: 35_651_584, side: 16_888, blockSize: 64, orderBits: 16, pictures: 16 };

interface PictureSet {
  readonly sequenceId: number;
  readonly hasOutputFlag: boolean;
  readonly extraBits: number;
}

/**
 * Writes HEVC pictures that copy an earlier one, as `AvcRepeater` does. Encoders leave no order count free between
 * pictures, so a repeat takes one from the past, which a decoder has forgotten, and is put out at once. That breaks the
 * specification's rule on the order of output, but changes no real picture. Use one from each keyframe on.
 */
export class HevcRepeater {
  readonly #sequences = new Map<number, HevcSequence>();
  readonly #pictureSets = new Map<number, PictureSet>();
  #sequence: HevcSequence | undefined = undefined;
  #sliceData: Buffer | undefined = undefined;
  /** Set by a picture that cannot be read, after which the decoder's state is unknown. */
  #isLost = false;
  /** The order count against which the next is coded. */
  #baseOrder = 0;
  /** By order count, the pictures that later ones may refer to, and whether a repeat may. */
  #references = new Map<number, boolean>();
  /** The order counts of the pictures that a decoder has not put out yet, rising. */
  #waiting: number[] = [];
  #shownOrder = Number.NEGATIVE_INFINITY;
  #lastOrder = Number.NaN;

  constructor(config: Buffer) {
    for (const unit of readHevcConfig(config)?.units ?? []) this.#readUnit(unit);
  }

  read(sample: Buffer): void {
    const { units, exact } = splitByLengths(sample, 4, MAX_NAL_UNITS);
    if (!exact) this.#isLost = true;
    for (const unit of units) this.#readUnit(unit);
  }

  repeat(): Buffer | undefined {
    const sequence = this.#sequence;
    if (!sequence || this.#isLost || !canRepeatIn(sequence)) return undefined;
    const kept = [...this.#references.keys()].sort((a, b) => a - b);
    const usable = kept.filter((order) => this.#references.get(order));
    const copied = usable.findLast((order) => order <= this.#shownOrder) ?? usable[0];
    // As far back as can be coded. A decoder still has the last picture when it begins the next.
    let order = this.#baseOrder - 2 ** (sequence.orderBits - 1) + 1;
    while (order === this.#lastOrder || this.#waiting.includes(order) || kept.includes(order)) order++;
    let id = MAX_SET_ID;
    while (this.#pictureSets.has(id)) id--;
    const hasRoom = kept.length < Math.max(sequence.maxPictures, LEAST_STORED_PICTURES);
    if (copied === undefined || order > copied || id < 0 || !hasRoom) return undefined;
    this.#store(order, sequence);
    this.#sliceData ??= skippedSliceData(sequence);
    const slice = Buffer.concat([writeSliceHeader(sequence, id, order, kept, copied), this.#sliceData]);
    return joinNalUnits([writePictureSet(id, sequence.id), slice].map(escapeUnit));
  }

  #readUnit(unit: Buffer): void {
    const type = nalType('hevc', unit);
    const isBaseLayer = (uint8At(unit, 0) & 1) === 0 && uint8At(unit, 1) < 8;
    if (!isBaseLayer) return;
    if (type === HevcNal.sps) {
      const sequence = readHevcSequence(unit);
      if (sequence && sequence.id <= MAX_SET_ID) this.#sequences.set(sequence.id, sequence);
      else this.#isLost = true;
    } else if (type === HevcNal.pps) {
      if (!readBits(unescapeUnit(unit, 2), (reader) => this.#readPictureSet(reader))) this.#isLost = true;
    } else if (type === HevcNal.endOfSequence || type === HevcNal.endOfStream) {
      // Only a keyframe may follow.
      if (this.#sequence) this.#isLost = true;
    } else if (type <= HevcNal.lastIrap && uint8At(unit, 2) >= 0x80) {
      const header = unescapeUnit(unit.subarray(0, SLICE_HEADER_BYTES), 2);
      if (!readBits(header, (reader) => this.#readFirstSlice(reader, type, uint8At(unit, 1) - 1))) this.#isLost = true;
    }
  }

  /** ITU-T H.265, 7.3.2.3. */
  #readPictureSet(reader: BitReader): boolean {
    const [id, sequenceId] = [reader.golomb(), reader.golomb()];
    reader.skip(1); // dependent_slice_segments_enabled
    if (id <= MAX_SET_ID)
      this.#pictureSets.set(id, { sequenceId, hasOutputFlag: reader.flag(), extraBits: reader.bits(3) });
    return id <= MAX_SET_ID;
  }

  /** 7.3.6.1, 8.3.1 and 8.3.2. False also for a picture with long-term references, which are not followed. */
  #readFirstSlice(reader: BitReader, type: number, layer: number): boolean {
    const isIrap = type >= HevcNal.firstIrap;
    reader.skip(isIrap ? 2 : 1);
    const set = this.#pictureSets.get(reader.golomb());
    const sequence = set && this.#sequences.get(set.sequenceId);
    if (!sequence || !canRepeatIn(sequence)) return false;
    if (sequence !== this.#sequence) this.#sliceData = undefined;
    reader.skip(set.extraBits);
    reader.golomb(); // slice_type
    if (set.hasOutputFlag) reader.skip(1);
    const { orderBits, shortTermSets, longTermCount } = sequence;
    let order = 0;
    let kept: readonly number[] | undefined = [];
    if (!isHevcIdr(type)) {
      const [lsb, cycle] = [reader.bits(orderBits), 2 ** orderBits];
      order = this.#sequence ? lsb + cycle * Math.floor((this.#baseOrder - lsb) / cycle + 0.5) : lsb;
      kept = reader.flag()
        ? shortTermSets[reader.bits(Math.ceil(Math.log2(shortTermSets.length)))]
        : readReferenceSet(reader, shortTermSets, true);
      const longTerm = longTermCount === undefined ? 0 : (longTermCount > 0 ? reader.golomb() : 0) + reader.golomb();
      if (!kept || longTerm > 0) return false;
    }
    this.#sequence = sequence;
    const before = this.#references;
    this.#references = new Map(kept.map((distance) => [order + distance, before.get(order + distance) === true]));
    const isDisposable = !isIrap && type % 2 === 0;
    // A decoder that began at the keyframe may lack its leading pictures.
    const isBase = layer === 0 && !isDisposable && (type < SliceNal.firstLeading || type > SliceNal.lastLeading);
    if (!isDisposable || layer < sequence.temporalLayers - 1) this.#references.set(order, isBase);
    if (isBase) this.#baseOrder = order;
    this.#store(order, sequence);
    return true;
  }

  #store(order: number, { maxReorder }: HevcSequence): void {
    this.#lastOrder = order;
    this.#waiting = [...this.#waiting, order].sort((a, b) => a - b);
    const shown = this.#waiting.splice(0, this.#waiting.length - maxReorder);
    this.#shownOrder = Math.max(this.#shownOrder, ...shown);
  }
}

function canRepeatIn(sequence: HevcSequence): boolean {
  const { codedWidth, codedHeight } = sequence;
  return (
    (uint8At(sequence.profileTierLevel, 0) & 0x1f) <= LAST_PROFILE &&
    !sequence.hasSeparatePlanes &&
    codedWidth * codedHeight <= MAX.pixels &&
    Math.max(codedWidth, codedHeight) <= MAX.side &&
    sequence.blockSizes.max <= MAX.blockSize &&
    sequence.orderBits <= MAX.orderBits &&
    sequence.maxReorder < MAX.pictures
  );
}

const unitWriter = (type: number) => new BitWriter().bits(7, type).bits(9, 1);

/** 7.3.2.3: one reference, and no tool switched on, not even deblocking. */
function writePictureSet(id: number, sequenceId: number): Buffer {
  const writer = unitWriter(HevcNal.pps).golomb(id).golomb(sequenceId);
  writer.zeros(7); // from dependent_slice_segments_enabled to cabac_init_present
  writer.golomb(0).golomb(0); // the size of each list
  writer.signedGolomb(SKIPPED_SLICE_QP - 26);
  writer.zeros(3); // constrained_intra_pred, transform_skip_enabled, cu_qp_delta_enabled
  writer.golomb(0).golomb(0); // chroma quantisers
  writer.zeros(7); // from slice_chroma_qp_offsets_present to loop_filter_across_slices_enabled
  writer.bits(3, 0b101); // deblocking: is controlled, cannot be overridden, is disabled
  writer.zeros(2); // scaling_list_data_present, lists_modification_present
  writer.golomb(0); // log2_parallel_merge_level
  writer.zeros(2); // extensions
  return writer.flag(true).toBuffer();
}

/** 7.3.6.1. A decoder drops every reference that a picture does not list, so all of `kept`, which rises, are listed. */
function writeSliceHeader(
  sequence: HevcSequence,
  setId: number,
  order: number,
  kept: readonly number[],
  copied: number,
): Buffer {
  const writer = unitWriter(SliceNal.disposable).flag(true).golomb(setId).golomb(P_SLICE);
  writer.bits(sequence.orderBits, order);
  writer.zeros(sequence.shortTermSets.length > 0 ? 2 : 1); // the set is not one of the SPS's, nor a shift of one
  const sides = [kept.filter((each) => each < order).reverse(), kept.filter((each) => each > order)];
  for (const side of sides) writer.golomb(side.length);
  for (const side of sides) {
    for (const [at, each] of side.entries())
      writer.golomb(Math.abs(each - (side[at - 1] ?? order)) - 1).flag(each === copied);
  }
  if (sequence.longTermCount) writer.golomb(0);
  if (sequence.longTermCount !== undefined) writer.golomb(0);
  if (sequence.hasTemporalMotion) writer.flag(false);
  if (sequence.hasSao) writer.zeros(sequence.chromaFormat === 0 ? 1 : 2);
  writer.flag(false); // num_ref_idx_active_override
  writer.golomb(4); // five_minus_max_num_merge_cand
  writer.signedGolomb(0); // slice_qp_delta
  return writer.flag(true).toBuffer();
}
