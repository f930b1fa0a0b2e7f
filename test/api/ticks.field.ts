/** Apps with ticks of their own in one cluster, timed from the encoder to viewers on every node. */
import { createServer } from 'node:http';
import { beforeAll, describe, expect, test } from 'vitest';
import { expectWhole, type Stage, startStage } from '../faults/stage.ts';
import { releasedBuild } from '../kit/builds.ts';
import { playFlv } from '../kit/flv-viewer.ts';
import { COMMAND, startServe } from '../kit/headwater.ts';
import { listen } from '../kit/listen.ts';
import { FPS, findNumbered, playNumbered, publishNumbered } from '../kit/numbered.ts';
import { runOrThrow } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';

const released = await releasedBuild();
const TICKS = { auction: 0, concert: 1000 };
/** The median delay is half a tick, and whatever the machine adds. None of these overlap. */
const DELAYS_MS = { 0: [0, 35], 100: [35, 150], 1000: [400, 700] };

/** Times the next two seconds of pictures. */
async function expectTick(tickMs, publisher, viewers) {
  const [first, end] = [publisher.sent(), publisher.sent() + 2 * FPS];
  for (const viewer of viewers) {
    await viewer.waitForFrame(end);
    const pictures = viewer.pictures().filter(({ number }) => number >= first && number < end);
    const delaysMs = pictures.map(({ number, arrivedMs }) => arrivedMs - publisher.dueMs(number));
    const medianMs = delaysMs.sort((a, b) => a - b)[FPS];
    expect(medianMs, `the delay at a tick of ${tickMs} ms`).toBeGreaterThan(DELAYS_MS[tickMs][0]);
    expect(medianMs, `the delay at a tick of ${tickMs} ms`).toBeLessThan(DELAYS_MS[tickMs][1]);
    expect(viewer.flaws()).toEqual([]);
  }
}

async function startTicking() {
  const stage = await startStage({ origins: 2, edges: [{ REGION: 'in' }, {}] });
  for (const [app, tickMs] of Object.entries(TICKS)) await stage.api.put(`/v1/apps/${app}`, { tickMs });
  return stage;
}

