import { uint24At } from './bytes.ts';
import type { Codec } from './frame.ts';

export const VP9_RECORD_BYTES = 8;
export const FLAC_STREAM_INFO_BYTES = 34;
const MPEG2_DESCRIPTOR_TAG = 0x80;

/** The payload of a `config` header without the wrapping that some encoders give it. It may be cut short. */
export function bareConfig(codec: Codec, payload: Buffer): Buffer {
  switch (codec) {
    case 'av1':
      // An MPEG-2 descriptor is a tag, a length and the first four bytes of av1C.
      return payload[0] === MPEG2_DESCRIPTOR_TAG ? payload.subarray(2) : payload;
    case 'vp9':
      // FFmpeg puts the version and flags of the MP4 box before the record.
      return payload.length >= 4 + VP9_RECORD_BYTES ? payload.subarray(4) : payload;
    case 'flac':
      return flacStreamInfo(payload);
    default:
      return payload;
  }
}

/** FFmpeg sends STREAMINFO alone. The specification puts a marker before it, and a file adds a block header too. */
function flacStreamInfo(payload: Buffer): Buffer {
  const blocks = payload.toString('latin1', 0, 4) === 'fLaC' ? payload.subarray(4) : payload;
  const hasBlockHeader = blocks.length >= 4 + FLAC_STREAM_INFO_BYTES && uint24At(blocks, 1) === FLAC_STREAM_INFO_BYTES;
  const start = hasBlockHeader ? 4 : 0;
  return blocks.subarray(start, start + FLAC_STREAM_INFO_BYTES);
}
