/**
 * A mark is a note from the node that has the encoder to all others, such as where an HLS segment starts. It is a data
 * frame whose name starts with "@". It has a position like any frame, so every node sees it at the same place.
 */
import { encodeAmf0, type Frame, restoreFrame } from '@headwater/media';

const AMF_STRING = 2;
const AT_SIGN = 0x40;
const END = encodeAmf0('@end');

export function isMark({ kind, data }: Frame): boolean {
  return kind === 'data' && data[0] === AMF_STRING && data[3] === AT_SIGN;
}

/** The last frame of a publish that was ended on purpose. One whose encoder merely dropped has none. */
export function endMark(timestampMs: number): Frame {
  return restoreFrame('data', timestampMs, END);
}

export function isEndMark({ kind, data }: Frame): boolean {
  return kind === 'data' && END.equals(data);
}
