import type { Segment } from './segment.ts';

/** Chromium's own player fails for good on a first playlist that has fewer. */
export const FIRST_SEGMENTS = 3;
/** Time for a player to fetch its first media playlist, before that gains a fourth segment. */
const HEAD_START_MS = 1500;

/**
 * A viewer's own view of the playlist, for when a player that chose its start might find no keyframe there. Not all
 * players obey EXT-X-START, so the playlist at first holds only the three segments from a keyframe on. It then runs
 * that far behind for good, because players skip segments when many come at once.
 */
export interface TimeShift {
  /** Of the first segment. */
  readonly mediaSequence: number;
  /** How long after its end, by its program date, a segment is listed. So the rest still comes if the encoder leaves. */
  readonly delayMs: number;
}

/** Where a new viewer starts. */
export interface Start {
  /** How many whole segments there are from the keyframe on, up to `FIRST_SEGMENTS`. */
  readonly segments: number;
  /** Undefined if every segment that a player may choose begins with a keyframe. */
  readonly shift: TimeShift | undefined;
}

/**
 * Players start three segments or three target durations from the end, or in the open segment if they have low
 * latency. Many fail if that segment has no keyframe, or if a track comes or goes after it.
 */
export function findStart(listed: readonly Segment[], nowMs: number): Start | undefined {
  const newest = listed.at(-1);
  if (!newest) return undefined;
  const kindsOf = ({ tracks }: Segment) => tracks.map(({ codec }) => codec).join();
  const alike = listed.slice(listed.findLastIndex((segment) => kindsOf(segment) !== kindsOf(newest)) + 1);
  const closed = alike.filter(({ isClosed }) => isClosed);
  const isStart = (segment: Segment) => segment.isIndependent && !segment.isStub;
  const first = closed.slice(0, 1 - FIRST_SEGMENTS).findLast(isStart) ?? closed.find(isStart);
  if (!first) return undefined;

  const segments = Math.min(closed.length - closed.indexOf(first), FIRST_SEGMENTS);
  const isSafe = (segment: Segment) => alike.includes(segment) && segment.isIndependent;
  if (withinReach(listed).every(isSafe)) return { segments, shift: undefined };
  const fourth = listed[listed.indexOf(first) + FIRST_SEGMENTS] ?? newest;
  const delayMs = Math.round(nowMs - endDateMsOf(fourth)) + (segments < FIRST_SEGMENTS ? 0 : HEAD_START_MS);
  return { segments, shift: { mediaSequence: first.mediaSequence, delayMs } };
}

/**
 * A start at the oldest keyframe within `leadMs` of the end, with all that follows listed at once. Undefined if that
 * gives no more than the usual three segments.
 */
export function findEarlyStart(listed: readonly Segment[], leadMs: number, nowMs: number): TimeShift | undefined {
  const newest = listed.at(-1);
  const first = listed.find(
    (each) => each.isIndependent && newest && endDateMsOf(newest) - each.mark.wallClockMs <= leadMs,
  );
  if (!newest || !first || newest.mediaSequence - first.mediaSequence <= FIRST_SEGMENTS) return undefined;
  return { mediaSequence: first.mediaSequence, delayMs: Math.round(nowMs - endDateMsOf(newest)) - leadMs };
}

/** The whole segments that a time-shifted viewer is shown. */
export function shifted(listed: readonly Segment[], { mediaSequence, delayMs }: TimeShift, nowMs: number): Segment[] {
  const firstAt = listed.findIndex((each) => each.mediaSequence === mediaSequence && each.isClosed);
  const own = listed.slice(Math.max(firstAt, 0));
  const isDue = (segment: Segment) => segment.isClosed && endDateMsOf(segment) + delayMs <= nowMs;
  let shownMs = 0;
  const count = own.findIndex((segment, index) => {
    // A playlist that has lost its head must last three target durations, even if the window has shrunk.
    const isNeeded = index < FIRST_SEGMENTS || (firstAt < 0 && shownMs < 3 * segment.mark.targetDurationMs);
    shownMs += segment.durationMs;
    return !(isNeeded ? segment.isClosed : isDue(segment));
  });
  const shown = count < 0 ? own : own.slice(0, count);
  // video.js repeats a new init section, and so drops pictures, until two segments come at once.
  const mark = shown.at(-1)?.mark;
  const isAlone =
    shown.length > FIRST_SEGMENTS && (mark?.isDiscontinuous || mark?.changesSound) && Number.isFinite(nowMs);
  return isAlone ? shown.slice(0, -1) : shown;
}

function endDateMsOf({ mark, durationMs }: Segment): number {
  return mark.wallClockMs + durationMs;
}

/** The last segments, among which any player will start. */
function withinReach(listed: readonly Segment[]): Segment[] {
  const reached: Segment[] = [];
  let [count, durationMs] = [0, 0];
  for (const segment of listed.toReversed()) {
    if (count >= FIRST_SEGMENTS && durationMs > FIRST_SEGMENTS * segment.mark.targetDurationMs) break;
    reached.push(segment);
    if (segment.isClosed) [count, durationMs] = [count + 1, durationMs + segment.durationMs];
  }
  return reached;
}
