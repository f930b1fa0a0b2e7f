/** Opens a stream and describes its picture. */
export interface InfoPacket {
  readonly kind: 'info';
  readonly version: 1 | 2;
  readonly width: number;
  readonly height: number;
  /** As the camera states it, which is often not the rate that it sends. */
  readonly frameRate: number;
  /** The camera's local time, with no zone, such as `2024-05-01T12:30:00`. Equal to `endTime` in a live stream. */
  readonly startTime: string;
  readonly endTime: string;
}

/** One whole picture. */
export interface VideoPacket {
  readonly kind: 'video';
  /** As the packet is labelled. */
  readonly codec: 'h264' | 'hevc';
  readonly keyframe: boolean;
  /** 0 to 9. */
  readonly channel: number;
  /** In microseconds from an arbitrary origin. It wraps at 2^32. */
  readonly timestampUs: number;
  /** The camera's UTC clock, which only keyframes carry. */
  readonly unixSeconds: number | undefined;
  /** Annex B, in memory of its own. */
  readonly payload: Buffer;
}

/** Sound, which has no timestamp. */
export interface AudioPacket {
  readonly kind: 'audio';
  readonly codec: 'aac' | 'adpcm';
  /** ADTS frames, or one IMA ADPCM block behind its 8-byte header; in memory of its own. */
  readonly payload: Buffer;
}

export type BaichuanPacket = InfoPacket | VideoPacket | AudioPacket;
