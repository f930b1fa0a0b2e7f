/** How far behind live a viewer is, and how long it waits for pictures. */
import type { NumberedFrame, NumberedPublisher, NumberedViewer } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { RTT_MS } from './conditions.ts';

/** A tick, the link and a keyframe's time on it fit into this. */
export const NEAR_LIVE_MS = 500 + RTT_MS;

/** Waits like `waitFor`, but gives false when time runs out, so that the test can still report its figures. */
export const happens = (condition: () => unknown, withinMs: number): Promise<boolean> =>
  waitFor('a condition', condition, withinMs).then(
    () => true,
    () => false,
  );

export const delayMs = (publisher: NumberedPublisher, frame: NumberedFrame) =>
  frame.arrivedMs - publisher.dueMs(frame.number);

/** The age of the newest picture, which goes on growing while none arrives. */
export const behindMs = (publisher: NumberedPublisher, viewer: NumberedViewer) =>
  performance.now() - publisher.dueMs(viewer.frames.findLast(({ kind }) => kind === 'video')?.number ?? 0);

/** From `sinceMs` until now. A pause that has not ended counts. */
export function timingOf(publisher: NumberedPublisher, viewer: NumberedViewer, sinceMs: number) {
  const delayOf = (frame: NumberedFrame) => delayMs(publisher, frame);
  const frames = viewer.frames.filter(({ arrivedMs }) => arrivedMs > sinceMs);
  const newestDelayMs = performance.now() - publisher.dueMs(viewer.frames.at(-1)?.number ?? 0);
  const waitingMs = performance.now() - (viewer.pictures().at(-1)?.arrivedMs ?? sinceMs);
  return {
    pauseMs: Math.max(viewer.longestPauseMs(sinceMs), waitingMs),
    worstDelayMs: Math.max(newestDelayMs, ...frames.map(delayOf)),
    finalDelayMs: newestDelayMs,
  };
}
