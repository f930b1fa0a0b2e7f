import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import type { FlvTag, FrameKind } from '@headwater/media';
import { Failure } from './failure.ts';
import type { Tracks } from './flv-encoder.ts';
import { cannot } from './output.ts';
import { isCoded, isKeyframe, isWorthSaving } from './tags.ts';

/** The frame of a partial file after which the download resumes. */
export interface ResumePoint {
  readonly frame: FlvTag;
  /** Where the frame's tag ends. */
  readonly keepBytes: number;
  readonly metadata: FlvTag | undefined;
  readonly tracks: Tracks;
}

interface Located {
  /** With only the start of its body. */
  readonly tag: FlvTag;
  readonly bodyOffset: number;
  readonly bodyBytes: number;
}

type Read = (offset: number, length: number) => Buffer;

const KINDS: Readonly<Record<number, FrameKind>> = { 8: 'audio', 9: 'video', 18: 'data' };
const SIGNATURE = Buffer.from('FLV\x01');
const HEADER_BYTES = 11;
const TRAILER_BYTES = 4;
/** Enough of a tag's body to recognize `onMetaData`. */
const PEEK_BYTES = 13;

/**
 * Finds the keyframe that is `skip` keyframes before the last, or that audio frame if there is no video. Undefined if
 * the download must start again from the beginning. The file is read forwards, so a truncated last tag does no harm.
 */
export function findResumePoint(path: string, skip: number): ResumePoint | undefined {
  if (!existsSync(path)) return undefined;
  let descriptor: number | undefined;
  try {
    const file = openSync(path, 'r+');
    descriptor = file;
    const read: Read = (offset, length) => {
      const bytes = Buffer.alloc(length);
      return bytes.subarray(0, readSync(file, bytes, 0, length, offset));
    };
    return scan(read, fstatSync(file).size, skip);
  } catch (error) {
    throw cannot('resume', path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function scan(read: Read, sizeBytes: number, skip: number): ResumePoint | undefined {
  const start = read(0, SIGNATURE.length);
  if (!start.equals(SIGNATURE.subarray(0, start.length))) throw new Failure('it is not an FLV file');
  const tracks = { audio: false, video: false };
  const candidates: Record<keyof Tracks, Located[]> = { audio: [], video: [] };
  let metadata: Located | undefined;
  for (const located of wholeTags(read, sizeBytes)) {
    const { tag } = located;
    if (tag.kind === 'data') {
      if (isWorthSaving(tag)) metadata ??= located;
      continue;
    }
    tracks[tag.kind] = true;
    const isCandidate = tag.kind === 'video' ? isKeyframe(tag) : isCoded(tag);
    if (isCandidate && candidates[tag.kind].push(located) > skip + 1) candidates[tag.kind].shift();
  }
  const chosen = candidates[tracks.video ? 'video' : 'audio'].at(-1 - skip);
  if (!chosen || chosen.tag.timestampMs === 0) return undefined;
  const whole = ({ tag, bodyOffset, bodyBytes }: Located) => ({ ...tag, data: read(bodyOffset, bodyBytes) });
  const keepBytes = chosen.bodyOffset + chosen.bodyBytes + TRAILER_BYTES;
  return { frame: whole(chosen), keepBytes, metadata: metadata && whole(metadata), tracks };
}

/** Ends at the first tag that is cut short or damaged, as by the zeros that a power cut can leave. */
function* wholeTags(read: Read, sizeBytes: number): Generator<Located> {
  if (sizeBytes < HEADER_BYTES) return;
  let offset = read(5, 4).readUInt32BE(0) + TRAILER_BYTES;
  while (offset + HEADER_BYTES <= sizeBytes) {
    const head = read(offset, HEADER_BYTES + PEEK_BYTES);
    const kind = KINDS[head.readUInt8(0)];
    const bodyOffset = offset + HEADER_BYTES;
    const bodyBytes = head.readUIntBE(1, 3);
    offset = bodyOffset + bodyBytes + TRAILER_BYTES;
    if (!kind || offset > sizeBytes) return;
    if (read(offset - TRAILER_BYTES, TRAILER_BYTES).readUInt32BE(0) !== HEADER_BYTES + bodyBytes) return;
    const timestampMs = head.readUIntBE(4, 3) + head.readUInt8(7) * 2 ** 24;
    yield {
      tag: { kind, timestampMs, data: head.subarray(HEADER_BYTES, HEADER_BYTES + bodyBytes) },
      bodyOffset,
      bodyBytes,
    };
  }
}
