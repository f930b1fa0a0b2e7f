import { int32At, uint8At } from './bytes.ts';
import type { Frame } from './frame.ts';
import { AvcNal, HevcNal, type NalCodec, nalType } from './nal.ts';

/**
 * Whether a video frame is the rest of the picture before it: its first slice is not the first of a picture, or it has
 * no slice. Some encoders send each slice as a message, and a container must put them in one sample. Allocates nothing.
 */
export function continuesPicture(frame: Frame): boolean {
  if (frame.header !== undefined || (frame.codec !== 'h264' && frame.codec !== 'hevc')) return false;
  return !startsPicture(frame.codec, frame.data, frame.payloadOffset);
}

function startsPicture(codec: NalCodec, data: Buffer, offset: number): boolean {
  for (let at = offset; at + 4 < data.length; ) {
    const size = int32At(data, at);
    // What cannot be read is left as a picture of its own.
    if (size <= 0 || size > data.length - at - 4) return true;
    const type = nalType(codec, data, at + 4);
    // In both codecs the first bit of a slice header is set for the first slice of a picture.
    if (codec === 'h264' && type >= AvcNal.slice && type <= AvcNal.idr) return uint8At(data, at + 5) >= 0x80;
    if (codec === 'hevc' && type < HevcNal.vps) return uint8At(data, at + 6) >= 0x80;
    at += 4 + size;
  }
  return false;
}
