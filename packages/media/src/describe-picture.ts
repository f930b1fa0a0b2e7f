import { parseAv1Config, parseAv1Display } from './av1.ts';
import { parseAvcSps, parseAvcVui, readAvcConfig } from './avc.ts';
import { bareConfig } from './bare-config.ts';
import { uint8At } from './bytes.ts';
import { type Color, type DisplayInfo, parseColorInfo, readHdrSei, UNSPECIFIED } from './display-info.ts';
import type { Frame } from './frame.ts';
import { parseHevcSps, parseHevcVui, readHevcConfig } from './hevc.ts';
import { AvcNal, HevcNal, nalType, unescapeUnit, unitsOfType } from './nal.ts';
import { payloadOf } from './parse-frame.ts';
import { parseVp9Config, parseVp9Keyframe } from './vp9.ts';

interface Coding {
  readonly profile: number;
  /** 0 monochrome, 1 for 4:2:0, 2 for 4:2:2, 3 for 4:4:4. */
  readonly chromaFormat: number;
  readonly lumaBits: number;
  readonly chromaBits: number;
}

/** `pixelAspect` is in its lowest terms, and undefined for square pixels. `color` is undefined if all unspecified. */
export interface PictureFormat extends Coding, DisplayInfo {}

interface Bitstream extends Coding {
  readonly width: number | undefined;
  /** Where two of them state the same thing, the first holds. */
  readonly sources: readonly (DisplayInfo | undefined)[];
}

const MAX_SEI_UNITS = 16;
const MAX_DISPLAY_WIDTH = 0xffff;
const RGB_MATRIX = 0;

/**
 * How a video track's pictures are coded and shown, from its `config` header and, for VP9, the start of a keyframe. The
 * `color` header supplies what those leave unspecified. Undefined if they cannot be read. Never throws.
 */
export function describePicture(keyframe: Frame, config?: Frame, color?: Frame): PictureFormat | undefined {
  const bitstream = readBitstream(keyframe, config ? bareConfig(config.codec, payloadOf(config)) : Buffer.alloc(0));
  if (!bitstream) return undefined;
  const { profile, chromaFormat, lumaBits, chromaBits, width } = bitstream;
  const sources = [
    ...bitstream.sources,
    color?.codec === keyframe.codec ? parseColorInfo(payloadOf(color)) : undefined,
  ];
  const stated = <Key extends keyof DisplayInfo>(key: Key) =>
    sources.map((source) => source?.[key]).filter((value) => value !== undefined);
  return {
    profile,
    chromaFormat,
    lumaBits,
    chromaBits,
    pixelAspect: usableAspect(stated('pixelAspect')[0], width),
    color: mergeColors(stated('color'), chromaFormat),
    masteringDisplay: stated('masteringDisplay')[0],
    contentLight: stated('contentLight')[0],
  };
}

function readBitstream(keyframe: Frame, record: Buffer): Bitstream | undefined {
  switch (keyframe.codec) {
    case 'h264': {
      const units = readAvcConfig(record)?.units ?? [];
      const sps = units[0] && parseAvcSps(units[0]);
      if (!units[0] || !sps) return undefined;
      const sei = unitsOfType('h264', units, AvcNal.sei, MAX_SEI_UNITS).map((unit) =>
        readHdrSei(unescapeUnit(unit, 1)),
      );
      return { ...sps, profile: uint8At(units[0], 1), sources: [...sei, parseAvcVui(units[0])] };
    }
    case 'hevc': {
      const units = readHevcConfig(record)?.units ?? [];
      const unit = units.find((each) => nalType('hevc', each) === HevcNal.sps);
      const sps = unit && parseHevcSps(unit);
      if (!sps) return undefined;
      const sei = unitsOfType('hevc', units, HevcNal.sei, MAX_SEI_UNITS).map((each) =>
        readHdrSei(unescapeUnit(each, 2)),
      );
      return { ...sps, profile: uint8At(sps.profileTierLevel, 0) & 0x1f, sources: [...sei, parseHevcVui(unit)] };
    }
    case 'av1': {
      const format = parseAv1Config(record);
      return format && withOneDepth(format, [parseAv1Display(record)]);
    }
    case 'vp9': {
      const formats = [parseVp9Config(record), keyframe.header ? undefined : parseVp9Keyframe(payloadOf(keyframe))];
      const format = formats[0] ?? formats[1];
      return format && withOneDepth(format, formats);
    }
    default:
      return undefined;
  }
}

/** AV1 and VP9 have one bit depth, and no pixel aspect that would need a width. */
function withOneDepth(
  { profile, chromaFormat, bitDepth }: { profile: number; chromaFormat: number; bitDepth: number },
  sources: Bitstream['sources'],
): Bitstream {
  return { profile, chromaFormat, lumaBits: bitDepth, chromaBits: bitDepth, width: undefined, sources };
}

function usableAspect(aspect: DisplayInfo['pixelAspect'], width = 0): DisplayInfo['pixelAspect'] {
  const [across, down] = aspect ?? [0, 0];
  const displayWidth = (width * across) / down;
  if (across === down || !(displayWidth >= 1 && displayWidth <= MAX_DISPLAY_WIDTH)) return undefined;
  const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
  return [across / gcd(across, down), down / gcd(across, down)];
}

function mergeColors(colors: readonly Color[], chromaFormat: number): Color | undefined {
  // Zero is what a writer leaves in a field that it does not fill in. It is valid only as the matrix of RGB, in 4:4:4.
  const code = (key: 'primaries' | 'transfer' | 'matrix') => {
    const isValid = (value: number) => value > 0 || (key === 'matrix' && value === RGB_MATRIX && chromaFormat === 3);
    return colors.map((color) => color[key]).find((value) => value !== UNSPECIFIED && isValid(value)) ?? UNSPECIFIED;
  };
  const [primaries, transfer, matrix] = [code('primaries'), code('transfer'), code('matrix')];
  const fullRange = colors.some((color) => color.fullRange);
  const saysNothing = !fullRange && [primaries, transfer, matrix].every((value) => value === UNSPECIFIED);
  return saysNothing ? undefined : { primaries, transfer, matrix, fullRange };
}
