import { beforeAll, describe, expect, test } from 'vitest';
import type { Member } from '../kit/headwater.ts';
import { DIRECTIONS, GOP, GOP_MS, linkOf } from './conditions.ts';
import { type Sites, startSites } from './kit/sites.ts';
import { startShow } from './show.ts';

const NARROW_RATIO = 0.7;
const MAX_DELAY_MS = 6000;
/** Long enough for a link that sheds nothing to fall well past the greatest delay. */
const NARROW_MS = (1.25 * MAX_DELAY_MS) / (1 - NARROW_RATIO);
const SHED_FRAMES = 'headwater_link_shed_frames_total';

/** The pictures that follow a gap, and cannot be decoded because they are not keyframes. */
function undecodable(lost: readonly number[], last: number): number[] {
  const gaps = new Set(lost);
  return lost.map((number) => number + 1).filter((next) => next <= last && !gaps.has(next) && next % GOP !== 0);
}

let sites: Sites;
beforeAll(async () => {
  sites = await startSites();
});

describe('the link is narrower than the stream', { timeout: 240_000 }, () => {
  test.each(DIRECTIONS)('%s', async (direction) => {
    const show = await startShow(sites, { direction, ratio: 2 });
    const [sender, receiver] = direction === 'push' ? [sites.far[0], show.origin] : [show.origin, sites.far[0]];
    // A missing metric fails below, after the figures have been taken.
    const shedBefore = await sender.metric(SHED_FRAMES).catch(() => 0);

    await sites.link.set(linkOf(NARROW_RATIO));
    await show.runFor(NARROW_MS);
    const { warnings } = await sites.api.get(`/v1/streams/${show.path}`);
    const { lost, last, worstDelayMs, pauseMs } = await show.finish();

    show.expectNobodyClosed();
    expect.soft(worstDelayMs, 'the delay').toBeLessThan(MAX_DELAY_MS);
    expect.soft(pauseMs, 'the longest time without a picture').toBeLessThan(MAX_DELAY_MS + GOP_MS);
    for (const { name, video, audio } of lost) {
      expect.soft(audio.length, `sound lost by ${name}`).toBe(0);
      expect.soft(undecodable(video, last), `pictures without their keyframe in ${name}`).toEqual([]);
    }

    const warnsOf = (node: Member, other: Member) =>
      show.report.warningsOf(node).some((line) => line.includes('link') && new RegExp(`${other.id}\\b`).test(line));
    expect.soft(warnsOf(sender, receiver) || warnsOf(receiver, sender), 'a log line names the link').toBe(true);
    expect.soft(warnings).toEqual([{ code: 'narrow-link', message: expect.stringContaining(sender.id) }]);
    expect.soft(warnings).toEqual([{ code: 'narrow-link', message: expect.stringContaining(receiver.id) }]);
    expect(await sender.metric(SHED_FRAMES), SHED_FRAMES).toBeGreaterThan(shedBefore);
  });
});
