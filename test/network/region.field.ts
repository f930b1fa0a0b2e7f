import { beforeAll, describe, expect, test } from 'vitest';
import { OUTAGE_SECONDS, ROUTES } from './conditions.ts';
import { type Sites, startSites } from './kit/sites.ts';
import { expectToRideOut } from './outage.ts';
import { startShow } from './show.ts';

/** One copy, with room for packet headers, heartbeats, and what was in flight when the link went down. */
const ONCE = 1.25;
/** Past the time at which a region would settle on another puller, and long beside what a wide link has in flight. */
const WATCHED_MS = 12_000;

let sites: Sites;
beforeAll(async () => {
  sites = await startSites({ nearEdges: 3, farEdges: 3 });
});

describe.each(OUTAGE_SECONDS)('three edges in the region, down for %s s', { timeout: 240_000 }, (outageSeconds) => {
  for (const route of ROUTES) {
    test(route.name, async () => {
      const show = await startShow(sites, route);
      const { crossings } = await expectToRideOut(show, sites.link, route.ratio, outageSeconds * 1000, WATCHED_MS);
      expect.soft(crossings, 'copies of the stream on the link').toBeLessThan(ONCE);

      const { nodes } = await sites.api.get(`/v1/streams/${show.path}`);
      const watchedRegion = route.direction === 'push' ? 'near' : 'far';
      const pullers = nodes.filter(({ region, upstream }) => region === watchedRegion && upstream === show.origin.id);
      expect(pullers, 'edges that pull from the origin').toHaveLength(1);
    });
  }
});
