/** The numbers with which a publish's HLS starts: its media sequence, its discontinuity sequence and its media time. */
import type { HlsPosition } from '@headwater/cluster';
import type { Counters } from '@headwater/hls';
import { furthest } from '../../hls-positions.ts';

const CLOCK_START_MS = Date.UTC(2025, 0, 1);
/** Faster than segments come, yet under 2^31, the most that GStreamer parses, until 2059. */
const MS_PER_COUNT = 500;
const RELEASED_MS_PER_SEGMENT = 10;
/** How far one track may trail the other at the start of a publish without falling before the start of its time. */
const TRACK_LAG_MS = 1000;

export interface PublishStart {
  /** Microseconds of the directory's clock. Epochs only grow, so no node's clock or memory matters. */
  readonly epoch: number;
  /** Of the first frame. A standby encoder goes live long after its own time 0. */
  readonly timestampMs: number;
  /** Where the path's HLS has got to, if any node knows. */
  readonly position: HlsPosition | undefined;
  readonly hasReleasedNodes: boolean;
}

export interface Numbering extends Counters {
  /** Added to the publish's timestamps. */
  readonly baseSeconds: number;
}

export function numberingOf(start: PublishStart): Numbering {
  if (start.hasReleasedNodes) return releasedNumberingOf(start);
  // With nothing to go on from, the clock keeps the sequences above those from before a restart.
  const count = countAt(start.epoch, MS_PER_COUNT);
  const { mediaSequence = count, discontinuitySequence = count, seconds = 0 } = start.position ?? {};
  const headStartSeconds = Math.floor(Math.max(start.timestampMs - TRACK_LAG_MS, 0) / 1000);
  return { mediaSequence, discontinuitySequence, baseSeconds: seconds - headStartSeconds };
}

/**
 * Nodes of release 0.1.0 do not say where they have got to, so every number comes from the clock, as theirs do. They
 * also drop a mark whose base is negative.
 */
function releasedNumberingOf({ epoch, timestampMs, position }: PublishStart): Numbering {
  // This gains two a second, so it is always past the media time that an earlier publish has reached.
  const count = countAt(epoch, MS_PER_COUNT);
  const { seconds, ...counters } = furthest(
    { mediaSequence: countAt(epoch, RELEASED_MS_PER_SEGMENT), discontinuitySequence: count, seconds: count },
    position,
  );
  return { ...counters, baseSeconds: Math.max(seconds - Math.floor(timestampMs / 1000), 0) };
}

function countAt(epoch: number, msPerCount: number): number {
  return Math.floor(Math.max(epoch / 1000 - CLOCK_START_MS, 0) / msPerCount);
}
