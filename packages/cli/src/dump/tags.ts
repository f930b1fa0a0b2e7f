import type { FlvTag } from '@headwater/media';
import { type AmfObject, decodeAmf0, isAmfObject } from '@headwater/media';

const ON_META_DATA = Buffer.from('\x02\x00\x0aonMetaData', 'latin1');
const ENHANCED_VIDEO = 0x80;
const Sound = { enhanced: 9, aac: 10 } as const;
const LEGACY_CODECS_WITH_CONFIG = [7, 12];
/** Enhanced packet types. Audio and video number their multitrack packets differently. */
const Packet = { codedFrames: 1, codedFramesX: 3, audioMultitrack: 5, videoMultitrack: 6, modEx: 7 } as const;

/** Whether rtmpdump would save the tag. An Enhanced video tag of five bytes is kept too, since it ends a sequence. */
export function isWorthSaving({ kind, data }: FlvTag): boolean {
  if (kind === 'data') return ON_META_DATA.equals(data.subarray(0, ON_META_DATA.length));
  if (kind === 'audio') return data.length > 1;
  return data.length > 5 || (data.length === 5 && ((data[0] ?? 0) & ENHANCED_VIDEO) !== 0);
}

/** Whether the tag holds coded video or audio, as opposed to a header or data. It needs only the first two bytes. */
export function isCoded({ kind, data: [first = 0, second = 0] }: FlvTag): boolean {
  if (kind === 'data') return false;
  if (kind === 'audio' && first >> 4 !== Sound.enhanced) return first >> 4 !== Sound.aac || second === 1;
  if (kind === 'video' && !(first & ENHANCED_VIDEO)) {
    return !LEGACY_CODECS_WITH_CONFIG.includes(first & 15) || second === 1;
  }
  const multitrack = kind === 'audio' ? Packet.audioMultitrack : Packet.videoMultitrack;
  const packet = (first & 15) === multitrack ? second & 15 : first & 15;
  return packet === Packet.codedFrames || packet === Packet.codedFramesX || packet === Packet.modEx;
}

export function isKeyframe(tag: FlvTag): boolean {
  return tag.kind === 'video' && (((tag.data[0] ?? 0) >> 4) & 7) === 1 && isCoded(tag);
}

/** The properties of an `onMetaData` tag: none if it is malformed, which is no reason to stop saving. */
export function metadataOf({ data }: FlvTag): AmfObject {
  try {
    return decodeAmf0(data).find(isAmfObject) ?? {};
  } catch {
    return {};
  }
}

/** 0 if the metadata does not say. */
export function durationMsOf(metadata: FlvTag): number {
  const { duration } = metadataOf(metadata);
  return typeof duration === 'number' && duration > 0 && Number.isFinite(duration) ? duration * 1000 : 0;
}
