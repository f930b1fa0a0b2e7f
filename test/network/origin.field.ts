import { beforeAll, describe, expect, test } from 'vitest';
import { GOP_MS, ROUTES, targetMs } from './conditions.ts';
import { type Origin, type Sites, startSites } from './kit/sites.ts';
import { FULL_WINDOW_GOPS, startShow } from './show.ts';

async function vanish(origin: Origin): Promise<void> {
  await origin.host.vanish();
  await origin.kill();
}

const EVENTS = [
  { event: 'the origin drains', pauseMs: 1000, cause: (origin: Origin) => origin.stop(40_000) },
  { event: 'the origin is killed', pauseMs: 2000, cause: (origin: Origin) => origin.kill() },
  { event: "the origin's machine vanishes", pauseMs: 4000, cause: vanish },
];

let sites: Sites;
beforeAll(async () => {
  sites = await startSites({ origins: 2 });
});

for (const { event, pauseMs, cause } of EVENTS) {
  describe(event, { timeout: 240_000 }, () => {
    for (const route of ROUTES) {
      test(route.name, async () => {
        const show = await startShow(sites, { ...route, ageInGops: FULL_WINDOW_GOPS });
        await cause(show.origin);
        await show.catchesUp(GOP_MS, 30_000);

        const outcome = await show.finish();
        show.expectNothingLost(outcome);
        show.expectNobodyClosed();
        expect(outcome.pauseMs, 'the pause').toBeLessThanOrEqual(targetMs(pauseMs));
      });
    }
  });
}
