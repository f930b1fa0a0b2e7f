import { splitsGop } from './mark.ts';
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
export function findStart(listed: readonly Segment[]): Start | undefined {
  const newest = listed.at(-1);
  if (!newest) return undefined;
  const kindsOf = ({ tracks }: Segment) => tracks.map(({ codec }) => codec).join();
  const alike = listed.slice(listed.findLastIndex((segment) => kindsOf(segment) !== kindsOf(newest)) + 1);
  const closed = alike.filter(({ isClosed }) => isClosed);
  const isStart = (segment: Segment) => segment.isIndependent && !segment.isStub;
  const first = closed.slice(0, 1 - FIRST_SEGMENTS).findLast(isStart) ?? closed.find(isStart);
  if (!first) return undefined;

  const segments = Math.min(closed.length - closed.indexOf(first), FIRST_SEGMENTS);
  // An open segment without a part has yet to show how it begins, but its mark tells.
  const isSafe = (segment: Segment) =>
    alike.includes(segment) && (segment.parts.length > 0 ? segment.isIndependent : !splitsGop(segment.mark));
  if (withinReach(listed).every(isSafe)) return { segments, shift: undefined };
  const afterFourth = listed.slice(listed.indexOf(first) + FIRST_SEGMENTS + 1);
  const delayMs = segments < FIRST_SEGMENTS ? 0 : Math.round(durationMsOf(afterFourth)) + HEAD_START_MS;
  return { segments, shift: { mediaSequence: first.mediaSequence, delayMs } };
}

/** The whole segments that a time-shifted viewer is shown. */
export function shifted(listed: readonly Segment[], { mediaSequence, delayMs }: TimeShift): Segment[] {
  const firstAt = listed.findIndex((each) => each.mediaSequence === mediaSequence && each.isClosed);
  const own = listed.slice(Math.max(firstAt, 0));
  const totalMs = durationMsOf(own);
  let endMs = 0;
  return own.filter(({ isClosed, durationMs, mark }, index) => {
    // A playlist that has lost its head must last three target durations, even if the window has shrunk.
    const isNeeded = index < FIRST_SEGMENTS || (firstAt < 0 && endMs < 3 * mark.targetDurationMs);
    endMs += durationMs;
    return isClosed && (isNeeded || totalMs - endMs >= delayMs);
  });
}

function durationMsOf(segments: readonly Segment[]): number {
  return segments.reduce((sum, { durationMs }) => sum + durationMs, 0);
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