describe('in one cluster', () => {
  let stage: Stage;
  beforeAll(async () => {
    stage = await startTicking();
  });

  test('each app has its own delay, on every node and at the far end of a restream', async () => {
    const target = await startServe({ TICK_MS: 0 });
    const shows = Object.entries({ ...TICKS, live: 100 }).map(async ([app, tickMs]) => {
      const path = `${app}/show`;
      await stage.api.post('/v1/restreams', { path, url: target.url(path) });
      const publisher = await stage.publish(stage.edges[0], 'main', path);
      await expectTick(tickMs, publisher, await stage.watch([...stage.edges, await stage.ownerOf(path), target], path));
      expect((await stage.api.get(`/v1/streams/${path}`)).warnings).toEqual([]);
    });
    await Promise.all(shows);
  });

  test('FLV viewers are written by the same tick', async () => {
    const picturesBehind = Object.keys(TICKS).map(async (app) => {
      const publisher = await stage.publish(stage.edges[0], 'main', `${app}/flv`);
      await stage.watch([stage.edges[1]], `${app}/flv`);
      const viewer = await playFlv(stage.edges[1].httpUrl(`${app}/flv.flv`));
      await viewer.waitForPictures(1);
      const behind: number[] = [];
      await waitFor('four seconds of pictures', () => {
        behind.push(publisher.sent() - findNumbered(viewer.pictures().at(-1).data)[0].number);
        return publisher.sent() > 4 * FPS;
      });
      return behind.sort((a, b) => a - b)[behind.length >> 1];
    });
    const [auction, concert] = await Promise.all(picturesBehind);
    expect(auction).toBeLessThanOrEqual(2);
    expect(concert).toBeGreaterThan(FPS / 3);
  });

  test('a stream that its key or a webhook has renamed has the tick of the app that it ends up in', async () => {
    const port = await listen(createServer((_, response) => response.writeHead(302, { location: 'public' }).end()));
    await stage.api.patch('/v1/apps/concert', { webhooks: { format: 'nginx', onPublish: `http://127.0.0.1:${port}` } });
    const { key } = await stage.api.post('/v1/keys', { path: 'concert/private' });
    const publisher = await stage.publish(stage.edges[0], 'main', `auction/${key}`);
    await expectTick(1000, publisher, await stage.watch(stage.edges, 'concert/public'));
    await stage.api.put('/v1/apps/concert', { tickMs: 1000 });
  });

  test('a change applies to a live stream, and loses no frame', async () => {
    const env = {
      HEADWATER_API_URL: stage.api.baseUrl(),
      HEADWATER_API_TOKEN: String(stage.controls[0].variables.API_TOKEN),
    };
    const ctl = (line) => runOrThrow(process.execPath, [COMMAND, 'ctl', ...line.split(' ')], { env });
    const publisher = await stage.publish(stage.edges[0], 'main', 'changing/show');
    const viewers = await stage.watch(stage.edges, 'changing/show');
    for (const tickMs of [0, 1000, 0]) {
      await ctl(`apps set changing tickMs=${tickMs}`);
      await expectTick(tickMs, publisher, viewers);
    }
    expect(await ctl('apps list')).toMatch(/^changing .* 0 ms$/m);
    await stage.api.request('DELETE', '/v1/apps/changing');
    await expectTick(100, publisher, viewers);
  });

  test('at the longest tick, an encoder that comes straight back is let in, and a second one is not', async () => {
    let publisher = await stage.publish(stage.edges[0], 'main', 'concert/back');
    for (const node of [stage.edges[0], stage.origins[0], stage.origins[1]]) {
      await waitFor('it to be read by ticks alone', () => publisher.sent() > 1.2 * FPS);
      publisher.close();
      publisher = await stage.publish(node, 'main', 'concert/back');
    }
    await expect(stage.publish(stage.edges[1], 'rival', 'concert/back')).rejects.toThrow('already being published');
  });
});

test('no frame is lost at either end of the range when one origin is killed, and then another freezes', async () => {
  const stage = await startTicking();
  const shows = await Promise.all(
    Object.keys(TICKS).map(async (app) => ({
      publisher: await stage.publish(stage.edges[0], 'main', `${app}/show`),
      viewers: await stage.watch(stage.edges, `${app}/show`),
      path: `${app}/show`,
    })),
  );
  for (const { path } of shows) {
    for (const signal of ['SIGKILL', 'SIGSTOP'] as const) {
      const owner = await stage.ownerOf(path);
      owner.signal(signal);
      await Promise.all(shows.map(({ publisher, viewers }) => expectWhole(publisher, viewers)));
      await owner.kill();
      await stage.add('origin');
    }
  }
});

test('serve follows it too', async () => {
  const serve = await startServe();
  await serve.api.put('/v1/apps/auction', { tickMs: 0 });
  const publisher = await publishNumbered(serve.url('auction/show'));
  await expectTick(0, publisher, [await playNumbered(serve.url('auction/show'))]);
});

test("the release's nodes and control carry such streams, and its edge keeps its own tick for encoders", async () => {
  const stage = await startStage({ origins: 1, edges: [{ REGION: 'old' }], command: released.command });
  const control = await stage.add('control', {}, COMMAND);
  await control.api.put('/v1/apps/auction', { tickMs: 0 });
  await control.stop();
  // It has the field from the release's control, or from the release's nodes.
  const edge = await stage.add('edge', {}, COMMAND);
  for (const [tickMs, ingest] of [
    [0, edge],
    [100, stage.edges[0]],
  ] as const) {
    const publisher = await stage.publish(ingest, 'main', `auction/${tickMs}`);
    await expectTick(tickMs, publisher, await stage.watch(stage.nodes(), `auction/${tickMs}`));
  }
});
