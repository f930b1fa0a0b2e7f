import { expect } from 'vitest';
import { GOP_MS, targetMs } from './conditions.ts';
import type { Link } from './kit/link.ts';
import { seconds } from './report.ts';
import type { Show } from './show.ts';
import { NEAR_LIVE_MS } from './timing.ts';

/** The share of a link's rate that is left for media, after headers and BBR's probing. */
const USABLE_SHARE = 0.9;
/** For TCP to find the link's rate again. */
const RAMP_UP_MS = 3000;

/** Takes the link down, and checks all that must hold in any outage. */
export async function expectToRideOut(show: Show, link: Link, ratio: number, outageMs: number, watchedMs = 0) {
  const allowedPauseMs = targetMs(outageMs + 2500);
  const spare = Math.max(ratio * USABLE_SHARE - 1, (ratio - 1) / 2);
  const timeToWorkOffMs = (delayMs: number) => targetMs(RAMP_UP_MS) + Math.max(0, delayMs - NEAR_LIVE_MS) / spare;

  await link.outage(outageMs);
  const patienceMs = allowedPauseMs - outageMs + timeToWorkOffMs(allowedPauseMs + NEAR_LIVE_MS);
  const hasCaughtUp = await show.catchesUp(GOP_MS, patienceMs);
  const elapsedMs = performance.now() - show.startMs;

  if (watchedMs > elapsedMs) await show.runFor(watchedMs - elapsedMs);
  const outcome = await show.finish();
  const catchUpMs = elapsedMs - outcome.pauseMs;
  const allowedMs = timeToWorkOffMs(outcome.worstDelayMs);
  show.report.add(hasCaughtUp ? `caught up in ${seconds(catchUpMs)} of ${seconds(allowedMs)}` : 'did not catch up');

  show.expectNothingLost(outcome);
  show.expectNobodyClosed();
  expect.soft(outcome.pauseMs, 'the pause').toBeLessThanOrEqual(allowedPauseMs);
  expect.soft(hasCaughtUp, 'the viewers are near live again').toBe(true);
  expect.soft(catchUpMs, 'the time to catch up').toBeLessThanOrEqual(allowedMs);
  return outcome;
}
