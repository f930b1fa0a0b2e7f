import { expect, test } from 'vitest';
import { makeCertificates } from '../kit/certificates.ts';
import { startCluster } from '../kit/cluster.ts';
import { COMMAND, startServe } from '../kit/headwater.ts';
import { startNginx } from '../kit/nginx.ts';
import { freePort } from '../kit/ports.ts';
import { run, startProcess } from '../kit/process.ts';
import { needSystemPackages } from '../kit/system-packages.ts';
import { waitFor } from '../kit/wait.ts';

await needSystemPackages('libnginx-mod-stream');
const certificates = await makeCertificates();
const KBPS = 300;

const argumentsOf = (line: string) => [
  COMMAND,
  ...`load -v 2 -b ${KBPS} -d 4 --ramp 0 --ca ${certificates.caFile} ${line}`.split(' '),
];

/** Expects two viewers to get the whole stream, and gives the result. */
async function expectClean(line: string) {
  const { code, stdout, output } = await run(process.execPath, argumentsOf(`${line} --json`));
  expect(code, `${line}\n${output}`).toBe(0);
  const result = JSON.parse(stdout);
  expect(result, line).toMatchObject({ playing: 2, failed: 0, gaps: 0, stalls: 0 });
  expect(result.receivedKbps, line).toBeGreaterThan(KBPS * 0.4);
  return result;
}

test("load watches nginx's HLS and RTMPS", async () => {
  const { url, httpPort, httpsPort, rtmpsPort } = await startNginx({ hls: true, certificates });
  const [rtmps, ...hls] = await Promise.all([
    expectClean(`rtmps://127.0.0.1:${rtmpsPort}/live/a`),
    expectClean(`${url}/live/b -p 2 -v 1 --play-url http://127.0.0.1:${httpPort}/live/b.m3u8`),
    expectClean(`${url}/live/c --play-url https://localhost:${httpsPort}/live/c.m3u8`),
    expectClean(`${url}/live/d --play-url https://127.0.0.1:${httpsPort}/live/d.m3u8 --http2`),
  ]);
  expect(rtmps.delivered).toBeGreaterThan(0.9);
  // These playlists have no dates, so the delay has come from the stamps in the segments.
  for (const { delayP50Ms } of hls) expect(delayP50Ms).toBeGreaterThan(1900);
});

test('load publishes, and watches HLS and FLV over TLS', async () => {
  const httpsPort = await freePort();
  const { certFile, keyFile } = certificates;
  const serve = await startServe({ HTTPS_PORT: httpsPort, TLS_CERT_FILE: certFile, TLS_KEY_FILE: keyFile });
  const watch = (scheme: string, file: string) =>
    expectClean(`${serve.url(`live/${file[0]}`)} --play-url ${scheme}://127.0.0.1:${httpsPort}/live/${file}`);
  const [plain, parts, ...flv] = await Promise.all([
    watch('https', 'a.m3u8?container=ts'),
    watch('https', 'b.m3u8 --low-latency --http2'),
    watch('https', 'c.flv --http2'),
    watch('wss', 'd.flv'),
  ]);
  expect(parts.delayP50Ms).toBeLessThan(1900);
  expect(plain.delayP50Ms).toBeGreaterThan(1900);
  for (const { delivered } of flv) expect(delivered).toBeGreaterThan(0.9);
});

test("load watches a live stream, with a token and through control's redirects", async () => {
  const { api, origins, edges } = await startCluster({ variables: { PLAY_AUTH: 'token' } });
  startProcess(process.execPath, argumentsOf(`${origins[0].url('live/show')} -v 0 -d 100`));
  const { token } = await api.post('/v1/tokens', { path: 'live/show', expiresIn: 600 });
  await waitFor('a playlist', async () => (await fetch(edges[0].httpUrl(`live/show.m3u8?token=${token}`))).ok, 30_000);
  const play = `${api.baseUrl()}/play/live/show`;
  const [hls, ...others] = await Promise.all([
    expectClean(`${play}.m3u8?token=${token} --low-latency`),
    expectClean(`${play}.flv?token=${token}`),
    expectClean(`${edges[0].httpUrl('live/show.flv').replace('http', 'ws')}?token=${token}`),
    expectClean(`${edges[0].url('live/show')}?token=${token} --no-publish`),
  ]);
  expect(hls).toMatchObject({ publishers: 0, delayP50Ms: expect.any(Number) });
  for (const result of others) expect(result).toMatchObject({ publishers: 0, delayP50Ms: null, delivered: null });

  const { code, output } = await run(process.execPath, argumentsOf(`${play}.m3u8?token=not-a-token`));
  expect([code, output]).toEqual([1, expect.stringMatching(/headwater: cannot play: HTTP 403: .*token.*\n$/)]);
});

test('load exits with 1 when the stream stops under its viewers', async () => {
  const serve = await startServe();
  const loads = ['a.m3u8', 'b.flv'].map((file) =>
    startProcess(
      process.execPath,
      argumentsOf(`${serve.url(`live/${file[0]}`)} -d 12 --play-url ${serve.httpUrl(`live/${file}`)}`),
    ),
  );
  await waitFor('all viewers', () => loads.every((load) => load.output().includes('2/2 playing')), 30_000);
  serve.signal('SIGSTOP');
  for (const load of loads) {
    expect((await load.exited).code).toBe(1);
    expect(load.stdout()).toContain('2 stalls');
  }
});
