import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, get as httpsGet } from 'node:https';
import { connect } from 'node:net';
import { buffer, text } from 'node:stream/consumers';
import { connect as connectTls } from 'node:tls';
import { beforeAll, expect, test } from 'vitest';
import { enter, get, listing } from '../hls/client.fixture.ts';
import { makeCertificates } from '../kit/certificates.ts';
import { defer } from '../kit/cleanup.ts';
import { API_TOKEN, startServe } from '../kit/headwater.ts';
import { publishNumbered } from '../kit/numbered.ts';
import { freePort } from '../kit/ports.ts';
import { waitFor } from '../kit/wait.ts';
import { httpsUrl, httpsVariables, openHttp2 } from './client.fixture.ts';

let files;
let node;
beforeAll(async () => {
  files = await makeCertificates();
  node = await startServe({
    ...(await httpsVariables(files)),
    API_HTTPS_PORT: await freePort(),
    PROXY_PROTOCOL: 'true',
    TRUSTED_PROXIES: '127.0.0.1',
    GRACE_MS: 50,
  });
});

const viewers = async () => (await node.api.get('/v1/sessions?role=viewer')).items;

function throughProxy(port, ALPNProtocols) {
  const socket = connect(port, '127.0.0.1');
  socket.write('PROXY TCP4 203.0.113.9 127.0.0.1 50000 443\r\n');
  return connectTls({ socket, ca: readFileSync(files.caFile), servername: 'localhost', ALPNProtocols });
}

test('FLV viewers share an HTTP/2 connection from behind a proxy, and can tell a kick from the end', async () => {
  const port = node.variables.HTTPS_PORT;
  const client = await openHttp2(port, files, { createConnection: () => throughProxy(port, ['h2']) });
  const kicked = await client.playFlv('/live/show.flv');
  const [session] = await viewers();
  expect(session).toMatchObject({ protocol: 'flv', address: '203.0.113.9' });
  const staying = await client.playFlv('/live/show.flv');
  const publisher = await publishNumbered(node.url('live/show'));
  await kicked.waitForPictures(3);
  await node.api.delete(`/v1/sessions/${session.id}`);
  expect(await kicked.ended()).toBe('cut off');
  publisher.sayGoodbye();
  expect(await staying.ended()).toBe('complete');
  expect(staying.numbers()).toEqual(Array.from({ length: publisher.sent() }, (_, number) => number));

  (await client.playFlv('/live/other.flv')).stream.close();
  await waitFor('a viewer who left to be forgotten', async () => (await viewers()).length === 0);
});

test('HLS has the same bytes over TLS, by either version, as without', async () => {
  await publishNumbered(node.url('live/large'), { frameBytes: 20_000 });
  const [url] = (await listing(await enter(node.httpUrl('live/large.m3u8')))).segments;
  const [{ bytes }, { pathname }] = [await get(url), new URL(url)];
  expect(bytes.length).toBeGreaterThan(500_000);
  const client = await openHttp2(node.variables.HTTPS_PORT, files);
  const agent = new Agent({ ca: readFileSync(files.caFile), keepAlive: true });
  defer(() => agent.destroy());
  const byVersion = [
    (headers) => client.request(pathname, headers),
    (headers) => new Promise((resolve) => httpsGet(httpsUrl(node, pathname.slice(1)), { agent, headers }, resolve)),
  ];
  for (const ask of byVersion) {
    for (const from of [0, 200_000, 0]) {
      const body = await buffer(await ask(from > 0 ? { range: `bytes=${from}-` } : {}));
      expect(body.equals(bytes.subarray(from))).toBe(true);
    }
  }

  const held = client.request('/live/missing.m3u8');
  await waitFor('it to be held', async () => (await node.metric('headwater_hls_waiting_requests')) === 1);
  held.close();
  await waitFor('it to be let go', async () => (await viewers()).every(({ path }) => path !== 'live/missing'), 3000);
  await node.api.delete(`/v1/sessions/${(await viewers())[0].id}`);
});

test('HTTP/2 gets the same answers as HTTP/1.1 to other methods and paths', async () => {
  const { ask } = await openHttp2(node.variables.HTTPS_PORT, files);
  for (const path of ['live/a.flv', 'live/a.m3u8', '%ff']) {
    for (const method of ['OPTIONS', 'POST']) {
      const plain = await fetch(node.httpUrl(path), { method });
      const { status, headers, text } = await ask(`/${path}`, { ':method': method }, ' ');
      expect([status, text]).toEqual([plain.status, await plain.text()]);
      expect(headers['access-control-allow-origin']).toBe('*');
    }
  }
});

test.each(['HTTPS_PORT', 'API_HTTPS_PORT'])(
  '%s speaks HTTP/1.1, and takes no PROXY header inside TLS',
  async (name) => {
    const ask = (start) => {
      const socket = throughProxy(node.variables[name], ['http/1.1']);
      socket.write(`${start}GET /nothing HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n`);
      return text(socket);
    };
    expect(await ask('')).toMatch(/^HTTP\/1.1 404/);
    expect(await ask('PROXY TCP4 198.51.100.1 127.0.0.1 50000 443\r\n')).toMatch(/^HTTP\/1.1 400/);
  },
);

test("control serves its API and events by HTTP/2, and routes by the client's scheme", async () => {
  const { ask, request } = await openHttp2(node.variables.API_HTTPS_PORT, files);
  const authorization = `Bearer ${API_TOKEN}`;
  const events = request('/v1/events', { authorization });
  expect(String(await once(events, 'data'))).toBe(': listening\n\n');
  const post = { ':method': 'POST', 'content-type': 'application/json' };
  expect((await ask('/v1/keys', post, '{"path":"live/a"}')).status).toBe(401);
  expect((await ask('/v1/keys', { ...post, authorization }, '{"path":"live/a"}')).status).toBe(201);

  const [plain, secure] = [node.httpUrl('live/a.m3u8'), httpsUrl(node, 'live/a.m3u8')];
  expect((await ask('/play/live/a.m3u8?token=t')).headers.location).toBe(`${secure}?token=t`);
  expect((await ask('/play/live/a.m3u8', { 'x-forwarded-proto': 'http' })).headers.location).toBe(plain);
  expect(JSON.parse((await ask('/v1/route?path=live/a')).text).urls).toMatchObject({
    rtmp: node.url('live/a'),
    hls: secure,
    flv: httpsUrl(node, 'live/a.flv'),
  });
  expect((await node.api.get('/v1/route?path=live/a')).urls.hls).toBe(plain);
  expect((await node.api.get('/v1/route?path=live/a&scheme=https')).urls.hls).toBe(secure);
});
