export type FrameKind = 'audio' | 'video' | 'data';

/**
 * What a header frame describes. A header stays in force until the next one of the same kind, track and type,
 * so a viewer who joins later must be given it.
 */
export type HeaderType = 'config' | 'channels' | 'color' | 'metadata';

type VideoCodec = 'h264' | 'hevc' | 'av1' | 'vp8' | 'vp9' | 'vvc';
type AudioCodec = 'aac' | 'opus' | 'flac' | 'mp3' | 'ac3' | 'eac3' | 'alaw' | 'ulaw' | 'pcm';
export type Codec = VideoCodec | AudioCodec | 'other';

/** One picture, one audio packet, one header or one data message of one track. Never changed once made. */
export interface Frame {
  readonly kind: FrameKind;
  /** The Enhanced RTMP track id; 0 is the default track. */
  readonly track: number;
  /** `other` for data, and for codecs that pass through unread. */
  readonly codec: Codec;
  /** Decode time. It does not wrap: the wire carries it modulo 2^32. */
  readonly timestampMs: number;
  /** Presentation time minus decode time. */
  readonly compositionMs: number;
  readonly header: HeaderType | undefined;
  /** True for a picture at which a decoder can start; false for headers, audio and data. */
  readonly keyframe: boolean;
  /** The FLV tag body, which is also the RTMP message body. */
  readonly data: Buffer;
  /** Where the codec's own bytes start in `data`. */
  readonly payloadOffset: number;
}

declare const owned: unique symbol;

/**
 * A frame whose data nothing will overwrite. Any other may be lent: valid only during the call that hands it over.
 * Type a queue of frames as this, and the compiler refuses one that has not been through `kept` or `keptApart`.
 */
export type OwnedFrame = Frame & { readonly [owned]: true };

/** The same frame at another time. */
export function retime(frame: Frame, timestampMs: number): Frame {
  return timestampMs === frame.timestampMs ? frame : copyOf(frame, timestampMs, frame.data);
}

/** The same frame with data that outlives the call which lent it. */
export function kept(frame: Frame): OwnedFrame {
  return copyOf(frame, frame.timestampMs, Buffer.from(frame.data)) as OwnedFrame;
}

/** `kept` for a frame that may be held for long, which in Node's buffer pool would keep a whole slab alive. */
export function keptApart(frame: Frame): OwnedFrame {
  return copyOf(frame, frame.timestampMs, copyApart(frame.data)) as OwnedFrame;
}

/** A copy outside Node's buffer pool. */
export function copyApart(bytes: Buffer): Buffer {
  const copy = Buffer.allocUnsafeSlow(bytes.length);
  copy.set(bytes);
  return copy;
}

/** A spread would give the copy another hidden class than `TagReader.toFrame` does, which slows every reader of frames. */
function copyOf(frame: Frame, timestampMs: number, data: Buffer): Frame {
  const { kind, track, codec, compositionMs, header, keyframe, payloadOffset } = frame;
  return { kind, track, codec, timestampMs, compositionMs, header, keyframe, data, payloadOffset };
}
