import {
  AvcNal,
  type Codec,
  HevcNal,
  joinNalUnits,
  MAX_NAL_UNITS,
  nalType,
  readAvcConfig,
  readHevcConfig,
  splitByLengths,
} from '@headwater/media';

/**
 * A picture with the parameter sets of `setup`, an avcC or hvcC, in front. Any of its own follow, and so prevail. Other
 * codecs have their headers in each keyframe already.
 */
export function withParameterSets(codec: Codec, picture: Buffer, setup: Buffer): Buffer {
  if (codec !== 'h264' && codec !== 'hevc') return picture;
  const sets = (codec === 'h264' ? readAvcConfig(setup) : readHevcConfig(setup))?.units ?? [];
  const { units } = splitByLengths(picture, 4, MAX_NAL_UNITS);
  if (sets.every((set) => units.some((unit) => unit.equals(set)))) return picture;
  // A delimiter must stay first.
  const [first] = units;
  const hasDelimiter = first && nalType(codec, first) === (codec === 'h264' ? AvcNal : HevcNal).delimiter;
  const at = hasDelimiter ? 4 + first.length : 0;
  return Buffer.concat([picture.subarray(0, at), joinNalUnits(sets), picture.subarray(at)]);
}
