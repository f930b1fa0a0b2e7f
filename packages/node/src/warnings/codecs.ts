/** What each codec costs viewers, and how to send another. */
import type { Codec } from '@headwater/media';
import type { TrackSample } from '@headwater/stream';

type Format = Pick<TrackSample, 'codec' | 'firstByte'>;

const SEND_AAC = 'in OBS, stream with AAC, its default; in ffmpeg, use -c:a aac; on a camera, choose AAC';
const SEND_H264 = 'in OBS, choose x264 or another H.264 Encoder (Settings > Output); in ffmpeg, use -c:v libx264';
const SEND_8_BIT_420 = 'in OBS, set Color Format to NV12 (Settings > Advanced); in ffmpeg, use -pix_fmt yuv420p';
const LEFT_OUT = 'which HLS and recordings leave out, and FLV players in browsers refuse';

const LEFT_OUT_CODECS: Partial<Record<Codec, string>> = {
  alaw: 'G.711 A-law',
  ulaw: 'G.711 mu-law',
  pcm: 'PCM',
  eac3: 'E-AC-3',
  vp8: 'VP8',
  vvc: 'VVC',
};
/** By SoundFormat and CodecID, in annex E.4 of the FLV specification. */
const OLD_AUDIO: Record<number, string> = {
  0: 'PCM',
  1: 'ADPCM',
  4: 'Nellymoser',
  5: 'Nellymoser',
  6: 'Nellymoser',
  11: 'Speex',
};
const OLD_VIDEO: Record<number, string> = {
  2: 'Sorenson H.263',
  3: 'Screen Video',
  4: 'VP6',
  5: 'VP6',
  6: 'Screen Video',
};
const ENHANCED_VIDEO = 0x80;
/** By profile_idc as a codec string has it, which is what a browser goes by. */
const RARE_H264_PROFILES: Record<string, string> = {
  '6e': 'High 10 (10-bit)',
  '7a': 'High 4:2:2',
  f4: 'High 4:4:4',
  '2c': 'CAVLC 4:4:4',
};

/** Undefined for sound that plays everywhere. */
export function audioCodecAdvice({ codec, firstByte }: Format): string | undefined {
  if (codec === 'mp3')
    return `the sound is MP3, which browsers play only from HLS in MPEG-TS, without low latency; ${SEND_AAC}`;
  if (codec === 'ac3') return `the sound is AC-3, which most browsers cannot play; ${SEND_AAC}`;
  const name = codec === 'other' ? (OLD_AUDIO[firstByte >> 4] ?? 'in an unknown codec') : LEFT_OUT_CODECS[codec];
  return name && `the sound is ${name}, ${LEFT_OUT}; ${SEND_AAC}`;
}

/** Undefined for video that plays everywhere. `codecString` is that of its header. */
export function videoCodecAdvice({ codec, firstByte }: Format, codecString = ''): string | undefined {
  if (codec === 'hevc') return `the video is HEVC, which only some browsers can play; ${SEND_H264}`;
  if (codec === 'h264') {
    const profile = RARE_H264_PROFILES[codecString.slice('avc1.'.length, 'avc1.PP'.length)];
    return profile && `the video is H.264 ${profile}, which many browsers and phones cannot play; ${SEND_8_BIT_420}`;
  }
  const oldName = firstByte & ENHANCED_VIDEO ? undefined : OLD_VIDEO[firstByte & 0x0f];
  const name = codec === 'other' ? (oldName ?? 'in an unknown codec') : LEFT_OUT_CODECS[codec];
  return name && `the video is ${name}, ${LEFT_OUT}; ${SEND_H264}`;
}
