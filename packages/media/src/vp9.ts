import { VP9_RECORD_BYTES } from './bare-config.ts';
import { readBits } from './bit-reader.ts';
import { uint8At } from './bytes.ts';
import { type Color, UNSPECIFIED } from './display-info.ts';

const SYNC = 0x498342;
const RGB = 7;
/** The matrix coefficients of each colour space. The bitstream names no primaries or transfer. */
const MATRICES = [UNSPECIFIED, 5, 1, 6, 7, 9, UNSPECIFIED, 0];

interface Vp9Format {
  readonly profile: number;
  readonly bitDepth: number;
  /** 1 for 4:2:0, 2 for 4:2:2 or 4:4:0, 3 for 4:4:4. */
  readonly chromaFormat: number;
  readonly color: Color;
}

/** Reads vpcC. */
export function parseVp9Config(record: Buffer): (Vp9Format & { readonly level: number }) | undefined {
  if (record.length < VP9_RECORD_BYTES) return undefined;
  const sampling = uint8At(record, 2);
  const [primaries = 0, transfer = 0, matrix = 0] = record.subarray(3, 6);
  return {
    profile: uint8At(record, 0),
    level: uint8At(record, 1),
    bitDepth: sampling >> 4,
    // 0 and 1 are both 4:2:0, with the chroma samples in different places.
    chromaFormat: Math.max((sampling >> 1) & 7, 1),
    color: { primaries, transfer, matrix, fullRange: (sampling & 1) === 1 },
  };
}

/** VP9 specification, 6.2. Undefined for any other frame. */
export function parseVp9Keyframe(
  payload: Buffer,
): (Vp9Format & { readonly size: { width: number; height: number } }) | undefined {
  return readBits(payload, (reader) => {
    if (reader.bits(2) !== 2) return undefined;
    const profile = reader.bits(1) + 2 * reader.bits(1);
    if (profile === 3) reader.skip(1);
    const isKeyframe = reader.bits(4) >> 2 === 0;
    if (!isKeyframe || reader.bits(24) !== SYNC) return undefined;
    const bitDepth = profile < 2 ? 8 : reader.flag() ? 12 : 10;
    const space = reader.bits(3);
    const fullRange = space === RGB || reader.flag();
    const statesSubsampling = profile % 2 === 1;
    const chromaFormat = space === RGB ? 3 : statesSubsampling ? 3 - reader.bits(1) - reader.bits(1) : 1;
    if (statesSubsampling) reader.skip(1);
    const color = { primaries: UNSPECIFIED, transfer: UNSPECIFIED, matrix: MATRICES[space] ?? UNSPECIFIED, fullRange };
    return {
      profile,
      bitDepth,
      chromaFormat,
      color,
      size: { width: reader.bits(16) + 1, height: reader.bits(16) + 1 },
    };
  });
}
