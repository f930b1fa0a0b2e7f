import { BitWriter } from '@headwater/media';
import { AC3_CHANNELS, AC3_SAMPLES, ac3MixBits } from '../audio-packet.ts';
import { CRC16_POLYNOMIAL, crc } from './crc.ts';

/** By half the frame size code. */
const KBPS = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640];
const Mode = { dualMono: 0, stereo: 2 } as const;
const BLOCKS = 6;
const D45_EXPONENTS = 3;
const QUIETEST_EXPONENT = 15;
/** Three differences of zero, each coded as 2, in base 5. */
const FLAT_GROUP = 62;
/** Of D45 exponents at the narrowest bandwidth, and of the LFE channel's. */
const Groups = { fullRange: 6, lfe: 2 } as const;

/** A frame of the size, layout and levels of the one that `start` begins, with no mantissas (ATSC A/52, 5.3). */
export function silentAc3(start: Buffer, sampleRate: number): Buffer {
  const sizeCode = Math.min(start.readUInt8(4) & 0x3f, KBPS.length * 2 - 1);
  const mode = start.readUInt8(6) >> 5;
  // From bsid to dialnorm, which receivers would react to if they changed.
  const copiedBits = 17 + ac3MixBits(mode);
  const copied = start.readUIntBE(5, 3) >> (24 - copiedBits);
  const lfe = (copied >> 5) & 1;

  const writer = new BitWriter().bits(16, start.readUInt16BE(0)).zeros(16);
  writer.bits(2, start.readUInt8(4) >> 6).bits(6, sizeCode);
  writer.bits(copiedBits, copied).zeros(3); // no compression word, language or production information
  if (mode === Mode.dualMono) writer.bits(5, copied).zeros(3); // the same for the second programme
  writer.zeros(5); // copyright, original, no time codes or additional information
  for (let block = 0; block < BLOCKS; block++) writeBlock(writer, mode, lfe, block === 0);

  const exactWords = ((KBPS[sizeCode >> 1] ?? 0) * 1000 * AC3_SAMPLES) / sampleRate / 16;
  const words = Math.floor(exactWords) + (sampleRate === 44100 ? sizeCode & 1 : 0);
  const frame = Buffer.alloc(words * 2);
  writer.toBuffer().copy(frame);
  const fiveEighths = ((words >> 1) + (words >> 3)) * 2;
  frame.writeUInt16BE(leadingCrc(frame.subarray(4, fiveEighths)), 2);
  frame.writeUInt16BE(crc(CRC16_POLYNOMIAL, frame.subarray(fiveEighths, -2)), frame.length - 2);
  return frame;
}

/** The first block must state what the others reuse. */
function writeBlock(writer: BitWriter, mode: number, lfe: number, isFirst: boolean): void {
  const channels = AC3_CHANNELS[mode] ?? 0;
  writer.zeros(2 * channels); // long transforms; no dither, which would fill the empty bins with noise
  writer.zeros(mode === Mode.dualMono ? 2 : 1); // no dynamic range word
  if (!isFirst) {
    writer.zeros(1 + Number(mode === Mode.stereo) + 2 * channels + lfe + 4);
    return;
  }
  writer.bits(2, 0b10); // a coupling strategy: none
  if (mode === Mode.stereo) writer.bits(1, 1).zeros(4); // a rematrixing strategy: none
  for (let channel = 0; channel < channels; channel++) writer.bits(2, D45_EXPONENTS);
  writer.bits(lfe, 1).zeros(6 * channels); // new LFE exponents; the narrowest bandwidth
  for (let channel = 0; channel < channels; channel++) writeExponents(writer, Groups.fullRange).zeros(2);
  if (lfe) writeExponents(writer, Groups.lfe);
  writer.bits(1, 1).zeros(11); // bit allocation parameters
  writer.bits(1, 1).zeros(6 + 7 * (channels + lfe)); // SNR offsets of zero, which allocate no bits at all (7.2.2.1.1)
  writer.zeros(2); // no delta allocation or skipped bytes
}

function writeExponents(writer: BitWriter, groups: number): BitWriter {
  writer.bits(4, QUIETEST_EXPONENT);
  for (let group = 0; group < groups; group++) writer.bits(7, FLAT_GROUP);
  return writer;
}

/** The CRC that stands before its bytes: the usual one, divided by x for each bit that it moves (7.10.1). */
function leadingCrc(bytes: Buffer): number {
  let value = crc(CRC16_POLYNOMIAL, bytes);
  for (let bit = 0; bit < bytes.length * 8 + 16; bit++) value = (value & 1 ? value ^ CRC16_POLYNOMIAL : value) >> 1;
  return value;
}
