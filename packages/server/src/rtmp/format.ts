import { encodeFrames } from '@headwater/rtmp';
import type { Format } from '@headwater/stream';

/** Frames as RTMP chunks. Nearly every viewer plays on stream id 1, so nearly all share one buffer. */
export function rtmpFormat(streamId: number, chunkSize: number): Format<Buffer> {
  return { key: `rtmp ${streamId} ${chunkSize}`, encode: (frames) => encodeFrames(frames, streamId, chunkSize) };
}
