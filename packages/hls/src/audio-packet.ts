import type { Frame, TrackDescription } from '@headwater/media';

const AC3_SAMPLES = 1536;
/** At 48 kHz, by the configuration number in a packet's first byte (RFC 6716, 3.1). */
const OPUS_FRAME_SAMPLES = [
  ...[0, 1, 2].flatMap(() => [480, 960, 1920, 2880]),
  ...[0, 1].flatMap(() => [480, 960]),
  ...[0, 1, 2, 3].flatMap(() => [120, 240, 480, 960]),
];

export interface Silence {
  readonly data: Buffer;
  readonly samples: number;
}

/** Encoded packets of silence, by codec string and number of channels. */
const SILENCES: Readonly<Record<string, Silence>> = {
  'mp4a.40.2 1': { data: Buffer.from('01182007', 'hex'), samples: 1024 },
  'mp4a.40.2 2': { data: Buffer.from('211004608c1c', 'hex'), samples: 1024 },
  'opus 1': { data: Buffer.from('f8fffe', 'hex'), samples: 960 },
  'opus 2': { data: Buffer.from('fcfffe', 'hex'), samples: 960 },
};

export function silenceOf({ codecString, channels }: TrackDescription): Silence | undefined {
  return SILENCES[`${codecString} ${channels}`];
}

/** Samples per AAC packet, at the decoded sample rate. 0 for the kinds of AAC that HLS does not carry. */
export function aacPacketSamples(codecString: string, config: Buffer): number {
  const objectType = Number(codecString.split('.')[2]);
  if (objectType === 5 || objectType === 29) return 2048;
  if (objectType > 4) return 0;
  const hasShortFrames = config.length === 2 && (config.readUInt8(1) & 4) !== 0;
  return hasShortFrames ? 960 : 1024;
}

/** The number of samples that a packet's own header gives, or 0 if it is unreadable. Allocates nothing. */
export function statedSamples({ codec, data, payloadOffset: at }: Frame): number {
  if (codec === 'opus') return opusSamples(data, at);
  if (codec === 'flac') return flacSamples(data, at);
  if (codec === 'mp3') return ((data[at + 1] ?? 0) & 0x18) === 0x18 ? 1152 : 576;
  return codec === 'ac3' ? AC3_SAMPLES : 0;
}

/**
 * The bits of an MP3 or AC-3 frame that give its format, which can change in any frame since these codecs have no
 * sequence header. 0 for other codecs.
 */
export function formatBits({ codec, data, payloadOffset: at }: Frame): number {
  if (codec === 'ac3') return ((data[at + 4] ?? 0) >> 6) | ((data[at + 6] ?? 0) & 0xe0);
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
