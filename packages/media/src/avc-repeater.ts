import { readAvcConfig } from './avc.ts';
import { AvcDecoderModel, type Reference } from './avc-decoder-model.ts';
import {
  type AvcPictureSet,
  type AvcSequence,
  Fields,
  readAvcPictureSet,
  readAvcSequence,
  readAvcSlice,
} from './avc-slice.ts';
import { BitWriter } from './bit-writer.ts';
import { uint8At } from './bytes.ts';
import { AvcNal, escapeUnit, joinNalUnits, MAX_NAL_UNITS, nalType, splitByLengths } from './nal.ts';

const MAX_PPS_ID = 255;
const ALL_P_SLICES = 5;

/**
 * Writes H.264 pictures that copy an earlier one: P pictures in which every macroblock is skipped. They are not
 * references and bring their own PPS, so they leave nothing behind in a decoder that a real picture uses.
 * Use one from each keyframe on.
 */
export class AvcRepeater {
  readonly #sequences = new Map<number, AvcSequence>();
  readonly #pictureSets = new Map<number, AvcPictureSet>();
  #model: AvcDecoderModel | undefined = undefined;
  /** Set by a picture that cannot be read, after which the decoder's state is unknown. */
  #isLost = false;
  /** The order count of the picture that the last repeat followed. Repeats never go back behind it. */
  #shownOrder = Number.NEGATIVE_INFINITY;

  constructor(config: Buffer) {
    for (const unit of readAvcConfig(config)?.units ?? []) this.#readUnit(unit);
  }

  read(sample: Buffer): void {
    const { units, exact } = splitByLengths(sample, 4, MAX_NAL_UNITS);
    if (!exact) this.#isLost = true;
    for (const unit of units) this.#readUnit(unit);
  }

