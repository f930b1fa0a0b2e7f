// What a picture needs in front of it for a decoder to start there.
import { readAvcConfig } from './avc.ts';
import { uint8At } from './bytes.ts';
import { readHevcConfig } from './hevc.ts';
import {
  AvcNal,
  HevcNal,
  joinNalUnits,
  MAX_NAL_UNITS,
  type NalCodec,
  nalType,
  SEI_RECOVERY_POINT,
  splitByLengths,
} from './nal.ts';

/** The order in which a decoder needs them. A delimiter must stay first. */
const LEADING_TYPES: Readonly<Record<NalCodec, readonly number[]>> = {
  h264: [AvcNal.delimiter, AvcNal.sps, AvcNal.pps],
  hevc: [HevcNal.delimiter, HevcNal.vps, HevcNal.sps, HevcNal.pps],
};
/** A recovery point with a `recovery_frame_cnt` of 0, and no promise of an exact match (ITU-T H.264, D.1.8). */
const RECOVERED_AT_ONCE = Buffer.of(AvcNal.sei, SEI_RECOVERY_POINT, 1, 0x84, 0x80);

/**
 * A picture with the units of `config`, an avcC or hvcC, unless it has a full set of its own. Any that it has come
 * second, and so prevail. An hvcC may also hold SEI, such as that for HDR.
 */
export function withParameterSets(codec: NalCodec, picture: Buffer, config: Buffer): Buffer {
  const { units, exact } = splitByLengths(picture, 4, MAX_NAL_UNITS);
  const sets = (codec === 'h264' ? readAvcConfig(config) : readHevcConfig(config))?.units ?? [];
  const types = LEADING_TYPES[codec];
  const countOf = (some: readonly Buffer[], type: number) =>
    some.filter((unit) => nalType(codec, unit) === type).length;
  if (types.every((type) => countOf(units, type) >= countOf(sets, type))) return picture;
  if (!exact) return Buffer.concat([joinNalUnits(sets), picture]);
  const placeOf = (unit: Buffer) => [...types, nalType(codec, unit)].indexOf(nalType(codec, unit));
  return joinNalUnits([...sets, ...units].sort((a, b) => placeOf(a) - placeOf(b)));
}

/**
 * With intra refresh, an H.264 keyframe has a recovery point that says how many pictures it takes to become whole.
 * Chromium starts only at one that says none. The true one still follows, so ffmpeg goes on hiding unfinished pictures.
 */
export function withInstantRecovery(picture: Buffer): Buffer {
  const { units, exact } = splitByLengths(picture, 4, MAX_NAL_UNITS);
  const isGradual = (unit: Buffer) =>
    nalType('h264', unit) === AvcNal.sei && uint8At(unit, 1) === SEI_RECOVERY_POINT && uint8At(unit, 3) < 0x80;
  const at = units.findIndex(isGradual);
  return at < 0 || !exact ? picture : joinNalUnits(units.toSpliced(at, 0, RECOVERED_AT_ONCE));
}
