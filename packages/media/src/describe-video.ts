import { parseAv1Config } from './av1.ts';
import { parseAvcSps, readAvcConfig } from './avc.ts';
import { bareConfig } from './bare-config.ts';
import { uint8At } from './bytes.ts';
import type { Frame } from './frame.ts';
import { parseHevcSps, readHevcConfig } from './hevc.ts';
import { HevcNal, nalType } from './nal.ts';
import { payloadOf } from './parse-frame.ts';
import { parseVp9Config, parseVp9Keyframe } from './vp9.ts';

interface VideoFormat {
  readonly codecString: string;
  readonly width?: number;
  readonly height?: number;
}

const MAX_DIMENSION = 65536;
/** The largest picture, in samples, of each VP9 level that first allows it. */
const VP9_LEVELS = [
  [36_864, 10],
  [73_728, 11],
  [122_880, 20],
  [245_760, 21],
  [552_960, 30],
  [983_040, 31],
  [2_228_224, 40],
  [8_912_896, 50],
] as const;

const twoDigits = (value: number) => String(value).padStart(2, '0');

export function describeVideo(frame: Frame): VideoFormat | undefined {
  const payload = payloadOf(frame);
  if (frame.codec === 'vp8') return describeVp8(frame.keyframe ? payload : undefined);
  if (frame.header !== 'config') return frame.codec === 'vp9' ? describeVp9Keyframe(payload) : undefined;
  const record = bareConfig(frame.codec, payload);
  switch (frame.codec) {
    case 'h264':
      return describeAvc(record);
    case 'hevc':
      return describeHevc(record);
    case 'av1':
      return describeAv1(record);
    case 'vp9':
      return describeVp9Config(record);
    default:
      return undefined;
  }
}

function withSize(codecString: string, size: { width: number; height: number } | undefined): VideoFormat {
  if (!size) return { codecString };
  const { width, height } = size;
  const isPlausible = Math.min(width, height) > 0 && Math.max(width, height) <= MAX_DIMENSION;
  return isPlausible ? { codecString, width, height } : { codecString };
}

function describeAvc(record: Buffer): VideoFormat | undefined {
  const sps = readAvcConfig(record)?.units[0];
  if (!sps || sps.length < 4) return undefined;
  // The record repeats these three bytes, but some encoders fill in its copy with constants.
  return withSize(`avc1.${sps.toString('hex', 1, 4)}`, parseAvcSps(sps));
}

/** The string is that of ISO/IEC 14496-15, annex E.3. */
function describeHevc(record: Buffer): VideoFormat | undefined {
  const unit = readHevcConfig(record)?.units.find((each) => nalType('hevc', each) === HevcNal.sps);
  if (!unit) return undefined;
  const sps = parseHevcSps(unit);
  const general = sps?.profileTierLevel ?? record.subarray(1, 13);
  const first = uint8At(general, 0);
  const reversedCompatibility = [...general.readUInt32BE(1).toString(2).padStart(32, '0')].reverse().join('');
  const constraints = [...general.subarray(5, 11)];
  while (constraints.at(-1) === 0) constraints.pop();
  const fields = [
    `${['', 'A', 'B', 'C'][first >> 6]}${first & 0x1f}`,
    Number.parseInt(reversedCompatibility, 2).toString(16),
    `${first & 0x20 ? 'H' : 'L'}${uint8At(general, 11)}`,
    ...constraints.map((byte) => byte.toString(16)),
  ];
  return withSize(`hvc1.${fields.join('.').toUpperCase()}`, sps);
}

function describeAv1(record: Buffer): VideoFormat | undefined {
  const format = parseAv1Config(record);
  if (!format) return undefined;
  const { profile, level, highTier, bitDepth, size } = format;
  return withSize(`av01.${profile}.${twoDigits(level)}${highTier ? 'H' : 'M'}.${twoDigits(bitDepth)}`, size);
}

function describeVp9Config(record: Buffer): VideoFormat | undefined {
  const format = parseVp9Config(record);
  return format && { codecString: vp9CodecString(format.profile, format.level, format.bitDepth) };
}

/** The bitstream has no level, so it is estimated from the size. */
function describeVp9Keyframe(payload: Buffer): VideoFormat | undefined {
  const format = parseVp9Keyframe(payload);
  if (!format) return undefined;
  const { profile, bitDepth, size } = format;
  const level = VP9_LEVELS.find(([samples]) => size.width * size.height <= samples)?.[1] ?? 60;
  return withSize(vp9CodecString(profile, level, bitDepth), size);
}

function vp9CodecString(...profileLevelDepth: number[]): string {
  return `vp09.${profileLevelDepth.map(twoDigits).join('.')}`;
}

/** RFC 6386, 9.1. */
function describeVp8(keyframe: Buffer | undefined): VideoFormat {
  if (!keyframe || keyframe.length < 10) return { codecString: 'vp8' };
  return withSize('vp8', { width: keyframe.readUInt16LE(6) & 0x3fff, height: keyframe.readUInt16LE(8) & 0x3fff });
}
