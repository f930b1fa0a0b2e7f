import { type Frame, restoreFrame } from '@headwater/media';
import type { AudioClockState } from './audio-clock.ts';

/** The numbers of a segment in a media playlist. */
export interface Counters {
  readonly mediaSequence: number;
  readonly discontinuitySequence: number;
}

/** A segment is cut at these sizes whatever its timestamps say. */
export const MAX_SEGMENT_BYTES = 32 * 1024 * 1024;
export const MAX_SEGMENT_FRAMES = 8192;
/** The most frames of a segment that may come before its mark. */
export const MAX_FRAMES_BACK = 512;
/**
 * HLS rounds a segment's duration before comparing it with the target duration, so a segment may be this much longer.
 */
export const ROUNDING_MS = 499;
/** HLS does not let two segments have one date, and a playlist may state a date a millisecond late. */
export const MIN_SEGMENT_MS = 2;

/**
 * A segment mark: a data frame that ends one segment and starts the next. It holds all that a node needs to package the
 * new segment without having seen earlier frames. A mark without tracks only ends a segment.
 */
export interface Mark extends Counters {
  /** How many of the frames before the mark belong to the new segment, counting those for which `isMedia` holds. */
  readonly framesBack: number;
  /** In the publish's time. They differ after a pause of the whole stream. */
  readonly previousEndMs: number;
  readonly startMs: number;
  readonly wallClockMs: number;
  /** Media time is the publish's time plus `baseSeconds`, less the pauses that have been skipped. */
  readonly baseSeconds: number;
  readonly skippedMs: number;
  readonly targetDurationMs: number;
  readonly partMs: number;
  readonly clock: AudioClockState;
  readonly isDiscontinuous: boolean;
  /** Pictures have paused, so the last one lasts on into the new segment. */
  readonly holdsPicture: boolean;
  /** A discontinuity that players may cross, as opposed to the start of a stream. */
  readonly followsMedia: boolean;
  /** The first part goes through `withSoundFirst`. Release 0.1.0 would make other bytes. */
  readonly putsSoundFirst: boolean;
  /** The sound goes on in another format, under a new init section. In mid-GOP that is no discontinuity. */
  readonly changesSound: boolean;
  /** How many such init sections there have been since the last discontinuity. */
  readonly soundChanges: number;
  /** The sample rate of the publish's first sound, which AAC keeps as its timescale. 0 leaves it its own. */
  readonly soundTimescale: number;
  /** Keyframes go through `withInstantRecovery`. Release 0.1.0 would make other bytes. */
  readonly hastensRecovery: boolean;
  /** Written by release 0.1.0, which may leave a keyframe of a long GOP in the middle of a segment. */
  readonly isFromRelease: boolean;
  /** The data of each track's probe; empty if the segment lacks that track. */
  readonly videoProbe: Buffer;
  readonly audioProbe: Buffer;
  /** For a track whose headers have changed since its init section was made, the ones that it was made from. */
  readonly outdatedHeaders: readonly Frame[];
}

/** An AMF0 string. */
const NAME = Buffer.from('\x02\x00\x08@segment', 'latin1');
/**
 * A node packages nothing from a mark of another version. Flags and fields are added without raising it: release 0.1.0
 * writes and reads nothing past the probes, and only the first two flags.
 */
const VERSION = 1;
const Flag = {
  isDiscontinuous: 1,
  isPadding: 2,
  holdsPicture: 4,
  followsMedia: 8,
  changesSound: 16,
  hastensRecovery: 32,
  putsSoundFirst: 64,
} as const;
const NUMBERS = [
  'mediaSequence',
  'discontinuitySequence',
  'framesBack',
  'previousEndMs',
  'startMs',
  'wallClockMs',
  'targetDurationMs',
  'partMs',
  'position',
  'baseSeconds',
] as const;
/** After the probes. Each outdated header then follows as a byte for its kind, two for its length, and its data. */
const LATER_NUMBERS = ['skippedMs', 'lagMs', 'jitterMs', 'soundChanges', 'soundTimescale'] as const;
type NumberName = (typeof NUMBERS)[number] | (typeof LATER_NUMBERS)[number];
/** After the name: version, flags, and the length of each probe. */
const NUMBERS_AT = NAME.length + 4;
const PROBES_AT = NUMBERS_AT + NUMBERS.length * 8;
const MAX_OUTDATED_HEADERS = 4;
const MAX_DATE_MS = 8.64e15;
/** Lower limits than that. The base's keeps a count of 90 kHz ticks exact. */
const MAX_NUMBERS: Partial<Record<NumberName, number>> = { baseSeconds: 2 ** 35, soundTimescale: 2 ** 24 };

/** What to add to a time of the publish to get the time in the segment's media. */
export function shiftMsOf({ baseSeconds, skippedMs }: Mark): number {
  return baseSeconds * 1000 - skippedMs;
}

/** Whether the new segment has video, but does not begin with a keyframe. */
export function splitsGop({ framesBack, videoProbe }: Mark): boolean {
  return framesBack === 0 && videoProbe.length > 0;
}

