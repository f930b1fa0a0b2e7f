// What a stream says about showing its pictures, and the readers of it that no one codec owns.
import { decodeAmf0 } from './amf/amf0.ts';
import { type AmfObject, type AmfValue, isAmfObject } from './amf/value.ts';
import type { BitReader } from './bit-reader.ts';
import { uint8At } from './bytes.ts';
import { LimitError, ProtocolError } from './errors.ts';

export const UNSPECIFIED = 2;

/** The code points of ITU-T H.273. */
export interface Color {
  readonly primaries: number;
  readonly transfer: number;
  readonly matrix: number;
  readonly fullRange: boolean;
}

/** Each is undefined if it is not stated. */
export interface DisplayInfo {
  /** A pixel's width and height. */
  readonly pixelAspect?: readonly [number, number] | undefined;
  readonly color?: Color | undefined;
  /** These two are laid out as in SEI, which is also how MP4 has them. */
  readonly masteringDisplay?: Buffer | undefined;
  readonly contentLight?: Buffer | undefined;
}

/** By aspect_ratio_idc (ITU-T H.264, table E-1). */
const ASPECT_WIDTHS = [0, 1, 12, 10, 16, 40, 24, 20, 32, 80, 18, 15, 64, 160, 4, 3, 2];
const ASPECT_HEIGHTS = [0, 1, 11, 11, 11, 33, 11, 11, 11, 33, 11, 11, 33, 99, 3, 2, 1];
const EXPLICIT_ASPECT = 255;
const Sei = { masteringDisplay: 137, contentLight: 144, alternativeTransfer: 147 } as const;
const MAX_SEI_MESSAGES = 64;
const CHROMATICITIES = ['red', 'green', 'blue', 'whitePoint'].flatMap((name) => [`${name}X`, `${name}Y`]);
/** A full `colorInfo` takes about 400 bytes. */
const MAX_COLOR_INFO_BYTES = 4096;

/** Reads vui_parameters_present_flag and the start of the VUI, which H.264 and HEVC write alike. */
export function readVui(reader: BitReader): DisplayInfo {
  if (!reader.flag()) return {};
  const aspect = reader.flag() ? reader.bits(8) : 0;
  const pixelAspect =
    aspect === EXPLICIT_ASPECT
      ? ([reader.bits(16), reader.bits(16)] as const)
      : ([ASPECT_WIDTHS[aspect] ?? 0, ASPECT_HEIGHTS[aspect] ?? 0] as const);
  if (reader.flag()) reader.skip(1); // overscan
  if (!reader.flag()) return { pixelAspect };
  reader.skip(3); // video_format
  const fullRange = reader.flag();
  const isDescribed = reader.flag();
  const code = () => (isDescribed ? reader.bits(8) : UNSPECIFIED);
  return { pixelAspect, color: { primaries: code(), transfer: code(), matrix: code(), fullRange } };
}

/** Reads the unescaped payload of an SEI unit. HLG is often signalled here, over a VUI that suits old receivers. */
export function readHdrSei(payload: Buffer): DisplayInfo {
  let info: DisplayInfo = {};
  let at = 0;
  const readNumber = () => {
    let sum = 0;
    for (; payload[at] === 255; at++) sum += 255;
    return sum + uint8At(payload, at++);
  };
  for (let count = 0; at < payload.length && count < MAX_SEI_MESSAGES; count++) {
    const type = readNumber();
    const size = readNumber();
    const body = payload.subarray(at, at + size);
    at += size;
    if (type === Sei.masteringDisplay && body.length === 24) info = { ...info, masteringDisplay: Buffer.from(body) };
    if (type === Sei.contentLight && body.length === 4) info = { ...info, contentLight: Buffer.from(body) };
    if (type === Sei.alternativeTransfer && body.length === 1) {
      const transfer = uint8At(body, 0);
      info = { ...info, color: { primaries: UNSPECIFIED, transfer, matrix: UNSPECIFIED, fullRange: false } };
    }
  }
  return info;
}

/** Reads the payload of Enhanced RTMP's `color` header. */
export function parseColorInfo(payload: Buffer): DisplayInfo {
  const { colorConfig, hdrMdcv, hdrCll } = objectOf(findColorInfo(payload));
  const code = (name: string) => {
    const value = objectOf(colorConfig)[name];
    return typeof value === 'number' && value === (value & 0xff) ? value : UNSPECIFIED;
  };
  // Zero means unknown in both. OBS, for one, sends the display's luminance without its primaries.
  const amounts = (object: AmfValue, names: string[]) =>
    names.map((name) => objectOf(object)[name]).map((value) => (typeof value === 'number' && value > 0 ? value : 0));
  const [maxNits = 0, minNits = 0, ...points] = amounts(hdrMdcv, ['maxLuminance', 'minLuminance', ...CHROMATICITIES]);
  const light = amounts(hdrCll, ['maxCLL', 'maxFall']);
  return {
    color: {
      primaries: code('colorPrimaries'),
      transfer: code('transferCharacteristics'),
      matrix: code('matrixCoefficients'),
      fullRange: false,
    },
    masteringDisplay: maxNits || points.some(Boolean) ? masteringDisplayOf(points, maxNits, minNits) : undefined,
    contentLight: light.some(Boolean) ? Buffer.concat(light.map((nits) => unsigned(2, nits))) : undefined,
  };
}

/** `points` are the x and y of red, green, blue and white in CIE 1931. SEI begins with green. */
export function masteringDisplayOf(points: readonly number[], maxNits: number, minNits: number): Buffer {
  return Buffer.concat([
    ...[2, 3, 4, 5, 0, 1, 6, 7].map((index) => unsigned(2, (points[index] ?? 0) * 50_000)),
    ...[maxNits, minNits].map((nits) => unsigned(4, nits * 10_000)),
  ]);
}

function findColorInfo(payload: Buffer): AmfValue {
  if (payload.length > MAX_COLOR_INFO_BYTES) return undefined;
  try {
    const values = decodeAmf0(payload);
    return values.find((_, index) => values[index - 1] === 'colorInfo');
  } catch (error) {
    if (error instanceof ProtocolError || error instanceof LimitError) return undefined;
    throw error;
  }
}

function objectOf(value: AmfValue): AmfObject {
  return isAmfObject(value) ? value : {};
}

function unsigned(size: number, value: number): Buffer {
  const bytes = Buffer.alloc(size);
  bytes.writeUIntBE(Math.min(Math.round(value), 256 ** size - 1), 0, size);
  return bytes;
}
