import { int32At, uint8At } from './bytes.ts';
import type { Frame } from './frame.ts';
import { AvcNal, HevcNal, joinNalUnits, MAX_NAL_UNITS, type NalCodec, nalType, splitByLengths } from './nal.ts';
import { Obu, obuType, obuTypesIn, splitObus, withObuSize } from './obu.ts';
import { isParameterSet } from './parameter-sets.ts';

const MAX_HELD_UNITS = 64;
const MAX_HELD_BYTES = 64 * 1024;
const OBUS_THAT_START_A_PICTURE = (1 << Obu.frame) | (1 << Obu.frameHeader);
const OBUS_WITHOUT_PICTURE =
  (1 << Obu.sequenceHeader) | (1 << Obu.delimiter) | (1 << Obu.metadata) | (1 << Obu.padding);
/** The SEI payload types of captions and of a vendor's own data. */
const SEI_USER_DATA = [4, 5];

/** The order of the units in a sample. */
const Place = { endOfSequence: 0, delimiter: 1, parameterSet: 2, message: 3, picture: 4 } as const;

/**
 * Whether a video frame is the rest of the picture before it: its first slice is not the first of a picture, or it has
 * no slice. Some encoders send each slice as a message, and a container must put them in one sample. Allocates nothing.
 * The second field of an H.264 frame counts as a picture of its own.
 */
export function continuesPicture({ header, codec, data, payloadOffset }: Frame): boolean {
  if (header !== undefined) return false;
  if (codec === 'av1') return (obuTypesIn(data, payloadOffset) & OBUS_THAT_START_A_PICTURE) === 0;
  return (codec === 'h264' || codec === 'hevc') && !startsPicture(codec, data, payloadOffset);
}

function startsPicture(codec: NalCodec, data: Buffer, offset: number): boolean {
  for (let at = offset; at < data.length; ) {
    const size = int32At(data, at);
    // What cannot be read is left as a picture of its own.
    if (size <= 0 || size > data.length - at - 4) return true;
    const type = nalType(codec, data, at + 4);
    // In both codecs the first bit of a slice header is set for the first slice of a picture.
    if (codec === 'h264' && type >= AvcNal.slice && type <= AvcNal.idr) return uint8At(data, at + 5) >= 0x80;
    if (codec === 'hevc' && type < HevcNal.vps) return uint8At(data, at + 6) >= 0x80;
    at += 4 + size;
  }
  return false;
}

/**
 * Holds the units of one track that arrive without a picture, such as SEI or AV1 metadata, and puts them into the next
 * picture. Browsers stop with a decode error at a sample that holds none.
 */
export class PrefixUnits {
  readonly #codec: NalCodec | 'av1';
  #held: Buffer[] = [];
  #heldBytes = 0;

  constructor(codec: NalCodec | 'av1') {
    this.#codec = codec;
  }

  get isEmpty(): boolean {
    return this.#held.length === 0;
  }

  /** Takes the payload that starts at `offset`, unless it holds any part of a picture. Returns whether it did. */
  take(data: Buffer, offset: number): boolean {
    if (this.#codec === 'av1' && obuTypesIn(data, offset) & ~OBUS_WITHOUT_PICTURE) return false;
    const units = this.#split(data.subarray(offset)).units.flatMap((unit) => this.#asPrefix(unit) ?? []);
    if (units.some((unit) => this.#placeOf(unit) === Place.picture)) return false;
    for (const unit of units) {
      if (unit.length > MAX_HELD_BYTES) continue;
      this.#held.push(Buffer.from(unit));
      this.#heldBytes += unit.length;
      while (this.#held.length > MAX_HELD_UNITS || this.#heldBytes > MAX_HELD_BYTES) {
        this.#heldBytes -= this.#held.shift()?.length ?? 0;
      }
    }
    return true;
  }

  /** A new header outdates any parameter sets that are held. */
  dropParameterSets(): void {
    this.#held = this.#held.filter((unit) => this.#placeOf(unit) !== Place.parameterSet);
    this.#heldBytes = this.#held.reduce((sum, unit) => sum + unit.length, 0);
  }

  /** Returns `data` with the held units in the picture that starts at `offset`, and lets go of them. */
  joinTo(data: Buffer, offset: number): Buffer {
    const { units, rest } = this.#split(data.subarray(offset));
    const pictureAt = units.findIndex((unit) => this.#placeOf(unit) === Place.picture);
    const front = [...this.#held, ...units.splice(0, pictureAt < 0 ? units.length : pictureAt)];
    const all = [...front.sort((a, b) => this.#placeOf(a) - this.#placeOf(b)), ...units];
    this.#held = [];
    this.#heldBytes = 0;
    return Buffer.concat([data.subarray(0, offset), ...(this.#codec === 'av1' ? all : [joinNalUnits(all)]), rest]);
  }

  /** NAL units have been repaired by now, so none is empty and nothing is left over but what passes the limit. */
  #split(payload: Buffer): { units: Buffer[]; rest: Buffer } {
    if (this.#codec === 'av1') return splitObus(payload, MAX_NAL_UNITS);
    const { units } = splitByLengths(payload, 4, MAX_NAL_UNITS);
    return { units, rest: payload.subarray(units.reduce((size, unit) => size + 4 + unit.length, 0)) };
  }

  /** The unit as the next picture may carry it; undefined if it has no use there. */
  #asPrefix(unit: Buffer): Buffer | undefined {
    if (this.#placeOf(unit) === Place.delimiter) return undefined;
    if (this.#codec === 'av1') return obuType(unit) === Obu.padding ? undefined : withObuSize(unit);
    const type = nalType(this.#codec, unit);
    // An IDR picture follows the end of an H.264 sequence, and says as much itself.
    if (this.#codec === 'h264') return type >= AvcNal.endOfSequence && type <= AvcNal.filler ? undefined : unit;
    if (type === HevcNal.filler || type === HevcNal.endOfStream) return undefined;
    if (type !== HevcNal.suffixSei) return unit;
    // Its own picture has gone out. Captions can go with the next one, and a checksum cannot.
    if (!SEI_USER_DATA.includes(uint8At(unit, 2))) return undefined;
    return Buffer.concat([Buffer.of((uint8At(unit, 0) & 0x81) | (HevcNal.sei << 1)), unit.subarray(1)]);
  }

  #placeOf(unit: Buffer): number {
    if (this.#codec === 'av1') {
      const type = obuType(unit);
      if (type === Obu.delimiter) return Place.delimiter;
      if (type === Obu.sequenceHeader) return Place.parameterSet;
      return type === Obu.metadata ? Place.message : Place.picture;
    }
    const type = nalType(this.#codec, unit);
    if (isParameterSet(this.#codec, type)) return Place.parameterSet;
    if (this.#codec === 'h264') {
      if (type === AvcNal.delimiter) return Place.delimiter;
      // 13 to 18 extend the parameter sets or lead a slice.
      return type === AvcNal.sei || (type >= 13 && type <= 18) ? Place.message : Place.picture;
    }
    // It changes how the next keyframe is decoded. FFmpeg's parser also puts it at the front of that picture.
    if (type === HevcNal.endOfSequence) return Place.endOfSequence;
    if (type === HevcNal.delimiter) return Place.delimiter;
    // ITU-T H.265, 7.4.2.4.4, lists the types that lead a picture.
    const leads = type === HevcNal.sei || (type >= 41 && type <= 44) || (type >= 48 && type <= 55);
    return leads ? Place.message : Place.picture;
  }
}
