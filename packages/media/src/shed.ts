/**
 * A link that cannot carry its stream sends a small data frame, a shed mark, in place of each picture that it leaves
 * out. Every later frame thus keeps its position, and nodes downstream know what they lack.
 */
import { encodeAmf0 } from './amf/amf0.ts';
import type { Frame } from './frame.ts';
import { restoreFrame } from './parse-frame.ts';

const NAME = encodeAmf0('@shed');
/** What was shed follows the name, as an AMF0 string. */
const BODIES = {
  keyframe: encodeAmf0('@shed', 'keyframe'),
  picture: encodeAmf0('@shed', 'picture'),
  otherTrack: encodeAmf0('@shed', 'other track'),
};

export function shedMarkFor({ track, keyframe, timestampMs }: Frame): Frame {
  const body = track !== 0 ? BODIES.otherTrack : keyframe ? BODIES.keyframe : BODIES.picture;
  return restoreFrame('data', timestampMs, body);
}

export function isShedMark({ kind, data }: Frame): boolean {
  return kind === 'data' && NAME.compare(data, 0, Math.min(NAME.length, data.length)) === 0;
}

/** What a shed mark stands for on the default track. Undefined for any other frame. */
export function shedPictureOf({ kind, data }: Frame): 'keyframe' | 'picture' | undefined {
  if (kind !== 'data') return undefined;
  return BODIES.keyframe.equals(data) ? 'keyframe' : BODIES.picture.equals(data) ? 'picture' : undefined;
}
