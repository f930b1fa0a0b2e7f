import type { Codec, FrameKind } from './frame.ts';

export type MediaKind = Exclude<FrameKind, 'data'>;

export const VIDEO_EX_HEADER = 0x80;
export const FrameType = { key: 1, inter: 2, generatedKey: 4, command: 5 } as const;

/** Enhanced RTMP packet types. Legacy H.264 and AAC tags give the first two the same numbers. */
export const Packet = {
  config: 0,
  coded: 1,
  codedWithoutComposition: 3,
  /** colorInfo for video, MultichannelConfig for audio. */
  properties: 4,
  mpeg2TsConfig: 5,
  audioMultitrack: 5,
  videoMultitrack: 6,
  modEx: 7,
} as const;

export const Layout = { oneTrack: 0, manyTracks: 1, manyCodecs: 2 } as const;
export const LegacyVideo = { h264: 7, hevc: 12 } as const;
export const SoundFormat = {
  nativePcm: 0,
  mp3: 2,
  pcm: 3,
  alaw: 7,
  ulaw: 8,
  enhanced: 9,
  aac: 10,
  mp3At8k: 14,
} as const;

/** The only rates that a legacy audio tag can state, in the order of its two rate bits. */
export const LEGACY_SAMPLE_RATES: readonly number[] = [5512, 11025, 22050, 44100];

const fourCc = (text: string): number => Buffer.from(text, 'latin1').readInt32BE(0);

export const FOUR_CC = {
  video: {
    h264: fourCc('avc1'),
    hevc: fourCc('hvc1'),
    av1: fourCc('av01'),
    vp8: fourCc('vp08'),
    vp9: fourCc('vp09'),
    vvc: fourCc('vvc1'),
  },
  audio: {
    aac: fourCc('mp4a'),
    opus: fourCc('Opus'),
    flac: fourCc('fLaC'),
    mp3: fourCc('.mp3'),
    ac3: fourCc('ac-3'),
    eac3: fourCc('ec-3'),
  },
} as const;

const invert = (table: Record<string, number>) =>
  new Map(Object.entries(table).map(([codec, code]) => [code, codec as Codec]));
const VIDEO_CODECS = invert(FOUR_CC.video);
const AUDIO_CODECS = invert(FOUR_CC.audio);

export function codecOfFourCc(kind: MediaKind, code: number): Codec {
  return (kind === 'video' ? VIDEO_CODECS : AUDIO_CODECS).get(code) ?? 'other';
}

export function hasCompositionTime(codec: Codec): boolean {
  return codec === 'h264' || codec === 'hevc' || codec === 'vvc';
}

export function multitrackPacket(kind: MediaKind): number {
  return kind === 'video' ? Packet.videoMultitrack : Packet.audioMultitrack;
}

/** One track's share of an Enhanced tag. */
export interface TrackPacket {
  readonly kind: MediaKind;
  /** Ignored for audio. */
  readonly frameType: number;
  readonly packetType: number;
  readonly fourCc: number;
  readonly track: number;
}

/**
 * Writes a packet in the form that the most players read: legacy where there is one, plain Enhanced for the rest of
 * track 0, and OneTrack for other tracks. `body` is what follows the FourCC, composition time included.
 */
export function writeTag(packet: TrackPacket, ...body: Uint8Array[]): Buffer {
  return Buffer.concat([Buffer.from(legacyPrefix(packet) ?? enhancedPrefix(packet)), ...body]);
}

function legacyPrefix({ kind, frameType, packetType, fourCc, track }: TrackPacket): number[] | undefined {
  if (track !== 0) return undefined;
  if (kind === 'audio') {
    // The format fixes the rate, size and channel bits for AAC; the real values are in its config.
    return fourCc === FOUR_CC.audio.aac && packetType <= Packet.coded ? [0xaf, packetType] : undefined;
  }
  if (fourCc !== FOUR_CC.video.h264) return undefined;
  const first = (frameType << 4) | LegacyVideo.h264;
  if (packetType === Packet.config) return [first, Packet.config, 0, 0, 0];
  if (packetType === Packet.coded) return [first, Packet.coded];
  if (packetType === Packet.codedWithoutComposition) return [first, Packet.coded, 0, 0, 0];
  return undefined;
}

function enhancedPrefix({ kind, frameType, packetType, fourCc, track }: TrackPacket): number[] {
  const first = kind === 'video' ? VIDEO_EX_HEADER | (frameType << 4) : SoundFormat.enhanced << 4;
  const code = [fourCc >>> 24, (fourCc >> 16) & 0xff, (fourCc >> 8) & 0xff, fourCc & 0xff];
  if (track === 0) return [first | packetType, ...code];
  return [first | multitrackPacket(kind), (Layout.oneTrack << 4) | packetType, ...code, track];
}
