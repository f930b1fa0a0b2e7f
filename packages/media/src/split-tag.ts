import { int32At, uint8At, uint16At, uint24At } from './bytes.ts';
import type { Frame } from './frame.ts';
import { restoreFrame } from './parse-frame.ts';
import {
  FOUR_CC,
  FrameType,
  Layout,
  LegacyVideo,
  type MediaKind,
  multitrackPacket,
  Packet,
  SoundFormat,
  type TrackPacket,
  VIDEO_EX_HEADER,
  writeTag,
} from './tag-format.ts';

/** Track ids are one byte, so a message with more entries than this must repeat a track. */
const MAX_ENTRIES = 256;

/** Rewrites a tag with ModEx blocks, several tracks or HEVC's unofficial codec id as one plain tag per track. */
export function splitTag(kind: MediaKind, body: Buffer): Buffer[] {
  const first = uint8At(body, 0);
  const isEnhanced = kind === 'video' ? first & VIDEO_EX_HEADER : first >> 4 === SoundFormat.enhanced;
  if (!isEnhanced) return kind === 'video' && (first & 0x0f) === LegacyVideo.hevc ? [legacyToHevc(body)] : [];

  const frameType = (first >> 4) & 7;
  let packetType = first & 0x0f;
  let at = 1;
  while (packetType === Packet.modEx) {
    // A block states its size less one: in one byte or, if that is 255, in the two that follow.
    const shortSize = uint8At(body, at) + 1;
    at += shortSize === 256 ? 3 + uint16At(body, at + 1) + 1 : 1 + shortSize;
    if (at >= body.length) return [];
    packetType = uint8At(body, at++) & 0x0f;
  }
  if (packetType === multitrackPacket(kind)) return splitTracks(kind, frameType, body.subarray(at));
  if (at + 4 > body.length) return [];
  return [writeTag({ kind, frameType, packetType, fourCc: int32At(body, at), track: 0 }, body.subarray(at + 4))];
}

/** The same frame on track 0, in the form that a player which knows nothing of tracks can read. */
export function asDefaultTrack(frame: Frame): Frame {
  const { kind, track, data } = frame;
  if (kind === 'data' || track === 0) return frame;
  // A clean frame of any other track is OneTrack: two bytes of types, the FourCC, the track id, the body.
  const frameType = frame.header === 'color' ? FrameType.command : (uint8At(data, 0) >> 4) & 7;
  const packet = { kind, frameType, packetType: uint8At(data, 1) & 0x0f, fourCc: int32At(data, 2), track: 0 };
  return restoreFrame(kind, frame.timestampMs, writeTag(packet, data.subarray(7)));
}

/** Rewrites a tag in H.264's legacy layout as `hvc1`. */
export function legacyToHevc(body: Buffer): Buffer {
  const packetType = uint8At(body, 1);
  if (packetType > Packet.coded) return Buffer.alloc(0);
  const frameType = (uint8At(body, 0) >> 4) & 7;
  const packet: TrackPacket = { kind: 'video', frameType, packetType, fourCc: FOUR_CC.video.hevc, track: 0 };
  return writeTag(packet, body.subarray(packetType === Packet.coded ? 2 : 5));
}

function splitTracks(kind: MediaKind, frameType: number, body: Buffer): Buffer[] {
  const layout = uint8At(body, 0) >> 4;
  const packetType = uint8At(body, 0) & 0x0f;
  if (layout > Layout.manyCodecs || packetType === multitrackPacket(kind) || packetType === Packet.modEx) return [];
  if (kind === 'video' && frameType === FrameType.command && packetType !== Packet.properties) return [];

  const tags: Buffer[] = [];
  let fourCc = 0;
  for (let at = 1; at < body.length && tags.length < MAX_ENTRIES; ) {
    if (at === 1 || layout === Layout.manyCodecs) {
      fourCc = int32At(body, at);
      at += 4;
    }
    const track = uint8At(body, at);
    const start = at + (layout === Layout.oneTrack ? 1 : 4);
    const end = layout === Layout.oneTrack ? body.length : start + uint24At(body, at + 1);
    if (start > end || end > body.length) break;
    tags.push(writeTag({ kind, frameType, packetType, fourCc, track }, body.subarray(start, end)));
    at = end;
  }
  return tags;
}
