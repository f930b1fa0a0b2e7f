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
 * Counters for a publish when nobody remembers where the last one ended. They rise with the clock faster than a live
 * publish uses them up: it would have to average 100 segments, or 2 discontinuities, a second to overtake them.
 */
export function countersAt(wallClockMs: number): Counters {
  const elapsedMs = Math.max(wallClockMs - EPOCH_MS, 0);
  return {
    mediaSequence: Math.floor(elapsedMs / MS_PER_SEGMENT),
    discontinuitySequence: Math.floor(elapsedMs / MS_PER_DISCONTINUITY),
  };
}
