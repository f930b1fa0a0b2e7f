/** The watch page outlives its edge. A reload would lose the page's counters, and so fail these tests. */
import { beforeAll, expect, test } from 'vitest';
import { launchBrowser } from '../kit/browser.ts';
import { startCluster } from '../kit/cluster.ts';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { waitFor } from '../kit/wait.ts';
import { openPage } from './page.fixture.ts';

const MAX_STILL_MS = 2000;
const PAGE = 'live/show.html';

/** The encoder has an edge of its own in another region, where no viewer is sent while there is a nearer one. */
async function goLive(clip, variables = {}) {
  const edges = [{}, {}, { REGION: 'studio' }];
  const cluster = await startCluster({ origins: 2, edges, variables });
  const publisher = publishWithFfmpeg(clip, cluster.edges[2].url('live/show'), { loop: true });
  const onControl = `http://127.0.0.1:${cluster.controls[0].apiPort}/play/${PAGE}?region=default`;
  return { cluster, publisher, onControl, browser: await launchBrowser() };
}

async function expectUnbroken(viewer, name) {
  const { longestStillMs, skippedSeconds, states } = await viewer.watch(90);
  console.log(`${name}: still for at most ${Math.round(longestStillMs)} ms, over ${viewer.ports.length} edges`);
  expect(longestStillMs).toBeLessThanOrEqual(MAX_STILL_MS);
  expect(skippedSeconds).toBeLessThan(1);
  expect([states.slice(states.indexOf('playing')), viewer.complaints]).toEqual([['playing'], []]);
}

let clip;
beforeAll(async () => {
  clip = await makeClip({ seconds: 120 });
});

test.each([
  ['an edge', ({ cluster }) => cluster.edges[0].httpUrl(PAGE)],
  ['control', ({ onControl }) => onControl],
])('the page from %s plays through the kill of its edge, even with control dead', async (name, urlOf) => {
  const live = await goLive(clip);
  const viewer = await openPage(live.browser, urlOf(live));
  await viewer.watch(60);
  await live.cluster.edges.find(({ httpPort }) => httpPort === viewer.ports[0]).kill();
  await expectUnbroken(viewer, `from ${name}, killed`);
  expect(viewer.ports).toHaveLength(2);

  // Only the encoder's edge is left, and that has the stream without asking anyone.
  await live.cluster.controls[0].kill();
  await live.cluster.edges.find(({ httpPort }) => httpPort === viewer.ports[1]).kill();
  await expectUnbroken(viewer, `from ${name}, killed with control`);
});

test("it plays through the kill of its edge at OBS's default GOP", async () => {
  const { cluster, browser } = await goLive(await makeClip({ seconds: 120, gop: 250 }));
  const viewer = await openPage(browser, cluster.edges[0].httpUrl(PAGE));
  await viewer.watch(300);
  await cluster.edges[0].kill();
  await viewer.watch(360);
  await expectUnbroken(viewer, 'long GOP, killed');
  expect(viewer.ports).toHaveLength(2);
});

test('it plays through a rolling restart, with a token, and leaves each edge before that closes', async () => {
  const { cluster, onControl, browser } = await goLive(clip, { PLAY_AUTH: 'token' });
  await cluster.api.put('/v1/apps/live', { recording: { enabled: true } });
  const { token } = await cluster.api.post('/v1/tokens', { path: 'live/show' });
  const viewer = await openPage(browser, `${onControl}&token=${token}`);
  const failed = [];
  viewer.page.on('requestfailed', (request) => failed.push(request.failure().errorText));
  await viewer.watch(60);

  const [first, second] = cluster.edges.slice(0, 2).sort((edge) => (edge.httpPort === viewer.ports[0] ? -1 : 1));
  const members = { edge: [first, second], origin: [...cluster.origins], control: [...cluster.controls] };
  for (const [role, old] of Object.entries(members)) {
    for (const member of old) {
      await member.stop();
      await cluster.add(role);
      await viewer.watch(30);
    }
  }
  await expectUnbroken(viewer, 'rolling restart');
  expect(viewer.ports.length).toBeGreaterThan(1);
  expect(failed.filter((error) => error !== 'net::ERR_ABORTED')).toEqual([]);
});

test('it leaves an edge that stops answering without closing its connections', async () => {
  const { cluster, browser } = await goLive(clip);
  const viewer = await openPage(browser, cluster.edges[0].httpUrl(PAGE));
  await viewer.watch(60);
  cluster.edges[0].signal('SIGSTOP');
  await waitFor('another edge', () => viewer.ports.length > 1, 20_000).finally(() => cluster.edges[0].kill());
  const { longestStillMs } = await viewer.watch(90);
  console.log(`frozen: still for ${Math.round(longestStillMs)} ms`);
  expect(longestStillMs).toBeLessThan(6000);
});
