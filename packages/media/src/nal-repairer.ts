import { readAvcConfig } from './avc.ts';
import { int32At, uint8At, uint16At } from './bytes.ts';
import { readHevcConfig } from './hevc.ts';
import {
  AvcNal,
  HevcNal,
  joinNalUnits,
  MAX_NAL_UNITS,
  type NalCodec,
  nalType,
  SEI_RECOVERY_POINT,
  splitAnnexB,
  splitByLengths,
  splitGluedUnit,
  startsWithStartCode,
} from './nal.ts';
import { isParameterSet, ParameterSets } from './parameter-sets.ts';

const MAX_SETS_PER_PICTURE = 64;

// Flags for the kinds of NAL unit in a payload.
const SLICE = 1;
const RANDOM_ACCESS = 2;
/** An intra slice or a recovery point, where a decoder can start in an open-GOP or intra-refresh stream. */
const ENTRY_POINT = 4;
const PARAMETER_SET = 8;
const OTHER_UNIT = 16;
const MALFORMED = 32;

/** Checks and repairs the headers and pictures of one H.264 or HEVC track. */
export class NalRepairer {
  readonly #codec: NalCodec;
  readonly #sets: ParameterSets;
  #lengthBytes = 4;
  #encoderConfig: Buffer | undefined;
  #contents = 0;
  #hasSeenRandomAccess = false;
  /** Whether a change of parameter sets is announced before the next picture, instead of the next keyframe. */
  #configIsDue = true;

  constructor(codec: NalCodec) {
    this.#codec = codec;
    this.#sets = new ParameterSets(codec);
  }

