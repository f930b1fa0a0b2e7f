import type { ClientSupport } from '@headwater/hub';
import type { Frame } from '@headwater/media';
import { Capability, capabilitiesOf, encodedSize, writeFrames } from '@headwater/rtmp';
import type { Format } from '@headwater/stream';
import { SharedBytes } from '../sockets/shared-bytes.ts';

export function toChunks(
  frames: readonly Pick<Frame, 'kind' | 'timestampMs' | 'data'>[],
  streamId: number,
  chunkSize: number,
): SharedBytes {
  return new SharedBytes(encodedSize(frames, chunkSize), (target) => writeFrames(target, frames, streamId, chunkSize));
}

/** Frames as RTMP chunks. Nearly every viewer plays on stream id 1, so nearly all share one buffer. */
export function rtmpFormat(streamId: number, chunkSize: number): Format<SharedBytes> {
  return { key: `rtmp ${streamId} ${chunkSize}`, encode: (frames) => toChunks(frames, streamId, chunkSize) };
}

const ENHANCED_PROPERTIES = ['capsEx', 'fourCcList', 'videoFourCcInfoMap', 'audioFourCcInfoMap'];

/** What a peer can read, by the properties of its `connect` or of its answer to ours. */
export function supportOf(properties: Readonly<Record<string, unknown>>): ClientSupport {
  return {
    multitrack: (capabilitiesOf(properties) & Capability.multitrack) !== 0,
    enhanced: ENHANCED_PROPERTIES.some((name) => name in properties),
  };
}
