/** The limits on time, at their default values and so all at once. */
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import * as kit from '../../packages/server/src/sockets.fixture.ts';
import { API_TOKEN } from '../kit/headwater.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { startCappedServer } from './capped-server.ts';
import { begin, trickle } from './clients.ts';
import { isHeldByServer } from './tcp-table.ts';

vi.setConfig({ maxConcurrency: 30 });

/** How late a busy machine may be. */
const SLACK_MS = 12_000;
const post = (path, bytes) =>
  `POST ${path} HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer ${API_TOKEN}\r\nContent-Type: application/json\r\nContent-Length: ${bytes}\r\n\r\n`;

let server;
let heavy;
beforeAll(async () => {
  server = await startCappedServer();
  // Fast enough to fill the kernel's buffers for a viewer within a second or two.
  heavy = await publishNumbered(server.url('live/heavy'), { frameBytes: 120_000 });
});
afterEach(() => server.expectUnharmed());

async function ask(port, request) {
  const socket = await kit.openSocket(server[port]);
  socket.write(request);
  return socket;
}

async function dropped(socket) {
  socket.pause();
  await kit.waitFor('the server to hold it', () => isHeldByServer(socket));
  const endMs = performance.now() + 30_000 + 2 * SLACK_MS;
  // Not `waitFor`, since the table is slow to read.
  while (isHeldByServer(socket)) {
    expect(performance.now(), 'the server still holds it').toBeLessThan(endMs);
    await sleep(500);
  }
}

describe.concurrent('a client that trickles', () => {
  test.each([
    ['nothing', 'rtmpPort', 10_000, '', ''],
    ['a handshake', 'rtmpPort', 10_000, '\x03', 'a'],
    ['a command of 64 KiB', 'rtmpPort', 10_000, `\x03${'\0'.repeat(3072)}\x03\0\0\0\x01\0\0\x14\0\0\0\0`, 'a'],
    ['nothing', 'httpPort', 10_000, '', ''],
    ['headers', 'httpPort', 10_000, 'GET /live/healthy.flv HTTP/1.1\r\nCookie: ', 'a'],
    ['a body of a terabyte', 'httpPort', 30_000, post('/live/show', 2 ** 40), 'a'],
    ['nothing', 'apiPort', 10_000, '', ''],
    ['headers', 'apiPort', 10_000, 'GET /v1/nodes HTTP/1.1\r\nCookie: ', 'a'],
    ['a body', 'apiPort', 30_000, post('/v1/keys', 60_000), ' '],
    ['a body of a terabyte', 'apiPort', 0, post('/v1/keys', 2 ** 40), ' '],
  ])('%s to %s is closed after %i ms', async (_, port, limitMs, opening, byte) => {
    const lastedMs = await Promise.race([trickle(server[port], opening, byte), sleep(limitMs + SLACK_MS, Infinity)]);
    expect(lastedMs).toBeGreaterThanOrEqual(limitMs);
    expect(lastedMs).toBeLessThan(limitMs + SLACK_MS);
  });

  test('a frame of 8 MiB is closed as a silent publisher', async () => {
    const startMs = performance.now();
    const { client } = await kit.barePublisher(server.rtmpPort, 'trickle');
    begin(client, 0, 8 * kit.MIB, 1);
    await kit.waitFor('it to be closed', () => client.closed || void client.write(Buffer.of(1)), 10_000 + SLACK_MS);
    expect(performance.now() - startMs).toBeGreaterThan(10_000);
    await server.logged('live/trickle', '(limits.publisherSilenceMs)');
  });
});

describe.concurrent('a viewer that does not read', () => {
  test('for 20 s can go on', async () => {
    const viewer = await playNumbered(server.url('live/heavy'));
    viewer.socket.pause();
    await sleep(20_000);
    viewer.socket.resume();
    await viewer.waitForFrame(heavy.sent());
    viewer.close();
  });

  const upgrade = `Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: ${'A'.repeat(22)}==\r\n`;
  test.each([
    ['RTMP', async () => (await playNumbered(server.url('live/heavy'))).socket],
    ['HTTP-FLV', () => ask('httpPort', 'GET /live/heavy.flv HTTP/1.1\r\nHost: a\r\n\r\n')],
    ['WebSocket-FLV', () => ask('httpPort', `GET /live/heavy.flv HTTP/1.1\r\nHost: a\r\n${upgrade}\r\n`)],
  ])('over %s is dropped after 30 s', async (_, open) => {
    const startMs = performance.now();
    await dropped(await open());
    expect(performance.now() - startMs).toBeGreaterThan(30_000);
  });
});

test.concurrent('a client that asks the API again and again and never reads is dropped', async () => {
  await dropped(await ask('apiPort', 'GET /openapi.json HTTP/1.1\r\nHost: a\r\n\r\n'.repeat(300)));
});
