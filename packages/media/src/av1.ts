import { type BitReader, readBits } from './bit-reader.ts';
import { uint8At } from './bytes.ts';

const SEQUENCE_HEADER = 1;

export interface Av1Format {
  readonly profile: number;
  readonly level: number;
  readonly highTier: boolean;
  readonly bitDepth: number;
  /** Known only if the record carries a sequence header. */
  readonly size: { width: number; height: number } | undefined;
}

/** Reads av1C. */
export function parseAv1Config(record: Buffer): Av1Format | undefined {
  if (record[0] !== 0x81 || record.length < 4) return undefined;
  const flags = uint8At(record, 2);
  return {
    profile: uint8At(record, 1) >> 5,
    level: uint8At(record, 1) & 0x1f,
    highTier: (flags & 0x80) !== 0,
    bitDepth: flags & 0x40 ? (flags & 0x20 ? 12 : 10) : 8,
    size: readBits(record.subarray(4), readSize),
  };
}

/** AV1 specification, 5.3 and 5.5. A sequence header must be the record's first OBU. */
function readSize(reader: BitReader): Av1Format['size'] {
  if (reader.bits(5) !== SEQUENCE_HEADER) return undefined;
  const hasExtension = reader.flag();
  const hasSize = reader.flag();
  reader.skip(hasExtension ? 9 : 1); // a reserved bit, and any extension byte
  for (let more = hasSize; more; reader.skip(7)) more = reader.flag(); // obu_size, as LEB128
  reader.skip(4); // profile, still_picture
  const hasLevelAlone = reader.flag(); // reduced_still_picture_header
  if (hasLevelAlone) reader.skip(5);
  else skipOperatingPoints(reader);
  const widthBits = reader.bits(4) + 1;
  const heightBits = reader.bits(4) + 1;
  return { width: reader.bits(widthBits) + 1, height: reader.bits(heightBits) + 1 };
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
