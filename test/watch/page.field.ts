import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { beforeAll, expect, test } from 'vitest';
import { launchBrowser } from '../kit/browser.ts';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { startServe } from '../kit/headwater.ts';
import { listen } from '../kit/listen.ts';
import { startProcess } from '../kit/process.ts';
import { needSystemPackages } from '../kit/system-packages.ts';
import { waitFor } from '../kit/wait.ts';
import { openPage, startCounting } from './page.fixture.ts';

await needSystemPackages('firefox-esr');

let server;
let browser;
let clip;
beforeAll(async () => {
  const settings = { GRACE_MS: 1000, HLS_WAIT_MS: 4000, FRAME_ORIGINS: 'http://localhost:1' };
  [server, browser, clip] = await Promise.all([startServe(settings), launchBrowser(), makeClip({ seconds: 60 })]);
});

const publish = (path) => publishWithFfmpeg(clip, server.url(path), { loop: true });

/** A site of someone else's. It gives `html` to any GET, and keeps what is posted. */
async function startSite(html) {
  const posted = [];
  const site = createServer(async (request, response) => {
    if (request.method === 'POST') posted.push(JSON.parse(await text(request)));
    response.writeHead(200, { 'content-type': 'text/html' }).end(html);
  });
  return { posted, url: `http://127.0.0.1:${await listen(site)}/` };
}

test('it waits for a show, says when that has ended, and starts again', async () => {
  const viewer = await openPage(browser, server.httpUrl('live/again.html'));
  expect((await viewer.shows('waiting')).notice).toContain('The show has not begun');
  const first = publish('live/again');
  await viewer.watch(60);
  await first.stop();
  expect((await viewer.shows('ended')).notice).toContain('The show has ended');
  publish('live/again');
  await viewer.shows('playing');
  expect(await viewer.watch(60)).toMatchObject({ way: 'hls.js', notice: '' });
  expect(viewer.complaints).toEqual([]);
});

test('it says when a token is missing, wrong or has expired', async () => {
  await server.api.put('/v1/apps/paid', { playAuth: 'token' });
  publish('paid/show');
  const noticeWith = async (query) => {
    const viewer = await openPage(browser, `http://127.0.0.1:${server.apiPort}/play/paid/show.html${query}`);
    return viewer.shows('refused');
  };
  expect((await noticeWith('')).notice).toContain('The link has no token');
  expect((await noticeWith('?token=x')).notice).toContain('This link is not valid');
  const { token } = await server.api.post('/v1/tokens', { path: 'paid/show', expiresIn: 10 });
  const expired = await noticeWith(`?token=${token}`);
  expect(expired).toMatchObject({ notice: expect.stringContaining('This link has expired') });
  expect(expired.states).toContain('playing');
});

test('a name stays text', async () => {
  const path = 'live/<img src=x onerror=alert(1)>é "&/b';
  const viewer = await openPage(browser, server.httpUrl(`${path.split('/').map(encodeURIComponent).join('/')}.html`));
  expect((await viewer.shows('waiting')).notice).toContain(path);
  expect([await viewer.page.title(), viewer.complaints]).toEqual([path, []]);
});

test.each([
  ['has no MediaSource', () => delete window.MediaSource],
  ['refuses what hls.js gives it', () => Object.assign(MediaSource, { isTypeSupported: () => false })],
])("it uses the browser's own HLS if that %s", async (name, prepare) => {
  const path = `live/native${name.length}`;
  publish(path);
  const viewer = await openPage(browser, server.httpUrl(`${path}.html`), { prepare });
  expect(await viewer.watch(60)).toMatchObject({ way: 'native', state: 'playing' });
});

test('a site that is not allowed cannot frame the page, but any site can embed the script', async () => {
  publish('live/embedded');
  const site = await startSite(`<iframe src="${server.httpUrl('live/embedded.html')}"></iframe>
    <script type="module" src="${server.httpUrl('player.js')}"></script><headwater-player path="live/embedded">`);
  const viewer = await openPage(browser, site.url);
  await viewer.watch(60);
  expect(viewer.complaints).toEqual([expect.stringContaining("frame-ancestors 'self' http://localhost:1")]);

  await viewer.page.evaluate(() => document.querySelector('headwater-player').remove());
  const viewers = async () => (await server.api.get('/v1/streams/live/embedded')).viewers;
  await waitFor('the player to stop asking', async () => (await viewers()) === 0, 30_000);
});

test('it plays in Firefox, muted where sound is forbidden', async () => {
  const open = await startServe({ FRAME_ORIGINS: '*' });
  publishWithFfmpeg(clip, open.url('live/fox'), { loop: true });
  publishWithFfmpeg(clip, open.url('live/framed'), { loop: true });
  const site = await startSite(`<headwater-player path="live/fox"></headwater-player>
    <iframe src="${open.httpUrl('live/framed.html')}"></iframe>
    <script type="module">
      await import('${open.httpUrl('player.js')}');
      (${startCounting})();
      const { video } = document.querySelector('headwater-player');
      setInterval(() => fetch('/', { method: 'POST', body: JSON.stringify({ ...look(), muted: video.muted }) }), 500);
    </script>`);
  // Firefox calls home whatever its settings, so all but loopback goes to a proxy that is not there.
  const profile = temporaryFolder();
  const env = { HOME: profile, all_proxy: 'http://127.0.0.1:1', no_proxy: '127.0.0.1' };
  startProcess('firefox-esr', ['--headless', '--no-remote', '--profile', profile, site.url], { env });
  const seen = await waitFor('pictures', () => site.posted.find(({ pictures }) => pictures > 90), 60_000);
  expect(seen).toMatchObject({ way: 'hls.js', state: 'playing', muted: true });
  // The page itself, under its security policy, is out of the site's reach. It shows in what it has fetched.
  const fetched = async () => (await open.api.get('/v1/sessions?path=live/framed&protocol=hls')).items[0]?.bytes ?? 0;
  const before = await waitFor('the framed page to fetch media', fetched);
  await waitFor('it to go on', async () => (await fetched()) > 3 * before, 40_000);
});
