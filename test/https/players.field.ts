import { createRequire } from 'node:module';
import { beforeAll, expect, test } from 'vitest';
import { launchBrowser } from '../kit/browser.ts';
import { makeCertificates } from '../kit/certificates.ts';
import { startCluster } from '../kit/cluster.ts';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { API_TOKEN } from '../kit/headwater.ts';
import { runOrThrow } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';
import { httpsUrl, httpsVariables } from './client.fixture.ts';

let files;
let cluster;
let token;
beforeAll(async () => {
  files = await makeCertificates();
  cluster = await startCluster({
    origins: [{ ...(await httpsVariables(files)), RTMPT: 'true' }],
    edges: [{ ...(await httpsVariables(files)), WORKERS: 2 }, {}],
    controls: [await httpsVariables(files)],
  });
  await cluster.api.put('/v1/apps/live', { playAuth: 'token', recording: { enabled: true } });
  ({ token } = await cluster.api.post('/v1/tokens', { path: 'live/show' }));
  const clip = await makeClip({ seconds: 4 });
  publishWithFfmpeg(clip, httpsUrl(cluster.origins[0], 'live/show').replace('https', 'rtmpts'), { loop: true });
  await cluster.ownerOf('live/show');
}, 120_000);

const play = (extension) => httpsUrl(cluster.controls[0], `play/live/show.${extension}?token=${token}`);
const curl = (...args) => runOrThrow('curl', ['-sSL', '--noproxy', '*', '--cacert', files.caFile, ...args]);

test.each([
  ['--http2', '2'],
  ['--http1.1', '1.1'],
])(
  'curl %s is sent to the edge that has HTTPS, needs a token there, and downloads a recording',
  async (flag, version) => {
    const outcome = (...args) =>
      curl(flag, '-o', '/dev/null', '-w', '%{http_version} %{http_code} %{url_effective}', ...args);
    const onEdge = httpsUrl(cluster.edges[0], 'live/show.m3u8');
    for (let turn = 0; turn < 4; turn++) {
      expect(await outcome(play('m3u8'))).toBe(`${version} 200 ${onEdge}?token=${token}`);
    }
    expect(await outcome('--head', onEdge.replace('m3u8', `flv?token=${token}`))).toContain(`${version} 200`);
    for (const url of [onEdge, onEdge.replace('m3u8', 'flv')]) expect(await outcome(url)).toBe(`${version} 403 ${url}`);

    const { id } = await waitFor('a recording', async () =>
      (await cluster.api.get('/v1/recordings')).items.find(({ bytes }) => bytes > 0),
    );
    const file = httpsUrl(cluster.controls[0], `v1/recordings/${id}/file`);
    const authorization = ['-H', `Authorization: Bearer ${API_TOKEN}`];
    expect(await outcome(...authorization, file)).toBe(`${version} 200 ${file}`);
    expect(await curl(flag, ...authorization, '--range', '4-7', file)).toBe('ftyp');
  },
);

test.each(['flv', 'm3u8'])('ffmpeg plays .%s', async (extension) => {
  const input = ['-v', 'error', '-xerror', '-i', play(extension)];
  const hashes = await runOrThrow('ffmpeg', [...input, '-an', '-frames:v', '45', '-f', 'framemd5', '-']);
  expect(hashes.match(/^0,/gm)).toHaveLength(45);
});

test('Chromium opens the console, and plays low-latency HLS and FLV by HTTP/2, and FLV by WebSocket', async () => {
  const page = await (await launchBrowser()).newPage({ ignoreHTTPSErrors: true });
  await page.goto(httpsUrl(cluster.controls[0], `#token=${API_TOKEN}`));
  await page.getByText('live/show').first().waitFor();

  await page.goto(httpsUrl(cluster.edges[0]));
  for (const name of ['hls.js/dist/hls.min.js', 'mpegts.js/dist/mpegts.js']) {
    await page.addScriptTag({ path: createRequire(import.meta.url).resolve(name) });
  }
  const answers = [];
  const network = await page.context().newCDPSession(page);
  await network.on('Network.responseReceived', ({ response }) => answers.push(response)).send('Network.enable');
  const flv = httpsUrl(cluster.edges[0], `live/show.flv?token=${token}`);
  const start = ([playlist, ...others]) => {
    const addVideo = () =>
      document.body.appendChild(Object.assign(document.createElement('video'), { autoplay: true }));
    const hls = new Hls({ lowLatencyMode: true });
    hls.attachMedia(addVideo());
    hls.loadSource(playlist);
    for (const url of others) {
      const player = mpegts.createPlayer({ type: 'flv', isLive: true, url });
      player.attachMediaElement(addVideo());
      player.load();
    }
  };
  await page.evaluate(start, [play('m3u8'), flv, flv.replace('https', 'wss')]);
  const pictures = () =>
    page.$$eval('video', (videos) => videos.map((video) => video.getVideoPlaybackQuality().totalVideoFrames));
  await waitFor('120 pictures in each player', async () => Math.min(...(await pictures())) > 120, 60_000);

  const media = answers.filter(({ url }) => url.includes('/live/'));
  expect(new Set(media.map(({ protocol, status }) => `${protocol} ${status}`))).toEqual(new Set(['h2 200']));
  expect(media.some(({ url }) => url.includes('_HLS_part='))).toBe(true);
  expect(media.some(({ url }) => url === flv)).toBe(true);
}, 120_000);
