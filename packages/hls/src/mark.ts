import { type Frame, restoreFrame } from '@headwater/media';

/** The numbers of a segment in a media playlist. */
export interface Counters {
  readonly mediaSequence: number;
  readonly discontinuitySequence: number;
}

const EPOCH_MS = Date.UTC(2025, 0, 1);
const MS_PER_SEGMENT = 10;
/** Coarser, because some players keep this number in 32 bits. */
const MS_PER_DISCONTINUITY = 500;

/**
 * The first counters of a publish, derived from the clock so that they exceed those of any earlier publish without
 * stored state. A publish would have to average 100 segments, or 2 discontinuities, a second to overtake the clock.
 */
export function countersAt(wallClockMs: number): Counters {
  const elapsedMs = Math.max(wallClockMs - EPOCH_MS, 0);
  return {
    mediaSequence: Math.floor(elapsedMs / MS_PER_SEGMENT),
    discontinuitySequence: Math.floor(elapsedMs / MS_PER_DISCONTINUITY),
  };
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

/**
 * A segment mark: a data frame that ends one segment and starts the next. It holds all that a node needs to package the
 * new segment without having seen earlier frames. A mark without tracks only ends a segment.
 */
export interface Mark extends Counters {
  /** How many of the frames before the mark belong to the new segment, counting those for which `isMedia` holds. */
  readonly framesBack: number;
  /** In the publish's time. */
  readonly previousEndMs: number;
  readonly startMs: number;
  readonly wallClockMs: number;
  /** Added to the publish's timestamps when they are written to MP4. */
  readonly baseSeconds: number;
  readonly targetDurationMs: number;
  readonly partMs: number;
  /** With `isPadding`, the state of the `AudioClock`. In samples, or NaN before the first packet. */
  readonly audioPosition: number;
  readonly isPadding: boolean;
  readonly isDiscontinuous: boolean;
  /** The data of each track's probe; empty if the segment lacks that track. */
  readonly videoProbe: Buffer;
  readonly audioProbe: Buffer;
}

/** An AMF0 string. */
const NAME = Buffer.from('\x02\x00\x08@segment', 'latin1');
/** Raise this when the same frames would be packaged as different bytes. Fields may be appended without raising it. */
const VERSION = 1;
const NUMBERS = [
  'mediaSequence',
  'discontinuitySequence',
  'framesBack',
  'previousEndMs',
  'startMs',
  'wallClockMs',
  'targetDurationMs',
  'partMs',
  'audioPosition',
  'baseSeconds',
] as const;
type NumberName = (typeof NUMBERS)[number];
/** After the name: version, flags, and the length of each probe. */
const NUMBERS_AT = NAME.length + 4;
const PROBES_AT = NUMBERS_AT + NUMBERS.length * 8;
const MAX_DATE_MS = 8.64e15;
/** Keeps a count of 90 kHz ticks exact. */
const MAX_BASE_SECONDS = 2 ** 35;

/** Whether this is coded video or audio of track 0, the only track of each kind that is packaged. */
export function isMedia(frame: Frame): boolean {
  return frame.kind !== 'data' && frame.track === 0 && frame.header === undefined;
}

export function isSegmentMark({ kind, data }: Frame): boolean {
  return kind === 'data' && data.length >= NAME.length && NAME.compare(data, 0, NAME.length) === 0;
}

export function encodeMark(mark: Mark, timestampMs: number): Frame {
  const { videoProbe, audioProbe } = mark;
  const flags = (mark.isDiscontinuous ? 1 : 0) | (mark.isPadding ? 2 : 0);
  const head = Buffer.of(VERSION, flags, videoProbe.length, audioProbe.length);
  const data = Buffer.concat([NAME, head, Buffer.alloc(NUMBERS.length * 8), videoProbe, audioProbe]);
  for (const [index, name] of NUMBERS.entries()) data.writeDoubleBE(mark[name], NUMBERS_AT + index * 8);
  return restoreFrame('data', timestampMs, data);
}

/** Undefined for a mark that is damaged or of another version. */
export function decodeMark({ data }: Frame): Mark | undefined {
  const [version, flags = 0, videoBytes = 0, audioBytes = 0] = data.subarray(NAME.length, NUMBERS_AT);
  const audioAt = PROBES_AT + videoBytes;
  if (version !== VERSION || data.length < audioAt + audioBytes) return undefined;
  const entries = NUMBERS.map((name, index) => [name, data.readDoubleBE(NUMBERS_AT + index * 8)] as const);
  if (!entries.every(([name, value]) => isInRange(name, value))) return undefined;
  return {
    ...(Object.fromEntries(entries) as Record<NumberName, number>),
    isDiscontinuous: (flags & 1) === 1,
    isPadding: (flags & 2) === 2,
    videoProbe: Buffer.from(data.subarray(PROBES_AT, audioAt)),
    audioProbe: Buffer.from(data.subarray(audioAt, audioAt + audioBytes)),
  };
}

function isInRange(name: NumberName, value: number): boolean {
  if (name === 'audioPosition' && Number.isNaN(value)) return true;
  if (!Number.isInteger(value)) return false;
  return name === 'baseSeconds' ? Math.abs(value) <= MAX_BASE_SECONDS : value >= 0 && value <= MAX_DATE_MS;
}
