import { type BitReader, readBits } from './bit-reader.ts';
import { uint8At, uint16At, uint24At } from './bytes.ts';

/** In each frame that ADTS carries, at the rate that its header states. */
export const ADTS_FRAME_SAMPLES = 1024;

const SAMPLE_RATES = [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];
/** By channel configuration. Configuration 0 leaves the layout to the stream. */
const CHANNEL_COUNTS = [0, 1, 2, 3, 4, 5, 6, 8, 0, 0, 0, 7, 8, 24, 8];
const ObjectType = { lowComplexity: 2, sbr: 5, parametricStereo: 29, escape: 31 } as const;
const SBR_SYNC = 0x2b7;
const PARAMETRIC_STEREO_SYNC = 0x548;

export interface AdtsFrame {
  /** The AudioSpecificConfig, which is the payload of an AAC `config` header. */
  readonly config: Buffer;
  readonly sampleRate: number;
  /** 0 if the layout is stated in the payload. */
  readonly channels: number;
  /** The raw AAC frame, as a view of the input. */
  readonly payload: Buffer;
  /** Header and payload together: the next frame starts this far on. */
  readonly sizeBytes: number;
}

export function hasAdtsSync(bytes: Buffer, offset: number): boolean {
  return (uint16At(bytes, offset) & 0xfff6) === 0xfff0;
}

/** Reads the ADTS frame at `offset`; undefined unless a whole one is there. */
export function parseAdts(bytes: Buffer, offset = 0): AdtsFrame | undefined {
  if (!hasAdtsSync(bytes, offset)) return undefined;
  const headerBytes = uint8At(bytes, offset + 1) & 1 ? 7 : 9;
  const format = uint16At(bytes, offset + 2);
  const objectType = (format >> 14) + 1;
  const rateIndex = (format >> 10) & 0x0f;
  const layout = (format >> 6) & 7;
  const sizeBytes = (uint24At(bytes, offset + 3) >> 5) & 0x1fff;
  const sampleRate = SAMPLE_RATES[rateIndex];
  if (!sampleRate || sizeBytes <= headerBytes || offset + sizeBytes > bytes.length) return undefined;
  const config = Buffer.allocUnsafe(2);
  config.writeUInt16BE((objectType << 11) | (rateIndex << 7) | (layout << 3));
  const payload = bytes.subarray(offset + headerBytes, offset + sizeBytes);
  return { config, sampleRate, channels: CHANNEL_COUNTS[layout] ?? 0, payload, sizeBytes };
}

export interface AacFormat {
  objectType: number;
  /** Of the decoded sound, so twice the core's for HE-AAC. 0 if unknown, as for `channels`. */
  sampleRate: number;
  channels: number;
}

/** Reads an AudioSpecificConfig (ISO/IEC 14496-3, 1.6.2.1). */
export function parseAacConfig(config: Buffer): AacFormat | undefined {
  return readBits(config, (reader) => {
    const objectType = readObjectType(reader);
    const format = { objectType, sampleRate: readSampleRate(reader), channels: CHANNEL_COUNTS[reader.bits(4)] ?? 0 };
    if (objectType === ObjectType.sbr || objectType === ObjectType.parametricStereo) {
      format.sampleRate = readSampleRate(reader);
    } else if (objectType === ObjectType.lowComplexity && format.channels > 0) {
      readTrailingExtensions(reader, format);
    }
    if (format.objectType === ObjectType.parametricStereo) format.channels = 2;
    return format;
  });
}

/** HE-AAC may be signalled in an extension after an AAC-LC config, which old decoders ignore. */
function readTrailingExtensions(reader: BitReader, format: AacFormat): void {
  // The flags for a core coder and for an extension would each put further fields in between.
  if (reader.bitsLeft < 24 || reader.bits(3) & 0b011) return;
  if (reader.bits(11) !== SBR_SYNC || reader.bits(5) !== ObjectType.sbr || !reader.flag()) return;
  format.objectType = ObjectType.sbr;
  format.sampleRate = readSampleRate(reader);
  if (reader.bitsLeft >= 12 && reader.bits(11) === PARAMETRIC_STEREO_SYNC && reader.flag()) {
    format.objectType = ObjectType.parametricStereo;
  }
}

function readObjectType(reader: BitReader): number {
  const type = reader.bits(5);
  return type === ObjectType.escape ? 32 + reader.bits(6) : type;
}

function readSampleRate(reader: BitReader): number {
  const index = reader.bits(4);
  return index === 15 ? reader.bits(24) : (SAMPLE_RATES[index] ?? 0);
}
