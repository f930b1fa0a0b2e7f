import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { beforeAll, expect, test } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { frameHashes, makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { startMember, startServe } from '../kit/headwater.ts';
import { listen } from '../kit/listen.ts';
import { publishNumbered } from '../kit/numbered.ts';
import { startProcess } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';
import { enter, get, listing } from './client.fixture.ts';

let server;
beforeAll(async () => {
  server = await startServe({ GRACE_MS: 4000 });
});

async function publish(path, node = server) {
  const publisher = await publishNumbered(node.url(path));
  defer(() => publisher.close());
}
const viewersOf = async (path, node = server) => (await node.api.get(`/v1/sessions?path=${path}&role=viewer`)).items;

test.concurrent('ffmpeg decodes every picture of two publishes, and stops when the stream ends', async () => {
  const clip = await makeClip({ seconds: 4 });
  const source = await frameHashes(clip);
  const url = server.httpUrl('live/twice.m3u8');
  const output = ['-vsync', 'passthrough', '-f', 'framemd5', '-'];
  const player = startProcess('ffmpeg', ['-nostdin', '-v', 'error', '-live_start_index', '0', '-i', url, ...output]);
  await waitFor('the player to wait', async () => (await viewersOf('live/twice')).length === 1);
  await publishWithFfmpeg(clip, server.url('live/twice')).exited;
  await publishWithFfmpeg(clip, server.url('live/twice')).exited;
  expect((await player.exited).code).toBe(0);

  const hashesOf = (index) => player.stdout().match(new RegExp(`(?<=^${index},.*, )[\\da-f]{32}`, 'gm'));
  expect(hashesOf(0)).toEqual([...source.video, ...source.video]);
  expect(hashesOf(1).slice(0, 150)).toEqual(source.audio.slice(0, 150));
});

test.concurrent('a blocking reload and a hinted part wait until they can be answered', async () => {
  await publish('live/blocking');
  const playlist = await enter(server.httpUrl('live/blocking.m3u8'));
  const { text, cache } = await listing(playlist);
  expect(cache).toBe('public, max-age=1');
  const [, stem, sequence] = /PRELOAD-HINT:TYPE=PART,URI="(.*\.)(\d+)\.\d+\.m4s"/.exec(text);
  const next = `${stem}${Number(sequence) + 1}.0.m4s`;
  const [reload, part] = await Promise.all([
    get(`${playlist}&_HLS_msn=${Number(sequence) + 1}&_HLS_part=0`),
    get(new URL(next, playlist)),
  ]);
  expect(reload.text).toContain(`URI="${next}",INDEPENDENT=YES`);
  expect(part.bytes.toString('latin1', 4, 8)).toBe('moof');
  const asScript = { headers: { 'user-agent': 'Mozilla/5.0', origin: 'http://example.com' } };
  const again = await get(`${playlist}&_HLS_msn=${Number(sequence) + 1}&_HLS_part=0`, asScript);
  expect([reload.cache, again.cache]).toEqual(['public, max-age=6', 'public, max-age=0, s-maxage=6']);
  for (const query of ['_HLS_part=1', '_HLS_msn=soon']) expect((await get(`${playlist}&${query}`)).status).toBe(400);
});

test.concurrent('directives are read wherever they stand in the query', async () => {
  await publish('live/directed');
  const playlist = await enter(server.httpUrl('live/directed.m3u8'));
  const [base, query] = playlist.split('?');
  const { text } = await listing(playlist);
  const open = Number(/PRELOAD-HINT.*\.(\d+)\.\d+\.m4s"/.exec(text)[1]);
  const urls = [`_HLS_msn=N&_HLS_part=1&${query}`, `_HLS_part=1&${query}&_HLS_skip=YES&_HLS_msn=N`];
  for (const [at, url] of urls.entries()) {
    const ask = (sequence) => get(`${base}?${url.replace('=N', `=${sequence}`)}`);
    await ask(0);
    expect((await ask(open + at + 1)).text).toMatch(new RegExp(`X-PART:.*\\.${open + at + 1}\\.1\\.m4s`));
  }
});

test.concurrent('a file is given in ranges', async () => {
  await publish('live/ranges');
  const [url] = (await listing(await enter(server.httpUrl('live/ranges.m3u8')))).segments;
  const { bytes } = await get(url);
  const inRange = (range, headers) => get(url, { headers: { range, ...headers } });
  expect(await inRange('bytes=100-')).toMatchObject({ status: 206, bytes: bytes.subarray(100) });
  expect(await inRange(`bytes=${bytes.length}-`)).toMatchObject({ status: 416, cache: 'no-store' });
  expect(await inRange('bytes=100-', { 'if-range': '"old"' })).toMatchObject({ status: 200, bytes });
});

test.concurrent('names with spaces, Unicode and extensions are streams of their own', async () => {
  const paths = ['odd/a', 'odd/a/media', 'odd/a.m3u8', 'odd/a/1.m4s', 'odd/é 東京:#1%'];
  await Promise.all(paths.map((path) => publish(path)));
  const firstSegments = paths.map(async (path) => {
    const url = server.httpUrl(`${path.split('/').map(encodeURIComponent).join('/')}.m3u8`);
    const [segment] = (await listing(await enter(url))).segments;
    expect((await get(segment)).status).toBe(200);
    return segment.split('/').at(-1).split('.')[0];
  });
  expect(new Set(await Promise.all(firstSegments)).size).toBe(paths.length);
});

test.concurrent('a token guards every address, and nothing guarded may be held by a shared cache', async () => {
  await server.api.put('/v1/apps/paid', { playAuth: 'token' });
  await publish('paid/show');
  await waitFor('the policy', async () => (await get(server.httpUrl('paid/show.m3u8'))).status === 403);
  const tokenFor = async (path) => (await server.api.post('/v1/tokens', { path, expiresIn: 600 })).token;
  const [token, foreign] = await Promise.all([tokenFor('paid/show'), tokenFor('paid/other')]);
  const entry = server.httpUrl(`paid/show.m3u8?token=${token}`);
  const playlist = await enter(entry);
  const { init, segments, text } = await listing(playlist);
  const part = new URL(/#EXT-X-PRELOAD-HINT.*URI="(.*)"/.exec(text)[1], playlist).href.replace(/\d+\.m4s/, '0.m4s');
  for (const url of [entry, playlist, init, segments[0], part]) {
    expect(await get(url)).toMatchObject({ status: 200, cache: expect.stringMatching(/^(private|no-store)/) });
    for (const wrong of ['', foreign]) expect((await get(url.replace(token, wrong))).status).toBe(403);
  }
  expect(server.output()).not.toContain(token);

  await server.api.put('/v1/apps/paid', { playAllow: ['127.0.0.1'] });
  const bare = init.split('?')[0];
  await waitFor('a private answer', async () => (await get(bare)).cache.startsWith('private'));
  await server.api.put('/v1/apps/paid', { playDeny: ['127.0.0.1'] });
  await waitFor('a refusal', async () => (await get(bare)).status === 403);
});

test.concurrent('the webhook is asked once for a viewer, and may rename or refuse', async () => {
  const calls = [];
  const backend = createServer(async (request, response) => {
    const form = new URLSearchParams(await text(request));
    calls.push(form.get('user'));
    response.writeHead(form.get('user') === 'ann' ? 302 : 403, { location: 'hidden' }).end();
  });
  const onPlay = `http://127.0.0.1:${await listen(backend)}/`;
  await server.api.put('/v1/apps/hooked', { webhooks: { onPlay, format: 'nginx' } });
  await publish('hooked/hidden');
  await waitFor('the policy', async () => (await get(server.httpUrl('hooked/hidden.m3u8?user=bob'))).status === 403);

  const playlist = await enter(server.httpUrl('hooked/alias.m3u8?user=ann'));
  const listed = await listing(playlist, 2);
  const segment = await get(listed.segments[0]);
  expect(segment).toMatchObject({ status: 200, cache: expect.stringMatching(/^private/) });
  expect(playlist + listed.text).not.toContain('hidden');
  expect(calls.filter((user) => user === 'ann')).toHaveLength(1);
  expect(await viewersOf('hooked/hidden')).toMatchObject([{ protocol: 'hls', bytes: segment.bytes.length }]);
  for (const url of [listed.segments[0].split('?')[0], listed.segments[0].replace('/alias/', '/hidden/')]) {
    expect((await get(url)).status).toBe(403);
  }
});

test.concurrent('viewers are counted with their bytes, and can be kicked one by one', async () => {
  await publish('live/counted');
  const playlists = [];
  const listings = [];
  for (let count = 0; count < 2; count++) {
    playlists.push(await enter(server.httpUrl('live/counted.m3u8')));
    listings.push(await listing(playlists[count]));
  }
  expect(listings[1].segments[0]).toBe(listings[0].segments[0]);
  const { bytes } = await get(listings[1].segments[0]);
  expect((await server.api.get('/v1/streams/live/counted')).viewers).toBe(2);
  const viewers = (await viewersOf('live/counted')).sort((a, b) => a.bytes - b.bytes);
  expect(viewers).toMatchObject([0, bytes.length].map((sent) => ({ protocol: 'hls', bytes: sent })));

  await server.api.delete(`/v1/sessions/${viewers[1].id}`);
  expect(await Promise.all(playlists.map(async (url) => (await get(url)).status))).toEqual([200, 403]);
});

test.concurrent('a viewer is told when HLS cannot carry the codecs', async () => {
  const input = '-nostdin -v error -re -f lavfi -i testsrc2=size=64x64 -c:v flv1 -g 10 -f flv'.split(' ');
  startProcess('ffmpeg', [...input, server.url('live/sorenson')]);
  const ask = () => get(server.httpUrl('live/sorenson.m3u8')).then((answer) => answer.status === 415 && answer);
  expect((await waitFor('the reason', ask)).text).toMatch(/HLS cannot carry .* video: publish H\.264/);
});

test('what clients can make a node hold is bounded, and is let go when they stop asking', async () => {
  const node = await startServe({
    HLS_AWAITED_STREAMS: 2,
    HLS_WAITING_REQUESTS: 3,
    HLS_IDLE_MS: 1500,
    LIMITS_CONNECTIONS: 12,
  });
  await publish('live/real', node);
  const leaving = new AbortController();
  const hold = (path) => get(node.httpUrl(`${path}.m3u8`), { signal: leaving.signal }).catch(() => undefined);
  const waitForHeld = (count) =>
    waitFor(`${count} held`, async () => (await node.metric('headwater_hls_waiting_requests')) === count);
  const refusal = (setting) => ({ status: 503, text: expect.stringContaining(setting) });

  void Promise.all([hold('made/up'), hold('made/too')]);
  await waitForHeld(2);
  expect(await get(node.httpUrl('made/three.m3u8'))).toMatchObject(refusal('hls.awaitedStreams'));
  void hold('made/up');
  await waitForHeld(3);
  expect(await get(node.httpUrl('made/up.m3u8'))).toMatchObject(refusal('hls.waitingRequests'));
  leaving.abort();
  await waitFor('made-up paths to go', async () => (await node.metric('headwater_hls_streams')) === 0);

  const entry = node.httpUrl('live/real.m3u8');
  await enter(entry);
  await waitFor('the limit on viewers', async () => (await get(entry)).text.includes('13 sessions is over the limit'));
  await waitFor('the viewers to go', async () => (await viewersOf('live/real', node)).length === 0);
  await waitFor('the packager to go', async () => (await node.metric('headwater_hls_streams')) === 0);
});

test('a missing stream is a 404, and a draining node does not wait for HLS viewers', async () => {
  const node = await startServe({ HLS_WAIT_MS: 1500, HLS_IDLE_MS: 600_000, GRACE_MS: 600_000, DRAIN_MS: 600_000 });
  const missing = get(node.httpUrl('live/missing.m3u8'));
  const publisher = await publishNumbered(node.url('live/show'));
  const playlist = await enter(node.httpUrl('live/show.m3u8'));
  expect(await missing).toMatchObject({ status: 404, cache: 'no-store' });
  publisher.close();
  node.signal('SIGTERM');
  await waitFor('the node to exit while it is asked', async () => {
    await get(playlist).catch(() => undefined);
    return !node.isRunning();
  });
  expect((await node.exited).code).toBe(0);
});

test('lengths that do not fit together stop the start', async () => {
  const node = await startMember('serve', { HLS_SEGMENT_MS: 5000 });
  expect((await node.exited).code).toBe(1);
  expect(node.output()).toContain('hls.segmentMs');
});
