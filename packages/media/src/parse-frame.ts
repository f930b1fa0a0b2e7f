import { int24At, int32At, uint8At } from './bytes.ts';
import type { Codec, Frame, FrameKind, HeaderType } from './frame.ts';
import {
  codecOfFourCc,
  FrameType,
  hasCompositionTime,
  Layout,
  LegacyVideo,
  type MediaKind,
  multitrackPacket,
  Packet,
  SoundFormat,
  VIDEO_EX_HEADER,
} from './tag-format.ts';

const ON_META_DATA = Buffer.from('\x02\x00\x0aonMetaData', 'latin1');

/** The fields at the front of the tag last read. It is reused, so that reading audio or video allocates nothing. */
export class TagReader {
  track = 0;
  codec: Codec = 'other';
  compositionMs = 0;
  header: HeaderType | undefined = undefined;
  keyframe = false;
  payloadOffset = 0;
  form: 'legacy' | 'enhanced' | 'oneTrack' = 'legacy';

  /** False unless `data` is one track's header or non-empty frame. */
  read(kind: FrameKind, data: Buffer): boolean {
    this.track = 0;
    this.codec = 'other';
    this.compositionMs = 0;
    this.header = undefined;
    this.keyframe = false;
    this.payloadOffset = 0;
    this.form = 'legacy';
    if (kind === 'data') {
      if (ON_META_DATA.equals(data.subarray(0, ON_META_DATA.length))) this.header = 'metadata';
      return data.length > 0;
    }
    if (!(kind === 'video' ? this.#readVideo(data) : this.#readAudio(data))) return false;
    return this.payloadOffset < data.length || (this.payloadOffset === data.length && this.#mayBeEmpty());
  }

  /** Frames are made here and copied in frame.ts, with their fields in one order, so that all share a hidden class. */
  toFrame(kind: FrameKind, timestampMs: number, data: Buffer): Frame {
    return {
      kind,
      track: this.track,
      codec: this.codec,
      timestampMs,
      compositionMs: this.compositionMs,
      header: this.header,
      keyframe: this.keyframe,
      data,
      payloadOffset: this.payloadOffset,
    };
  }

  #mayBeEmpty(): boolean {
    return this.codec === 'opus' && this.header === 'config';
  }

  #readVideo(data: Buffer): boolean {
    const first = uint8At(data, 0);
    const frameType = (first >> 4) & 7;
    const known = first & VIDEO_EX_HEADER ? this.#readEnhanced('video', data) : this.#readLegacyVideo(data);
    if (!known || (frameType === FrameType.command && this.header !== 'color')) return false;
    this.keyframe = this.header === undefined && (frameType === FrameType.key || frameType === FrameType.generatedKey);
    return true;
  }

  #readLegacyVideo(data: Buffer): boolean {
    const codecId = uint8At(data, 0) & 0x0f;
    if (codecId !== LegacyVideo.h264) {
      this.payloadOffset = 1;
      return codecId !== LegacyVideo.hevc;
    }
    this.codec = 'h264';
    this.payloadOffset = 5;
    if (data[1] === Packet.coded) this.compositionMs = int24At(data, 2);
    return this.#readLegacyPacketType(data);
  }

  #readAudio(data: Buffer): boolean {
    const format = uint8At(data, 0) >> 4;
    if (format === SoundFormat.aac) {
      this.codec = 'aac';
      this.payloadOffset = 2;
      return this.#readLegacyPacketType(data);
    }
    if (format === SoundFormat.enhanced) return this.#readEnhanced('audio', data);
    if (format === SoundFormat.mp3 || format === SoundFormat.mp3At8k) this.codec = 'mp3';
    else if (format === SoundFormat.pcm || format === SoundFormat.nativePcm) this.codec = 'pcm';
    else if (format === SoundFormat.alaw) this.codec = 'alaw';
    else if (format === SoundFormat.ulaw) this.codec = 'ulaw';
    this.payloadOffset = 1;
    return true;
  }

  #readLegacyPacketType(data: Buffer): boolean {
    if (data[1] === Packet.config) this.header = 'config';
    return uint8At(data, 1) <= Packet.coded;
  }

  #readEnhanced(kind: MediaKind, data: Buffer): boolean {
    let packetType = uint8At(data, 0) & 0x0f;
    if (packetType === multitrackPacket(kind)) {
      if (uint8At(data, 1) >> 4 !== Layout.oneTrack) return false;
      packetType = uint8At(data, 1) & 0x0f;
      this.form = 'oneTrack';
      this.codec = codecOfFourCc(kind, int32At(data, 2));
      this.track = uint8At(data, 6);
      this.payloadOffset = 7;
    } else {
      this.form = 'enhanced';
      this.codec = codecOfFourCc(kind, int32At(data, 1));
      this.payloadOffset = 5;
    }
    switch (packetType) {
      case Packet.coded:
        if (hasCompositionTime(this.codec)) {
          this.compositionMs = int24At(data, this.payloadOffset);
          this.payloadOffset += 3;
        }
        return true;
      case Packet.codedWithoutComposition:
        return kind === 'video';
      case Packet.config:
        this.header = 'config';
        return true;
      case Packet.mpeg2TsConfig:
        this.header = 'config';
        return this.codec === 'av1';
      case Packet.properties:
        this.header = kind === 'video' ? 'color' : 'channels';
        return true;
      default:
        return false;
    }
  }
}

const reader = new TagReader();

/**
 * Reads an FLV tag body that is already clean (legacy, Enhanced or Enhanced OneTrack), without scanning or copying it.
 * Returns undefined for anything else. What an encoder sends goes through a `FrameCleaner` instead.
 */
export function parseFrame(kind: FrameKind, timestampMs: number, data: Buffer): Frame | undefined {
  return reader.read(kind, data) ? reader.toFrame(kind, timestampMs, data) : undefined;
}

/**
 * Rebuilds a frame that was stored or relayed as its kind, timestamp and data. A frame that only a later release
 * understands is returned as an opaque frame and not dropped, so that sequence numbers stay the same on every node.
 */
export function restoreFrame(kind: FrameKind, timestampMs: number, data: Buffer): Frame {
  // Reading an empty tag clears the fields that the failed read had set.
  if (!reader.read(kind, data)) reader.read('data', Buffer.alloc(0));
  return reader.toFrame(kind, timestampMs, data);
}

/** The codec's own bytes, as a view of the frame's data. */
export function payloadOf(frame: Frame): Buffer {
  return frame.data.subarray(frame.payloadOffset);
}
