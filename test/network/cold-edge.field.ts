import { beforeAll, describe, expect, test } from 'vitest';
import { enter, listing } from '../hls/client.fixture.ts';
import type { Member } from '../kit/headwater.ts';
import { playNumbered } from '../kit/numbered.ts';
import { GOP_MS, ROUTES, type Route, targetMs } from './conditions.ts';
import { type Sites, startSites } from './kit/sites.ts';
import { seconds } from './report.ts';
import { FULL_WINDOW_GOPS, type Show, startShow } from './show.ts';
import { happens, timingOf } from './timing.ts';

const PICTURE_MS = targetMs(2000);
const PLAYLIST_MS = targetMs(6000);
/** An undisturbed link has gaps of nearly this: a tick, a keyframe's time on the wire, and BBR's probe of the delay. */
const NO_PAUSE_MS = targetMs(750);
const PATIENCE_MS = 15_000;

let sites: Sites;
let coldEdge: Member;
beforeAll(async () => {
  // In a push, the first far edge has the encoder.
  sites = await startSites({ farEdges: 2 });
  coldEdge = sites.far[1];
});

const startWatchedShow = (route: Route) =>
  startShow(sites, { ...route, watchedEdges: sites.near, ageInGops: FULL_WINDOW_GOPS });

async function expectInTime(show: Show, what: string, allowedMs: number, askedMs: number, hasCome: () => unknown) {
  const tookMs = (await happens(hasCome, PATIENCE_MS)) ? performance.now() - askedMs : Number.POSITIVE_INFINITY;
  show.report.add(Number.isFinite(tookMs) ? `${what} after ${seconds(tookMs)}` : `no ${what}`);
  expect.soft(tookMs, `the wait for the ${what}`).toBeLessThanOrEqual(allowedMs);
}

/** One that lists a segment. */
function expectPlaylist(show: Show): Promise<void> {
  const fetchPlaylist = () => enter(coldEdge.httpUrl(`${show.path}.m3u8`)).then((url) => listing(url));
  return expectInTime(show, 'HLS playlist', PLAYLIST_MS, performance.now(), fetchPlaylist);
}

async function expectOthersUndisturbed(show: Show): Promise<void> {
  const outcome = await show.finish();
  show.expectNothingLost(outcome);
  show.expectNobodyClosed();
  expect.soft(outcome.pauseMs, 'the pause on the near edge').toBeLessThanOrEqual(NO_PAUSE_MS);
}

describe('a cold far edge, RTMP first', { timeout: 240_000 }, () => {
  for (const route of ROUTES) {
    test(route.name, async () => {
      const show = await startWatchedShow(route);
      const askedMs = performance.now();
      const viewer = await playNumbered(coldEdge.url(show.path));
      await expectInTime(show, 'RTMP picture', PICTURE_MS, askedMs, () => viewer.pictures().length > 0);

      // HLS needs older frames, which must not hold up the live ones on the same link.
      const hlsAskedMs = performance.now();
      await expectPlaylist(show);
      await show.runFor(2 * GOP_MS);
      const { pauseMs } = timingOf(show.publisher, viewer, hlsAskedMs);
      show.report.add(`then a pause of ${seconds(pauseMs)} on the far edge`);
      expect.soft(pauseMs, 'the pause on the far edge').toBeLessThanOrEqual(NO_PAUSE_MS);
      expect.soft(viewer.flaws()).toEqual([]);
      await expectOthersUndisturbed(show);
    });
  }
});

describe('a cold far edge, HLS first', { timeout: 240_000 }, () => {
  for (const route of ROUTES) {
    test(route.name, async () => {
      const show = await startWatchedShow(route);
      await expectPlaylist(show);
      await show.runFor(GOP_MS);
      await expectOthersUndisturbed(show);
    });
  }
});
