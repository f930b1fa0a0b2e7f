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
  /** Open connections. Default 10,000. */
  readonly connections: number;
  /** Commands on one connection. Default 200. */
  readonly commandsPerSecond: number;
}

export const defaultLimits: Limits = {
  ...defaultRtmpLimits,
  pathBytes: 512,
  setupMs: 10_000,
  publisherSilenceMs: 10_000,
  viewerStallMs: 30_000,
  gopBytes: 32 * 1024 * 1024,
  gopMs: 30_000,
  connections: 10_000,
  commandsPerSecond: 200,
};