  /** See `PictureRepeater.repeat`. */
  repeat(picturesAhead: number | undefined): Buffer | undefined {
    const model = this.#model;
    if (!model || this.#isLost || model.awaitsSecondField) return undefined;
    const lastShown = lastShownOrder(model, picturesAhead);
    if (lastShown === undefined) return undefined;
    const shown = Math.max(lastShown, this.#shownOrder);
    const reference = nearestReference(model, shown);
    const codedOrder = codeOrderAfter(model, shown);
    let id = MAX_PPS_ID;
    while (this.#pictureSets.has(id)) id--;
    if (!reference || codedOrder === undefined || id < 0) return undefined;
    this.#shownOrder = shown;
    const planes = model.sequence.hasSeparatePlanes ? [0, 1, 2] : [undefined];
    const slices = planes.map((plane) => writeSkippedSlice(model, id, plane, codedOrder, reference));
    return joinNalUnits([writePictureSet(id, model.sequence.id), ...slices]);
  }

  #readUnit(unit: Buffer): void {
    const type = nalType('h264', unit);
    if (type === AvcNal.sps) {
      const sequence = readAvcSequence(unit);
      if (sequence) this.#sequences.set(sequence.id, sequence);
      else this.#isLost = true;
    } else if (type === AvcNal.pps) {
      const set = readAvcPictureSet(unit);
      if (set) this.#pictureSets.set(set.id, set);
      else this.#isLost = true;
    } else if (type === AvcNal.endOfSequence || type === AvcNal.endOfStream) {
      // Only an IDR picture may follow.
      if (this.#model) this.#isLost = true;
    } else if (type >= AvcNal.slice && type <= AvcNal.idr && uint8At(unit, 1) >= 0x80) {
      this.#readFirstSlice(unit);
    }
  }

  #readFirstSlice(unit: Buffer): void {
    const slice = readAvcSlice(unit, this.#sequences, this.#pictureSets);
    if (!slice) this.#isLost = true;
    if (!slice || slice.plane > 0) return;
    if (!this.#model || slice.isIdr) this.#model = new AvcDecoderModel(slice);
    const peak = this.#model.orders.at(-1) ?? 0;
    this.#model.decode(slice);
    const hasRestarted = slice.isIdr || (this.#model.orders.at(-1) ?? 0) < peak;
    if (hasRestarted) this.#shownOrder = Number.NEGATIVE_INFINITY;
  }
}

/**
 * The order count of the picture that a repeat follows on screen. A repeat pushes every picture before it out of the
 * decoder, which then drops any B-frame that should have come earlier. So it must precede all that are still to come.
 */
function lastShownOrder(model: AvcDecoderModel, picturesAhead: number | undefined): number | undefined {
  const { orders, formerPeak, sequence } = model;
  // Most encoders count two for a frame, and some count one. Until the stream shows which, one is the safe guess, but
  // only if the SPS makes decoders hold pictures back. Otherwise they would drop a repeat that came too early.
  const isUnproven = sequence.maxReorder !== undefined && !orders.some((order) => order < formerPeak);
  const step = isUnproven || orders.some((order, i) => orders[i + 1] === order + 1) ? 1 : 2;
  const hole = orders.findIndex((order, i) => order >= formerPeak && (orders[i + 1] ?? order) > order + step);
  // B-frames may still come before a keyframe that opens its GOP.
  const isLeading = !model.isClosed && formerPeak === Number.NEGATIVE_INFINITY;
  const unsettled = isLeading ? orders.length : hole < 0 ? 0 : orders.length - 1 - hole;
  const wanted = Math.max(unsettled, picturesAhead ?? sequence.maxReorder ?? 0);
  const ahead = Math.min(wanted, sequence.maxReorder ?? wanted);
  return orders.at(-1 - ahead) ?? (isLeading ? undefined : orders[0]);
}

/** The picture last shown may be no reference. Then the one before it is better than showing a later one early. */
function nearestReference(model: AvcDecoderModel, shown: number): Reference | undefined {
  const usable = model.references
    .filter(({ order, fields }) => order !== undefined && fields === Fields.both)
    .sort((a, b) => (a.order ?? 0) - (b.order ?? 0));
  return usable.findLast(({ order = 0 }) => order <= shown) ?? usable[0];
}

/** What a slice header must say to put its picture right after `shown`; undefined if it cannot. */
function codeOrderAfter(model: AvcDecoderModel, shown: number): number | undefined {
  const { order } = model.sequence;
  // Some decoders tell pictures apart by their order count, so a free one is taken where there is one.
  const wanted = model.orders.includes(shown + 1) ? shown : shown + 1;
  if (order.type === 2) return 0;
  if (order.type === 0) return Math.abs(wanted - model.baseOrder) < 2 ** (order.lsbBits - 1) ? wanted : undefined;
  // The place in the cycle is counted from the last IDR picture.
  if (!model.isClosed && order.cycle.length > 1) return undefined;
  const firstField = Math.min(order.bottomOffset, 0);
  const expected = model.expectedOrder(model.nextFrameCount, false) + firstField;
  if (order.hasDeltas) return wanted - expected;
  const nextReference = model.expectedOrder(model.nextFrameCount, true) + firstField;
  return expected >= shown && expected <= nextReference ? 0 : undefined;
}

/** ITU-T H.264, 7.3.2.2: CAVLC, one reference, no weights. */
function writePictureSet(id: number, sequenceId: number): Buffer {
  const writer = new BitWriter()
    .bits(8, 0x60 | AvcNal.pps)
    .golomb(id)
    .golomb(sequenceId);
  writer.bits(2, 0); // entropy_coding_mode, bottom_field_pic_order_in_frame_present
  writer.golomb(0).golomb(0).golomb(0); // slice groups, and the size of each list
  writer.bits(3, 0); // weighted prediction
  writer.golomb(0).golomb(0).golomb(0); // quantisers
  writer.flag(true); // deblocking_filter_control_present
  writer.bits(2, 0); // constrained_intra_pred, redundant_pic_cnt_present
  return endUnit(writer);
}

/** 7.3.3 and 7.3.4. */
function writeSkippedSlice(
  model: AvcDecoderModel,
  pictureSetId: number,
  plane: number | undefined,
  codedOrder: number,
  reference: Reference,
): Buffer {
  const { frameNumBits, mayHaveFields, order, macroblocks } = model.sequence;
  const writer = new BitWriter().bits(8, AvcNal.slice).golomb(0).golomb(ALL_P_SLICES).golomb(pictureSetId);
  if (plane !== undefined) writer.bits(2, plane);
  writer.bits(frameNumBits, model.nextFrameCount);
  if (mayHaveFields) writer.flag(false); // field_pic
  if (order.type === 0) writer.bits(order.lsbBits, codedOrder);
  if (order.type === 1 && order.hasDeltas) writer.signedGolomb(codedOrder);
  writer.flag(false); // num_ref_idx_active_override
  writer.flag(true); // ref_pic_list_modification
  if (reference.longIndex !== undefined) writer.golomb(2).golomb(reference.longIndex);
  else writer.golomb(0).golomb(model.distanceTo(reference, model.nextFrameCount - 1));
  writer.golomb(3); // the end of the modifications
  writer.signedGolomb(0); // slice_qp_delta
  writer.golomb(1); // disable_deblocking_filter_idc
  writer.golomb(macroblocks); // mb_skip_run
  return endUnit(writer);
}

function endUnit(writer: BitWriter): Buffer {
  return escapeUnit(writer.flag(true).toBuffer());
}
