import { expect, test } from 'vitest';
import { startNats } from '../kit/nats.ts';
import { FPS } from '../kit/numbered.ts';
import { startProxy } from '../kit/proxy.ts';
import { waitFor } from '../kit/wait.ts';
import { expectWhole, startStage } from './stage.ts';

/** A show whose second edge reaches NATS through a proxy. */
async function startShow(secondEdge = {}) {
  const nats = await startNats();
  const proxy = await startProxy(nats.port);
  const edges = [{}, { NATS_URL: `nats://127.0.0.1:${proxy.port}`, ...secondEdge }];
  const stage = await startStage({ edges, variables: { NATS_URL: nats.url } });
  const publisher = await stage.publish(stage.origins[0]);
  const viewers = await stage.watch(stage.edges);
  async function expectReadyFor(seconds) {
    for (let half = 0; half < 2 * seconds; half++) {
      await viewers[0].waitForFrame(publisher.sent() + FPS / 2);
      for (const node of stage.nodes()) expect((await node.ops('/readyz')).status, node.id).toBe(200);
    }
  }
  return { ...stage, nats, proxy, publisher, viewers, expectReadyFor };
}

test.each([{}, { REGION: 'alone' }])(
  'a node that alone is cut off is unready, and keeps its viewers: %o',
  async (own) => {
    const { edges, proxy, publisher, viewers, expectReadyFor } = await startShow(own);
    // A heartbeat must first have named its neighbours.
    await expectReadyFor(3);
    proxy.cut();
    const isCutOff = async () => (await (await edges[1].ops('/readyz')).text()).includes('cut off');
    await waitFor('the edge to be unready', isCutOff, 20_000);
    expect([await edges[0].metric('headwater_cut_off'), await edges[1].metric('headwater_cut_off')]).toEqual([0, 1]);
    await expectWhole(publisher, viewers);
    expect((await fetch(edges[0].httpUrl('.control'))).status).toBe(404);

    proxy.restore();
    await edges[1].ready();
    expect(await edges[1].metric('headwater_cut_off')).toBe(0);
  },
);

test.each(['NATS', 'Redis', 'control'])('every node stays ready while %s is away, and as it returns', async (name) => {
  const show = await startShow();
  const part = { NATS: show.nats, Redis: show.redis, control: show.controls[0] }[name];
  await part.kill();
  await show.expectReadyFor(10);
  await (name === 'control' ? show.add('control') : part.restart());
  await show.expectReadyFor(8);
});