/** Whether this is coded video or audio of track 0, the only track of each kind that is packaged. */
export function isMedia(frame: Frame): boolean {
  return frame.kind !== 'data' && frame.track === 0 && frame.header === undefined;
}

export function isSegmentMark({ kind, data }: Frame): boolean {
  return kind === 'data' && data.length >= NAME.length && NAME.compare(data, 0, NAME.length) === 0;
}

/** Every stream makes one for each segment, watched or not, so this takes one allocation. */
export function encodeMark(mark: Mark, timestampMs: number): Frame {
  const { videoProbe, audioProbe, outdatedHeaders, clock } = mark;
  const laterAt = PROBES_AT + videoProbe.length + audioProbe.length;
  const headerBytes = outdatedHeaders.reduce((sum, { data }) => sum + 3 + data.length, 0);
  const data = Buffer.allocUnsafe(laterAt + LATER_NUMBERS.length * 8 + headerBytes);
  const flags =
    (mark.isDiscontinuous ? Flag.isDiscontinuous : 0) |
    (clock.isPadding ? Flag.isPadding : 0) |
    (mark.holdsPicture ? Flag.holdsPicture : 0) |
    (mark.followsMedia ? Flag.followsMedia : 0) |
    (mark.changesSound ? Flag.changesSound : 0) |
    (mark.putsSoundFirst ? Flag.putsSoundFirst : 0) |
    (mark.hastensRecovery ? Flag.hastensRecovery : 0);
  const numberOf = (name: NumberName) =>
    name === 'position' || name === 'lagMs' || name === 'jitterMs' ? clock[name] : mark[name];

  let at = NAME.copy(data);
  for (const byte of [VERSION, flags, videoProbe.length, audioProbe.length]) data[at++] = byte;
  for (const name of NUMBERS) at = data.writeDoubleBE(numberOf(name), at);
  at += videoProbe.copy(data, at);
  at += audioProbe.copy(data, at);
  for (const name of LATER_NUMBERS) at = data.writeDoubleBE(numberOf(name), at);
  for (const header of outdatedHeaders) {
    at = data.writeUInt16BE(header.data.length, data.writeUInt8(Number(header.kind === 'video'), at));
    at += header.data.copy(data, at);
  }
  return restoreFrame('data', timestampMs, data);
}

/** Undefined for a mark that is damaged or of another version. */
export function decodeMark(frame: Frame): Mark | undefined {
  const data = Buffer.from(frame.data);
  const [version, flags = 0, videoBytes = 0, audioBytes = 0] = data.subarray(NAME.length, NUMBERS_AT);
  const audioAt = PROBES_AT + videoBytes;
  const laterAt = audioAt + audioBytes;
  const headersAt = laterAt + LATER_NUMBERS.length * 8;
  if (version !== VERSION || data.length < laterAt) return undefined;
  const entries = [
    ...NUMBERS.map((name, index) => [name, data.readDoubleBE(NUMBERS_AT + index * 8)] as const),
    ...LATER_NUMBERS.map(
      (name, at) => [name, data.length < headersAt ? 0 : data.readDoubleBE(laterAt + at * 8)] as const,
    ),
  ];
  if (!entries.every(([name, value]) => isInRange(name, value))) return undefined;
  const { position, lagMs, jitterMs, ...numbers } = Object.fromEntries(entries) as Record<NumberName, number>;
  return {
    ...numbers,
    clock: { position, lagMs, jitterMs, isPadding: (flags & Flag.isPadding) !== 0 },
    isDiscontinuous: (flags & Flag.isDiscontinuous) !== 0,
    holdsPicture: (flags & Flag.holdsPicture) !== 0,
    followsMedia: (flags & Flag.followsMedia) !== 0,
    putsSoundFirst: (flags & Flag.putsSoundFirst) !== 0,
    changesSound: (flags & Flag.changesSound) !== 0,
    hastensRecovery: (flags & Flag.hastensRecovery) !== 0,
    isFromRelease: data.length < headersAt,
    videoProbe: data.subarray(PROBES_AT, audioAt),
    audioProbe: data.subarray(audioAt, laterAt),
    outdatedHeaders: decodeHeaders(data.subarray(headersAt)),
  };
}

function decodeHeaders(bytes: Buffer): Frame[] {
  const headers: Frame[] = [];
  for (let at = 0; at + 3 < bytes.length && headers.length < MAX_OUTDATED_HEADERS; ) {
    const end = at + 3 + bytes.readUInt16BE(at + 1);
    headers.push(restoreFrame(bytes[at] ? 'video' : 'audio', 0, bytes.subarray(at + 3, end)));
    at = end;
  }
  return headers;
}

function isInRange(name: NumberName, value: number): boolean {
  if (name === 'position' && Number.isNaN(value)) return true;
  const mayBeFraction = name === 'lagMs' || name === 'jitterMs';
  const max = MAX_NUMBERS[name] ?? MAX_DATE_MS;
  return (mayBeFraction || Number.isInteger(value)) && value >= 0 && value <= max;
}
