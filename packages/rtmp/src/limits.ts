import { DEFAULT_AMF_DEPTH, LimitError } from '@headwater/media';

/** Limits on the memory that one peer can use. Exceeding a limit ends that connection. */
export interface RtmpLimits {
  /** The largest media message. Default 8 MiB. */
  readonly messageBytes: number;
  /** The largest command, and the largest message of any type before a publish is accepted. Default 64 KiB. */
  readonly setupMessageBytes: number;
  /** Bytes received for messages that are not yet whole, over all chunk streams. Default 16 MiB. */
  readonly unfinishedBytes: number;
  /** Chunk stream ids that one connection may use. Default 256. */
  readonly chunkStreams: number;
  /** How deep AMF objects and arrays may nest. Default 32. */
  readonly amfDepth: number;
  /** Message streams that one connection may have open. Default 8. */
  readonly streamsPerConnection: number;
  /** @internal Asked before much memory is taken for one message. It throws a `LimitError` to refuse. */
  checkMemory?(bytes: number): void;
}

export const defaultRtmpLimits: RtmpLimits = Object.freeze({
  messageBytes: 8 * 1024 * 1024,
  setupMessageBytes: 64 * 1024,
  unfinishedBytes: 16 * 1024 * 1024,
  chunkStreams: 256,
  amfDepth: DEFAULT_AMF_DEPTH,
  streamsPerConnection: 8,
});

const NAMES = Object.keys(defaultRtmpLimits) as (keyof RtmpLimits)[];

/** Fills in defaults, also where a key is present but undefined: that must not switch a limit off. */
export function withDefaultLimits(limits: Partial<RtmpLimits> = defaultRtmpLimits): RtmpLimits {
  // Return complete limits unchanged, so that all of a server's connections share one object.
  if (NAMES.every((name) => limits[name] !== undefined)) return limits as RtmpLimits;
  const given = Object.entries(limits).filter(([, value]) => value !== undefined);
  return { ...defaultRtmpLimits, ...Object.fromEntries(given) };
}

/** `subject` says what was measured and its value, such as "video message of 9 bytes". */
export function overLimit(subject: string, limit: number, name: keyof RtmpLimits): LimitError {
  return new LimitError(`${subject} is over the limit of ${limit} (limits.${name})`);
}
