import { defaultRtmpLimits, type RtmpLimits } from '@headwater/rtmp';

/** Passing a limit ends that connection alone, with an error that gives the value and the limit. */
export interface Limits extends RtmpLimits {
  /** The length of a stream's path. Default 512. */
  readonly pathBytes: number;
  /** From accepting a connection to its publish or play, hooks included. Default 10 s. */
  readonly setupMs: number;
  /** How long a publisher may send no media. Default 10 s. */
  readonly publisherSilenceMs: number;
  /** How long a client may take none of the bytes that wait for it. Default 30 s. */
  readonly viewerStallMs: number;
  /** Past this size a stream's GOP is let go, and joiners wait for the next keyframe. Default 32 MiB. */
  readonly gopBytes: number;
  /** The same, for the GOP's duration. Default 30 s. */
  readonly gopMs: number;
  /** How far a reader of `publisher.frames()`, or a frame hook, may fall behind. Default 32 MiB. */
  readonly consumerBytes: number;
  /** Open connections. Default 10,000. */
  readonly connections: number;
  /** Commands on one connection. Default 200. */
  readonly commandsPerSecond: number;
}

export const defaultLimits: Limits = Object.freeze({
  ...defaultRtmpLimits,
  pathBytes: 512,
  setupMs: 10_000,
  publisherSilenceMs: 10_000,
  viewerStallMs: 30_000,
  gopBytes: 32 * 1024 * 1024,
  gopMs: 30_000,
  consumerBytes: 32 * 1024 * 1024,
  connections: 10_000,
  commandsPerSecond: 200,
});

/** Fills in the defaults. A limit that is undefined or no number must not end up switched off. */
export function resolveLimits(given: Partial<Limits> = {}): Limits {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [name, value] of entries) checkAmount(`limits.${name}`, value);
  return { ...defaultLimits, ...Object.fromEntries(entries) };
}

/** Node runs a timer that is set for longer than this at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export function checkAmount(name: string, value: unknown): void {
  const max = name.endsWith('Ms') ? MAX_TIMER_MS : Number.POSITIVE_INFINITY;
  if (typeof value === 'number' && value >= 0 && value <= max) return;
  throw new RangeError(`${name} must be a number from 0 to ${max}, not ${String(value)}`);
}
