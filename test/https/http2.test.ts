import { once } from 'node:events';
import { constants } from 'node:http2';
import { createServer } from 'node:net';
import { CertificateSource, Http2Socket, HttpsAcceptor, StallWatch } from '@headwater/server';
import { beforeAll, expect, test } from 'vitest';
import { makeCertificates } from '../kit/certificates.ts';
import { defer } from '../kit/cleanup.ts';
import { listen } from '../kit/listen.ts';
import { waitFor } from '../kit/wait.ts';
import { openHttp2 } from './client.fixture.ts';

let files;
beforeAll(async () => {
  files = await makeCertificates();
});

/** Answers `/` at once, and leaves other requests in `held`. */
async function start(options = {}) {
  const [held, errors] = [[], []];
  const certificates = await CertificateSource.open([files]);
  const acceptor = new HttpsAcceptor(
    {
      accept: (socket) => socket.destroy(),
      answer: ({ url }, response) => (url === '/' ? response.end('ok') : held.push(response)),
    },
    { certificates, setupMs: 10_000, idleMs: 10_000, onError: ({ message }) => errors.push(message), ...options },
  );
  defer(() => {
    acceptor.close();
    certificates.close();
  });
  const port = await listen(createServer((socket) => acceptor.accept(socket, '127.0.0.1')));
  return { acceptor, held, errors, open: (options) => openHttp2(port, files, options) };
}

async function askAndReset({ request, ask }) {
  const stream = request('/held').resume();
  // Or the client would drop the request before it had sent it.
  await ask('/').catch(() => undefined);
  stream.close(constants.NGHTTP2_CANCEL);
}

test.each([
  ['resets', askAndReset],
  ['pings', ({ session }) => new Promise((done) => session.ping(done))],
  ['settings', ({ session }) => new Promise((done) => session.settings({}, done))],
])('a connection is closed for too many %s, and others go on', async (_, send) => {
  const { open, errors } = await start();
  const [client, other] = [await open(), await open()];
  let sent = 0;
  const closed = new Promise((resolve) => client.session.once('close', resolve));
  for (; sent < 900 && !client.session.destroyed; sent++) await Promise.race([send(client), closed]);
  await client.closed();
  expect(sent).toBeGreaterThanOrEqual(199);
  expect(client.goAways).toContain(constants.NGHTTP2_ENHANCE_YOUR_CALM);
  expect(errors).toEqual([expect.stringContaining('over the limit of 200')]);
  expect((await other.ask('/')).text).toBe('ok');
});

test('streams and headers are bounded', async () => {
  const { open, held } = await start();
  const client = await open();
  for (let count = 0; count < 101; count++) client.request('/held');
  await waitFor('the requests', () => held.length >= 100);
  await new Promise((done) => client.session.ping(done));
  expect(held).toHaveLength(100);

  const other = await open();
  const outcome = await other.ask('/', { cookie: 'a'.repeat(17 * 1024) }).catch((error) => error);
  expect(outcome.status ?? outcome.message).toMatch(/431|ENHANCE_YOUR_CALM/);
});

test('a connection that asks nothing, one that falls idle, and a body that never ends are all closed', async () => {
  const silent = await (await start({ setupMs: 50 })).open();
  await silent.closed();

  const { open, held } = await start({ setupMs: 200, idleMs: 200 });
  const client = await open();
  const [endless, unfinished] = [client.request('/held'), client.request('/held', { ':method': 'POST' })];
  await waitFor('the reset', () => unfinished.closed);
  expect(endless.closed).toBe(false);
  held[0].end();
  endless.resume();
  await client.closed();
  expect(client.goAways).toContain(constants.NGHTTP2_NO_ERROR);
});

test('a drain sends GOAWAY, finishes what was asked, and gives a new connection one answer', async () => {
  const { acceptor, open, held } = await start();
  const client = await open();
  const answer = client.ask('/held');
  await waitFor('the request', () => held.length > 0);
  acceptor.drain();
  await waitFor('GOAWAY', () => client.goAways.length > 0);
  held[0].end('late');
  expect((await answer).text).toBe('late');

  const newcomer = await open();
  expect((await newcomer.ask('/')).text).toBe('ok');
  await newcomer.closed();
});

test('flow control shows as backlog and as a stall, and a destroyed body resets only its stream', async () => {
  const { open, held } = await start();
  const client = await open();
  const stream = client.request('/held');
  await waitFor('the request', () => held.length > 0);
  const socket = new Http2Socket(held[0].writeHead(200).stream);
  const stall = new StallWatch(socket, 1000);
  socket.write(Buffer.alloc(4 * 1024 * 1024));
  expect(stall.check(0)).toBeUndefined();
  expect(stall.check(2000)?.message).toMatch(/took no bytes/);

  await waitFor('a part of the write', () => {
    stream.read();
    return socket._handle.writeQueueSize < socket.writableLength;
  });
  expect(stall.check(4000)).toBeUndefined();
  socket.destroy();
  await expect(once(stream.resume(), 'close')).rejects.toThrow(/INTERNAL_ERROR/);
  expect(held[0].destroyed).toBe(true);
  expect((await client.ask('/')).text).toBe('ok');
});
