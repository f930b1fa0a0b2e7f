import { type BitReader, readBits } from './bit-reader.ts';
import { uint8At, uint16At, uint24At } from './bytes.ts';

/** In each frame that ADTS carries, at the rate that its header states. */
export const ADTS_FRAME_SAMPLES = 1024;

const SAMPLE_RATES = [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];
const ELEMENT_TYPES = { S: 'single', P: 'pair', L: 'lfe' } as const;
/** The elements of a packet, by channel configuration. Configuration 0 leaves the layout to a program config element. */
const LAYOUTS = ',S,P,SP,SPS,SPP,SPPL,SPPPL,,,,SPPSL,SPPPL,SPPPPSLLSPPSPSSP,SPPLP'.split(',').map(elementsOf);
const CHANNEL_COUNTS = LAYOUTS.map(channelsOf);
export const AacObjectType = {
  main: 1,
  longTermPrediction: 4,
  sbr: 5,
  lowDelay: 23,
  parametricStereo: 29,
  escape: 31,
  enhancedLowDelay: 39,
} as const;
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

/** One channel, or two that are coded together. */
export interface AacElement {
  readonly type: 'single' | 'pair' | 'lfe';
  /** Tells it from the other elements of its type. */
  readonly tag: number;
}

export interface AacFormat {
  /** As in the codec string: 5 for HE-AAC and 29 for HE-AAC v2, wherever the config signals them. */
  objectType: number;
  /** Of the decoded sound, so usually twice the core's for HE-AAC. 0 if unknown, as for `channels`. */
  sampleRate: number;
  channels: number;
  /** Of the coder beneath any SBR. */
  coreObjectType: number;
  coreSampleRate: number;
  /** In each packet, at the core's rate. 0 unless the core is AAC Main, LC, SSR, LTP, LD or ELD. */
  coreSamples: number;
  /** Where the speakers stand: the channel configuration, or the program's front, side and back elements. */
  layout: string;
  /** What each packet holds. Empty if the config does not tell. */
  elements: readonly AacElement[];
  /** LD and ELD: the flags for resilient coding of sections (4), scale factors (2) and spectra (1). */
  resilience: number;
  /** ELD: packets end in SBR data. */
  hasLowDelaySbr: boolean;
}

/** Reads an AudioSpecificConfig (ISO/IEC 14496-3, 1.6.2.1). */
export function parseAacConfig(config: Buffer): AacFormat | undefined {
  let format: AacFormat | undefined;
  // A config that is cut short after its rate and channels still tells those.
  readBits(config, (reader) => {
    const objectType = readObjectType(reader);
    const coreSampleRate = readSampleRate(reader);
    const layout = reader.bits(4);
    const hasSbr = objectType === AacObjectType.sbr || objectType === AacObjectType.parametricStereo;
    format = {
      objectType,
      sampleRate: hasSbr ? readSampleRate(reader) : coreSampleRate,
      channels: CHANNEL_COUNTS[layout] ?? 0,
      coreObjectType: objectType,
      coreSampleRate,
      coreSamples: 0,
      layout: String(layout),
      elements: LAYOUTS[layout] ?? [],
      resilience: 0,
      hasLowDelaySbr: false,
    };
    if (hasSbr) format.coreObjectType = readObjectType(reader);
    readCoreConfig(reader, format, layout === 0);
  });
  if (format?.objectType === AacObjectType.parametricStereo) format.channels = 2;
  return format;
}

/** GASpecificConfig (4.4.1), or the start of ELDSpecificConfig. */
function readCoreConfig(reader: BitReader, format: AacFormat, hasProgramConfig: boolean): void {
  const type = format.coreObjectType;
  const isLowDelay = type === AacObjectType.lowDelay || type === AacObjectType.enhancedLowDelay;
  if (!isLowDelay && (type < AacObjectType.main || type > AacObjectType.longTermPrediction)) return;
  format.coreSamples = (reader.flag() ? 960 : 1024) / (isLowDelay ? 2 : 1);
  if (type === AacObjectType.enhancedLowDelay) {
    format.resilience = reader.bits(3);
    format.hasLowDelaySbr = reader.flag();
    return;
  }
  if (reader.flag()) reader.skip(14); // coreCoderDelay
  const hasExtension = reader.flag();
  if (hasProgramConfig) {
    readProgramConfig(reader, format);
    reader.skip(reader.bitsLeft % 8);
    reader.skip(8 * reader.bits(8)); // comment
  }
  if (hasExtension && isLowDelay) format.resilience = reader.bits(3);
  if (hasExtension) reader.skip(1);
  if (!isLowDelay && format.objectType === type) readTrailingExtensions(reader, format);
}

/** 4.4.1.1, up to its alignment. */
function readProgramConfig(reader: BitReader, format: AacFormat): void {
  reader.skip(10); // tag, object type, rate
  const [front, side, back] = [reader.bits(4), reader.bits(4), reader.bits(4)];
  const lowFrequency = reader.bits(2);
  const otherElementBits = 4 * reader.bits(3) + 5 * reader.bits(4); // data, coupling
  for (const mixdownBits of [4, 4, 3]) if (reader.flag()) reader.skip(mixdownBits);
  const elements: AacElement[] = [];
  for (let i = 0; i < front + side + back; i++)
    elements.push({ type: reader.flag() ? 'pair' : 'single', tag: reader.bits(4) });
  for (let i = 0; i < lowFrequency; i++) elements.push({ type: 'lfe', tag: reader.bits(4) });
  reader.bits(otherElementBits);
  format.layout = `${front}/${side}/${back}`;
  format.elements = elements;
  format.channels = channelsOf(elements);
}

/** HE-AAC may be signalled in an extension after the core's config, which old decoders ignore. */
function readTrailingExtensions(reader: BitReader, format: AacFormat): void {
  if (reader.bits(11) !== SBR_SYNC || reader.bits(5) !== AacObjectType.sbr || !reader.flag()) return;
  format.sampleRate = readSampleRate(reader);
  format.objectType = AacObjectType.sbr;
  if (reader.bits(11) === PARAMETRIC_STEREO_SYNC && reader.flag()) format.objectType = AacObjectType.parametricStereo;
}

function elementsOf(layout: string): AacElement[] {
  const counts = { S: 0, P: 0, L: 0 };
  return ([...layout] as (keyof typeof counts)[]).map((key) => ({ type: ELEMENT_TYPES[key], tag: counts[key]++ }));
}

function channelsOf(elements: readonly AacElement[]): number {
  return elements.reduce((sum, { type }) => sum + (type === 'pair' ? 2 : 1), 0);
}

function readObjectType(reader: BitReader): number {
  const type = reader.bits(5);
  return type === AacObjectType.escape ? 32 + reader.bits(6) : type;
}

function readSampleRate(reader: BitReader): number {
  const index = reader.bits(4);
  return index === 15 ? reader.bits(24) : (SAMPLE_RATES[index] ?? 0);
}
