import { beforeAll, describe, test } from 'vitest';
import { OUTAGE_SECONDS, ROUTES } from './conditions.ts';
import { type Sites, startSites } from './kit/sites.ts';
import { expectToRideOut } from './outage.ts';
import { startShow } from './show.ts';

let sites: Sites;
beforeAll(async () => {
  sites = await startSites({ origins: 2 });
});

describe.each(OUTAGE_SECONDS)('the link is down for %s s', { timeout: 240_000 }, (outageSeconds) => {
  for (const route of ROUTES) {
    test(route.name, async () => {
      const show = await startShow(sites, route);
      await expectToRideOut(show, sites.link, route.ratio, outageSeconds * 1000);
    });
  }
});
