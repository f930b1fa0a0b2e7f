import { type Frame, parseAacConfig } from '@headwater/media';

export const OPUS_HEAD_BYTES = 19;
export const AC3_SAMPLES = 1536;
/** By audio coding mode, without the low-frequency channel. */
export const AC3_CHANNELS = [2, 1, 2, 3, 3, 4, 4, 5];
/** At 48 kHz, by the configuration number in a packet's first byte (RFC 6716, 3.1). */
const OPUS_FRAME_SAMPLES = [
  ...[0, 1, 2].flatMap(() => [480, 960, 1920, 2880]),
  ...[0, 1].flatMap(() => [480, 960]),
  ...[0, 1, 2, 3].flatMap(() => [120, 240, 480, 960]),
];

/** Samples per AAC packet, at the decoded sample rate. 0 for the kinds of AAC that HLS does not carry. */
export function aacPacketSamples(config: Buffer): number {
  const format = parseAacConfig(config);
  if (!format?.coreSampleRate) return 0;
  // SBR doubles the rate unless it is downsampled. If only the packets signal it, the track keeps the core's rate.
  return Math.round((format.coreSamples * format.sampleRate) / format.coreSampleRate);
}

/** Of a STREAMINFO block: the bits in a sample, and the most samples in a frame. */
export const flacDepth = (streamInfo: Buffer): number => ((streamInfo.readUInt16BE(12) >> 4) & 31) + 1;
export const flacMaxBlock = (streamInfo: Buffer): number => streamInfo.readUInt16BE(2);

/** The end of an `OpusHead`, which with the number of channels is all that decoding depends on. Zeros without one. */
export function opusGainAndMapping(head: Buffer): Buffer {
  if (head.length < OPUS_HEAD_BYTES) return Buffer.alloc(3);
  return head.subarray(16, head[18] ? OPUS_HEAD_BYTES + 2 + head.readUInt8(9) : OPUS_HEAD_BYTES);
}

/** By the version and layer in the second byte of a frame. FLV's "MP3" may be of any layer. */
export function mp3Samples(versionAndLayer: number): number {
  const layer = 4 - ((versionAndLayer >> 1) & 3);
  if (layer === 1) return 384;
  return layer === 2 || (versionAndLayer & 0x18) === 0x18 ? 1152 : 576;
}

/** How many bits of mix levels and surround mode lie between an AC-3 frame's coding mode and its LFE flag. */
export function ac3MixBits(mode: number): number {
  return (mode & 1 && mode !== 1 ? 2 : 0) + (mode & 4 || mode === 2 ? 2 : 0);
}

/** The number of samples that a packet's own header gives, or 0 if it is unreadable. Allocates nothing. */
export function statedSamples({ codec, data, payloadOffset: at }: Frame): number {
  if (codec === 'opus') return opusSamples(data, at);
  if (codec === 'flac') return flacSamples(data, at);
  if (codec === 'mp3') return mp3Samples(data[at + 1] ?? 0);
  return codec === 'ac3' ? AC3_SAMPLES : 0;
}

/**
 * The bits of an MP3 or AC-3 frame that give its format, which can change in any frame since these codecs have no
 * sequence header. 0 for other codecs.
 */
export function formatBits({ codec, data, payloadOffset: at }: Frame): number {
  if (codec === 'ac3') {
    const layout = data[at + 6] ?? 0;
    const hasLfe = (layout >> (4 - ac3MixBits(layout >> 5))) & 1;
    return (layout & 0xe0) | (hasLfe << 2) | ((data[at + 4] ?? 0) >> 6);
  }
  if (codec !== 'mp3') return 0;
  const isMono = (data[at + 3] ?? 0) >> 6 === 3;
  return (((data[at + 1] ?? 0) & 0x1e) << 4) | ((data[at + 2] ?? 0) & 0x0c) | (isMono ? 1 : 0);
}

function opusSamples(data: Buffer, at: number): number {
  const first = data[at] ?? 0;
  const code = first & 3;
  const frames = code === 3 ? (data[at + 1] ?? 0) & 0x3f : Math.min(code + 1, 2);
  return frames * (OPUS_FRAME_SAMPLES[first >> 3] ?? 0);
}

/** RFC 9639, 9.1. */
function flacSamples(data: Buffer, at: number): number {
  if (data[at] !== 0xff) return 0;
  const code = (data[at + 2] ?? 0) >> 4;
  if (code >= 8) return 256 << (code - 8);
  if (code <= 1) return code * 192;
  if (code <= 5) return 576 << (code - 2);
  // An uncommon size follows the frame's number, which is coded like UTF-8.
  const sizeAt = at + 4 + Math.max(Math.clz32(~((data[at + 4] ?? 0) << 24)), 1);
  const first = data[sizeAt] ?? 0;
  return 1 + (code === 6 ? first : (first << 8) | (data[sizeAt + 1] ?? 0));
}
