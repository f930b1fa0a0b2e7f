import { BitWriter } from '@headwater/media';
import { mp3Samples } from '../audio-packet.ts';

const HEADER_BYTES = 4;
const MONO = 3;
/** By layer: the lowest bit rate of layer III, and for the others one that every mode allows. */
const BIT_RATES = {
  mpeg1: { 1: { index: 2, kbps: 64 }, 2: { index: 4, kbps: 64 }, 3: { index: 1, kbps: 32 } },
  mpeg2: { 1: { index: 4, kbps: 64 }, 2: { index: 8, kbps: 64 }, 3: { index: 1, kbps: 8 } },
} as const;
/** In count1 table B, four set bits are four zeros, and a granule has 576 values. */
const MAX_GRANULE_BITS = 576;

/** A frame of the version, layer, rate and mode of the one that `start` begins (ISO/IEC 11172-3 and 13818-3, 2.4.1). */
export function silentMp3(start: Buffer, sampleRate: number): Buffer {
  const versionAndLayer = start.readUInt8(1);
  const isMpeg1 = (versionAndLayer & 0x18) === 0x18;
  const layer = ([3, 3, 2, 1] as const)[(versionAndLayer >> 1) & 3] ?? 3;
  const { index, kbps } = BIT_RATES[isMpeg1 ? 'mpeg1' : 'mpeg2'][layer];
  const slotBytes = layer === 1 ? 4 : 1;
  const frameBytes = Math.floor((mp3Samples(versionAndLayer) * kbps * 125) / sampleRate / slotBytes) * slotBytes;
  // Outside layer III the zeros after the header allocate no bits to any subband.
  const frame = Buffer.alloc(frameBytes, layer === 3 ? 0xff : 0);
  const mode = start.readUInt8(3);
  // No CRC, padding or stereo coding.
  frame.set([0xff, versionAndLayer | 1, (index << 4) | (start.readUInt8(2) & 0x0c), mode & 0xcf]);
  if (layer === 3) frame.set(sideInfo(isMpeg1, mode >> 6 === MONO ? 1 : 2, frameBytes), HEADER_BYTES);
  return frame;
}

/**
 * The real frame that follows may begin its data in the bit reservoir, which is now this frame's tail, and would decode
 * that as a burst of noise. So the granules use up every byte. A decoder that then finds the reservoir empty mutes what
 * is missing, as after a seek. One that reads the bytes anyway finds set bits, the code for zero in nearly every table.
 */
function sideInfo(isMpeg1: boolean, channels: number, frameBytes: number): Buffer {
  const granules = channels * (isMpeg1 ? 2 : 1);
  // main_data_begin, private bits and, in MPEG-1, scfsi.
  const leadingBits = isMpeg1 ? 9 + (channels === 1 ? 5 : 3) + 4 * channels : 8 + channels;
  const granuleBits = isMpeg1 ? 59 : 63;
  let dataBits = (frameBytes - HEADER_BYTES) * 8 - leadingBits - granules * granuleBits;
  const writer = new BitWriter().zeros(leadingBits);
  for (let granule = 0; granule < granules; granule++) {
    const length = Math.min(dataBits, MAX_GRANULE_BITS);
    dataBits -= length;
    writer.bits(12, length); // part2_3_length
    writer.zeros(granuleBits - 13); // no big values, gain or scale factors
    writer.bits(1, 1); // count1 table B
  }
  return writer.toBuffer();
}