  /** Takes the payload of an encoder's header. Returns the record to send out now, if any. */
  repairConfig(payload: Buffer): Buffer | undefined {
    this.#sets.addCredit(payload.length);
    const isAnnexB = startsWithStartCode(payload);
    const readConfig = this.#codec === 'h264' ? readAvcConfig : readHevcConfig;
    const record = isAnnexB ? undefined : readConfig(payload);
    // A header that cannot be read is passed on, unless it would replace one that could.
    if (!isAnnexB && !record) return this.#encoderConfig ? undefined : payload;
    this.#sets.reset(record?.units ?? splitAnnexB(payload, MAX_NAL_UNITS));
    this.#configIsDue = true;
    // A repeated header is not sent now. The next picture's in-band sets may override it, and otherwise a wrong header
    // would be sent again every GOP.
    if (this.#encoderConfig?.equals(payload)) return undefined;
    this.#encoderConfig = Buffer.from(payload);
    this.#hasSeenRandomAccess = false;
    this.#lengthBytes = record ? (uint8At(payload, record.lengthSizeOffset) & 3) + 1 : 4;
    if (!record) return this.#sets.takeChange();
    this.#sets.setAnnounced();
    if (this.#lengthBytes === 4) return payload;
    const widened = Buffer.from(payload);
    widened[record.lengthSizeOffset] = uint8At(payload, record.lengthSizeOffset) | 3;
    return widened;
  }

  /** Checks the picture that starts at `offset`. False if it needs `repair`. */
  inspect(data: Buffer, offset: number): boolean {
    this.#sets.addCredit(data.length);
    if (this.#lengthBytes !== 4) return false;
    this.#survey(data, offset);
    if ((this.#contents & (SLICE | MALFORMED)) !== SLICE) return false;
    if (this.#contents & PARAMETER_SET) this.#learnSets(data, offset);
    return true;
  }

  /** Returns the payload with 4-byte lengths and no empty units, or undefined if nothing in it is for viewers. */
  repair(payload: Buffer): Buffer | undefined {
    const units: Buffer[] = [];
    for (const unit of this.#findUnits(payload)) {
      if (units.length >= MAX_NAL_UNITS) break;
      if (this.#classify(unit, 0) & SLICE) units.push(unit);
      else units.push(...splitGluedUnit(unit, MAX_NAL_UNITS));
    }
    const repaired = joinNalUnits(units.filter((unit) => this.#classify(unit, 0) !== MALFORMED));
    this.#survey(repaired, 0);
    this.#learnSets(repaired, 0);
    if (this.#contents & (SLICE | OTHER_UNIT)) return repaired;
    // Parameter sets sent on their own reach viewers as a header.
    if (this.#contents & PARAMETER_SET) this.#configIsDue = true;
    return undefined;
  }

  /** Whether what was last inspected or repaired has a slice. */
  get hasSlice(): boolean {
    return (this.#contents & SLICE) !== 0;
  }

  /** Whether it has an intra slice or a recovery point. */
  get hasEntryPoint(): boolean {
    return (this.#contents & ENTRY_POINT) !== 0;
  }

  /** Whether it has an IDR picture, or HEVC's like. */
  get hasRandomAccess(): boolean {
    return (this.#contents & RANDOM_ACCESS) !== 0;
  }

  /** Whether a decoder can start at the picture last inspected or repaired, given the encoder's flag. */
  isKeyframe(flagged: boolean): boolean {
    if (this.#contents & RANDOM_ACCESS) {
      this.#hasSeenRandomAccess = true;
      return true;
    }
    if (!flagged || !(this.#contents & SLICE)) return false;
    return !this.#hasSeenRandomAccess || this.hasEntryPoint;
  }

  /** The record that must precede that picture, if in-band parameter sets have made the last one wrong. */
  takeConfig(keyframe: boolean): Buffer | undefined {
    // Some encoders vary the PPS from picture to picture. It travels in-band, so only a joining viewer needs a header.
    if (!keyframe && !(this.#configIsDue && this.#contents & SLICE)) return undefined;
    this.#configIsDue = false;
    return this.#sets.takeChange();
  }

  /** Tries length prefixes before start codes, because a length from 256 to 511 looks like a start code. */
  #findUnits(payload: Buffer): Buffer[] {
    const declared = splitByLengths(payload, this.#lengthBytes, MAX_NAL_UNITS);
    if (declared.exact && this.#lengthBytes === 4) return declared.units;
    if (this.#lengthBytes !== 4) {
      const wide = splitByLengths(payload, 4, MAX_NAL_UNITS);
      if (wide.exact) return wide.units;
    }
    return !declared.exact && startsWithStartCode(payload) ? splitAnnexB(payload, MAX_NAL_UNITS) : declared.units;
  }

  #survey(data: Buffer, offset: number): void {
    let contents = 0;
    for (let at = offset; at < data.length; ) {
      const size = int32At(data, at);
      if (size <= 0 || size > data.length - at - 4) {
        this.#contents = MALFORMED;
        return;
      }
      contents |= this.#classify(data, at + 4);
      at += 4 + size;
    }
    this.#contents = contents;
  }

  #learnSets(data: Buffer, offset: number): void {
    for (let at = offset, count = 0; at < data.length && count < MAX_SETS_PER_PICTURE; ) {
      const end = at + 4 + int32At(data, at);
      if (isParameterSet(this.#codec, nalType(this.#codec, data, at + 4))) {
        this.#sets.learn(data, at + 4, end);
        count++;
      }
      at = end;
    }
  }

  #classify(data: Buffer, at: number): number {
    // No unit starts with two zero bytes: this is padding, or a start code behind a length.
    if (uint16At(data, at) === 0) return MALFORMED;
    const type = nalType(this.#codec, data, at);
    if (isParameterSet(this.#codec, type)) return PARAMETER_SET;
    return this.#codec === 'h264'
      ? classifyAvc(type, uint8At(data, at + 1))
      : classifyHevc(type, uint8At(data, at + 2));
  }
}

function classifyAvc(type: number, firstByte: number): number {
  if (type === AvcNal.idr) return SLICE | RANDOM_ACCESS;
  if (type >= AvcNal.slice && type < AvcNal.idr) {
    // The Exp-Golomb codes for "first macroblock 0" and then slice type 7 (all slices intra) or 2 (intra).
    return firstByte === 0b1_0001000 || firstByte >> 4 === 0b1_011 ? SLICE | ENTRY_POINT : SLICE;
  }
  if (type === AvcNal.sei && firstByte === SEI_RECOVERY_POINT) return OTHER_UNIT | ENTRY_POINT;
  return type === AvcNal.delimiter ? 0 : OTHER_UNIT;
}

function classifyHevc(type: number, firstByte: number): number {
  if (type >= HevcNal.firstIrap && type <= HevcNal.lastIrap) return SLICE | RANDOM_ACCESS;
  if (type < HevcNal.vps) return SLICE;
  if (type === HevcNal.sei && firstByte === SEI_RECOVERY_POINT) return OTHER_UNIT | ENTRY_POINT;
  return type === HevcNal.delimiter ? 0 : OTHER_UNIT;
}
