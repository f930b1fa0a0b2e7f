// AAC in a transport stream: ADTS where it can state the configuration, and otherwise LATM (ISO/IEC 14496-3, 1.7, 1.A).
import { type BitReader, BitWriter, readBits } from '@headwater/media';

/** Both headers give a frame's length in 13 bits. */
const MAX_FRAME_BYTES = 0x1fff;
const ADTS_HEADER_BYTES = 7;
const ObjectType = { lastInAdts: 4, sbr: 5, parametricStereo: 29 } as const;
const EXPLICIT_RATE = 15;
const LAST_RATE_INDEX = 12;
const LAST_ADTS_LAYOUT = 7;
const PROGRAM_CONFIG_ELEMENT = 5;
/** Far more than any real AudioSpecificConfig, which LATM repeats in every frame. */
const MAX_CONFIG_BYTES = 512;

/** Gives the bytes that go before an audio frame of this size, or undefined if they cannot state such a size. */
export type FrameHeader = (frameBytes: number) => Buffer | undefined;

/** Undefined if ADTS cannot state this AudioSpecificConfig. HE-AAC is stated as its core, and decoders find the rest. */
export function adtsHeaders(config: Buffer): FrameHeader | undefined {
  return readBits(config, (reader): FrameHeader | undefined => {
    let objectType = reader.bits(5);
    const rateIndex = reader.bits(4);
    if (rateIndex > LAST_RATE_INDEX) return undefined;
    const layout = reader.bits(4);
    if (objectType === ObjectType.sbr || objectType === ObjectType.parametricStereo) {
      if (reader.bits(4) === EXPLICIT_RATE) reader.skip(24);
      objectType = reader.bits(5);
    }
    // The three flags are for frames of 960 samples, a core coder and an extension.
    if (objectType < 1 || objectType > ObjectType.lastInAdts || layout > LAST_ADTS_LAYOUT || reader.bits(3) !== 0) {
      return undefined;
    }
    const format = ((objectType - 1) << 6) | (rateIndex << 2) | (layout >> 2);
    const template = Buffer.from([0xff, 0xf1, format, 0, 0, 0, 0xfc, ...(layout === 0 ? programConfig(reader) : [])]);
    return (frameBytes) => {
      const length = template.length + frameBytes;
      if (length > MAX_FRAME_BYTES) return undefined;
      const header = Buffer.from(template);
      header.writeUIntBE(((layout & 3) << 22) | (length << 5) | 0x1f, ADTS_HEADER_BYTES - 4, 3);
      return header;
    };
  });
}

/** A layout that has no number is spelt out in a program config element, which in ADTS leads the frame's own data. */
function programConfig(reader: BitReader): number[] {
  const writer = new BitWriter();
  const copy = (count: number) => {
    const value = reader.bits(count);
    writer.bits(count, value);
    return value;
  };
  writer.bits(3, PROGRAM_CONFIG_ELEMENT);
  copy(10);
  const frontSideAndBack = copy(4) + copy(4) + copy(4);
  const lowFrequencyAndData = copy(2) + copy(3);
  const coupling = copy(4);
  for (const mixdownBits of [4, 4, 3]) if (copy(1)) copy(mixdownBits);
  for (let left = 5 * (frontSideAndBack + coupling) + 4 * lowFrequencyAndData; left > 0; left--) copy(1);
  // An empty comment, in place of the encoder's name.
  return [...writer.toBuffer(), 0];
}

/** Each frame states the whole configuration, so that a decoder can start at any. */
export function latmHeaders(config: Buffer): FrameHeader | undefined {
  if (config.length < 2 || config.length > MAX_CONFIG_BYTES) return undefined;
  // Version 1 lets fill bits follow the configuration. These put the frame on a byte boundary, so it is copied as it is.
  const fillBits = 6;
  const writer = new BitWriter();
  writer.bits(3, 0b010); // A StreamMuxConfig follows, of version 1.
  writer.bits(10, 0xff); // Buffer fullness is not stated.
  writer.bits(14, 1 << 13); // One frame of one layer of one program.
  writer.bits(18, (1 << 16) | (config.length * 8 + fillBits));
  for (const byte of config) writer.bits(8, byte);
  writer.bits(fillBits, 0);
  writer.bits(13, 0xff << 2); // Frames vary in length, and have no other data and no CRC.
  const muxConfig = writer.toBuffer();

  return (frameBytes) => {
    const header = Buffer.allocUnsafe(3 + muxConfig.length + Math.floor(frameBytes / 255) + 1).fill(255);
    const length = header.length - 3 + frameBytes;
    if (length > MAX_FRAME_BYTES) return undefined;
    header.writeUIntBE((0x2b7 << 13) | length, 0, 3);
    header.set(muxConfig, 3);
    header[header.length - 1] = frameBytes % 255;
    return header;
  };
}
