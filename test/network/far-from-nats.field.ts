import { beforeAll, expect, test } from 'vitest';
import { FPS, playNumbered, publishNumbered } from '../kit/numbered.ts';
import { ENCODER, linkOf } from './conditions.ts';
import { type Sites, startSites } from './kit/sites.ts';
import { seconds, startReport } from './report.ts';
import { happens } from './timing.ts';

/** Many times what it takes to be declared dead. */
const WATCHED_MS = 20_000;
const PUBLISHERS = 3;
const PATIENCE_MS = 20_000;

let sites: Sites;
beforeAll(async () => {
  sites = await startSites({ shape: { ...linkOf(15), rttMs: 800, lossPercent: 1 } });
});

test('a node 800 ms from NATS, with 1% loss, plays, takes publishers and is not declared dead', async () => {
  const report = startReport(sites.members());
  const [[near], [far]] = [sites.near, sites.far];
  const startMs = performance.now();

  /** Publishes on one edge, and expects two seconds of it on the other. */
  async function expectCarried(name: string, from: typeof near, to: typeof near, encoder = {}): Promise<void> {
    const askedMs = performance.now();
    try {
      await publishNumbered(from.url(`live/${name}`), encoder);
      const viewer = await playNumbered(to.url(`live/${name}`));
      const plays = await happens(() => viewer.pictures().length >= 2 * FPS, PATIENCE_MS);
      if (!plays) throw new Error(`${viewer.pictures().length} pictures came`);
      report.add(`${name} after ${seconds(viewer.pictures()[0].arrivedMs - askedMs)}`);
      expect.soft(viewer.flaws()).toEqual([]);
    } catch (error) {
      report.add(`${name} failed`);
      expect.soft(error, name).toBeUndefined();
    }
  }

  const pushes = async () => {
    for (let number = 1; number <= PUBLISHERS; number++) await expectCarried(`push${number}`, far, near);
  };
  await Promise.all([expectCarried('pull', near, far, ENCODER), pushes()]);

  const deaths = () => sites.control.metric('headwater_dead_nodes_total');
  await happens(deaths, Math.max(0, startMs + WATCHED_MS - performance.now()));
  report.add(`declared dead ${await deaths()} times`);
  expect.soft(await deaths(), 'nodes declared dead').toBe(0);
  expect((await far.ops('/readyz')).status).toBe(200);
});
