/** Each limit on a size or a count, at its default value, in a real process. */

import { encodeAmf0 } from '@headwater/media';
import { MessageType } from '@headwater/rtmp';
import { afterEach, beforeAll, expect, test } from 'vitest';
import * as kit from '../../packages/server/src/sockets.fixture.ts';
import { startCappedServer } from './capped-server.ts';
import { begin, send, survives } from './clients.ts';

const { bareClient, barePublisher, bareViewer, KIB, MIB, picture, range, waitFor } = kit;

let server;
let publishes = 0;
beforeAll(async () => {
  server = await startCappedServer();
});
afterEach(() => server.expectUnharmed());

const connected = () => bareClient(server.rtmpPort);
const publishing = async (options) => (await barePublisher(server.rtmpPort, `show${++publishes}`, options)).client;
const nested = (depth) =>
  Array(depth)
    .fill(0)
    .reduce((inner) => [inner], 1);

function beginUnfinished(client, bytes) {
  for (const index of range(0, 4)) {
    // The ping that follows is unfinished too, for five of its bytes.
    const chunkBytes = index < 3 ? 4 * MIB : bytes - 12 * MIB - 5;
    send(client, MessageType.setChunkSize, Buffer.from(chunkBytes.toString(16).padStart(8, '0'), 'hex'));
    begin(client, index, 8 * MIB, chunkBytes);
  }
}

test.each([
  ['messageBytes', 8 * MIB, publishing, (client, bytes) => send(client, 9, picture(0, { bytes: bytes - 11 }).data)],
  ['setupMessageBytes', 64 * KIB, connected, (client, bytes) => send(client, 9, Buffer.alloc(bytes))],
  ['unfinishedBytes', 16 * MIB, publishing, beginUnfinished],
  // Control messages and commands have taken two.
  ['chunkStreams', 256, connected, (client, count) => range(2, count).map((index) => begin(client, index, 1, 1))],
  ['amfDepth', 32, connected, (client, depth) => client.protocol.call('custom', [nested(depth)])],
  ['pathBytes', 512, connected, (client, bytes) => client.publish('x'.repeat(bytes - 5)).catch(() => {})],
])('%s: %i passes, and one more ends the connection', async (name, limit, open, reach) => {
  const within = await open();
  await reach(within, limit);
  expect(await survives(within)).toBe(true);
  within.close();

  const over = await open();
  await reach(over, limit + 1);
  over.ping(1);
  await waitFor('it to be closed', () => over.closed);
  await server.logged(`(limits.${name})`, String(limit), String(limit + 1));
});

test('commandsPerSecond: 200 pass, and 201 end the connection', async () => {
  const burst = async (count) => {
    const client = await connected();
    client.socket.cork();
    for (const _ of range(0, count)) send(client, MessageType.command, encodeAmf0('custom', 0));
    client.socket.uncork();
    return survives(client);
  };
  // With `connect` and the ping.
  expect(await burst(198)).toBe(true);
  // Without them, since `connect` may be counted in the second before.
  expect(await burst(201)).toBe(false);
  await server.logged('(limits.commandsPerSecond)');
});

test('apiBodyBytes: 65536 pass, and one more gets 413', async () => {
  const post = (bytes) => server.api.request('POST', '/v1/keys', { body: '{"path":"keyed/show"}'.padEnd(bytes) });
  expect((await post(64 * KIB)).status).toBe(201);
  expect(await post(64 * KIB + 1)).toMatchObject({ status: 413, text: expect.stringContaining('65536') });
});

test.each([
  ['of 30 s', 30 * 25 + 1, 100, true],
  // The cache is trimmed a second at a time.
  ['of 31 s', 31 * 25 + 1, 100, false],
  ['just within 32 MiB', 32, MIB - KIB, true],
  ['just past 32 MiB', 32, MIB + KIB, false],
])('a GOP %s', async (_, count, bytes, isCached) => {
  const name = `show${++publishes}`;
  const { client, send: sendFrames } = await barePublisher(server.rtmpPort, name);
  const witness = await bareViewer(server.rtmpPort, name);
  sendFrames([kit.videoHeader(), kit.audioHeader()]);
  sendFrames(range(0, count).map((index) => picture(index, { gop: count, bytes })));
  // A viewer that falls behind loses pictures, but no sound.
  sendFrames([kit.sound(count - 1)]);
  await waitFor('the GOP to be through', () => kit.indexesOf(witness.frames, 'audio').length > 0);
  const { frames } = await bareViewer(server.rtmpPort, name);
  sendFrames([picture(count, { gop: count })]);
  await waitFor('the next keyframe', () => kit.indexesOf(frames, 'video').includes(count));
  expect(kit.indexesOf(frames, 'video')).toEqual(range(isCached ? 0 : count, count + 1));
  client.close();
});

test('publishers that declare 40 GiB between them and send little cost little', async () => {
  for (const _ of range(0, 20)) {
    const client = await publishing({ chunkSize: 128 });
    for (const index of range(0, 250)) begin(client, index, 8 * MIB, 128);
    expect(await survives(client)).toBe(true);
  }
});

test.each([
  ['HTTP', 'httpPort', `GET / HTTP/1.1\r\nHost: a\r\nCookie: ${'a'.repeat(17 * KIB)}\r\n\r\n`, 431],
  ['API', 'apiPort', `GET / HTTP/1.1\r\nHost: a\r\nCookie: ${'a'.repeat(17 * KIB)}\r\n\r\n`, 431],
  ['HTTP', 'httpPort', '\x03\0\0\0\0', 400],
  ['API', 'apiPort', '\x03\0\0\0\0', 400],
])('the %s port turns down huge headers and other protocols (%#)', async (_, port, request, status) => {
  const socket = await kit.openSocket(server[port]);
  socket.write(request);
  expect(String(await new Promise((resolve) => socket.once('data', resolve)))).toContain(`HTTP/1.1 ${status}`);
});
