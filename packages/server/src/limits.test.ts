/** The limits at their default values where that is quick, and otherwise at smaller ones. */
import { once } from 'node:events';
import { encodeAmf0 } from '@headwater/media';
import { encodeMessage, MessageType } from '@headwater/rtmp';
import { describe, expect, test } from 'vitest';
import { createServer, defaultLimits } from './index.ts';
import * as kit from './sockets.fixture.ts';

const { bareClient, barePublisher, bareViewer, KIB, MIB, picture, programme, range, startServer, waitFor } = kit;

/** Resolves to true if the server still answers after all that was sent, and to false if it closes instead. */
function survives(client) {
  if (client.closed) return false;
  client.ping(1);
  return new Promise((resolve) => {
    client.on('event', (event) => event.kind === 'pong' && resolve(true));
    client.once('close', () => resolve(false));
  });
}

const message = (client, type, body) => encodeMessage({ type, streamId: 1, timestampMs: 0, body }, client.chunkSize);
const nested = (depth) => (depth === 0 ? 1 : { a: nested(depth - 1) });

/** The first chunk of a video message, on a chunk stream from 64 up. */
function firstChunk(index, declaredBytes, sentBytes) {
  const header = Buffer.from('01 0000 000000 000000 09 01000000'.replaceAll(' ', ''), 'hex');
  header.writeUInt16LE(index, 1);
  header.writeUIntBE(declaredBytes, 6, 3);
  return Buffer.concat([header, Buffer.alloc(sentBytes)]);
}

test('the defaults are those that the manual gives', () => {
  expect(defaultLimits).toMatchObject({ setupMs: 10_000, publisherSilenceMs: 10_000, viewerStallMs: 30_000 });
  expect(defaultLimits).toMatchObject({ gopBytes: 32 * MIB, gopMs: 30_000, connections: 10_000 });
});

const SIZES = {
  messageBytes: [
    8 * MIB,
    async (port, bytes) => {
      const { client } = await barePublisher(port);
      client.write(message(client, MessageType.video, picture(0, { bytes: bytes - 11 }).data));
      return client;
    },
  ],
  setupMessageBytes: [
    64 * KIB,
    async (port, bytes) => {
      const client = await bareClient(port);
      client.write(message(client, MessageType.video, Buffer.alloc(bytes)));
      return client;
    },
  ],
  unfinishedBytes: [
    16 * MIB,
    async (port, bytes) => {
      const { client } = await barePublisher(port, 'show', { chunkSize: 4 * MIB });
      for (const index of range(0, 3)) client.write(firstChunk(index, 8 * MIB, 4 * MIB));
      // Five of these bytes are those of the ping that follows, while it is unfinished itself.
      const rest = bytes - 12 * MIB - 5;
      const size = Buffer.alloc(4);
      size.writeUInt32BE(rest);
      client.write(message(client, MessageType.setChunkSize, size));
      client.write(firstChunk(3, 8 * MIB, rest));
      return client;
    },
  ],
  chunkStreams: [
    256,
    async (port, count) => {
      const client = await bareClient(port);
      // Control messages and commands have used two.
      for (const index of range(2, count)) client.write(firstChunk(index, 1, 1));
      return client;
    },
  ],
  amfDepth: [
    32,
    async (port, depth) => {
      const client = await bareClient(port);
      client.write(message(client, MessageType.command, encodeAmf0('custom', 0, nested(depth))));
      return client;
    },
  ],
  pathBytes: [
    512,
    async (port, bytes) => {
      const client = await bareClient(port);
      await client.publish('x'.repeat(bytes - 'live/'.length)).catch(() => {});
      return client;
    },
  ],
  streamsPerConnection: [
    8,
    async (port, count) => {
      const client = await bareClient(port);
      for (const _ of range(0, count)) client.protocol.createStream();
      return client;
    },
  ],
  commandsPerSecond: [
    200,
    async (port, count) => {
      const client = await bareClient(port);
      const command = message(client, MessageType.command, encodeAmf0('custom', 0, null));
      // `connect` and the ping count too, unless a second has passed since the first.
      client.write(Buffer.concat(Array(count > 200 ? count : count - 2).fill(command)));
      return client;
    },
  ],
};

test.each(Object.entries(SIZES))(
  '%s: the limit is allowed, and one more ends that connection alone',
  async (name, [limit, send]) => {
    const { server, port, errors } = await startServer();
    const bystander = await barePublisher(port, 'other');
    const within = await send(port, limit);
    expect(await survives(within)).toBe(true);
    within.close();
    await waitFor('it to leave', () => server.connectionCount === 1);

    const over = await send(port, limit + 1);
    over.ping(1);
    await waitFor('it to be closed', () => over.closed);
    expect(errors).toEqual([expect.stringContaining(`(limits.${name})`)]);
    expect(errors[0]).toContain(String(limit));
    expect(await survives(bystander.client)).toBe(true);
  },
);

describe.concurrent('time', () => {
  test('setupMs: a client that neither publishes nor plays is closed; a waiting viewer is not', async () => {
    const { port, errors } = await startServer({ limits: { setupMs: 1000 } });
    const viewer = await bareViewer(port);
    const startMs = performance.now();
    const [mute, idle] = [await kit.openSocket(port), await bareClient(port)];
    await Promise.all([once(mute.resume(), 'close'), once(idle, 'close')]);
    expect(performance.now() - startMs).toBeGreaterThan(1000);
    expect(errors).toEqual(Array(2).fill(expect.stringContaining('1000 ms limit (limits.setupMs)')));
    expect(await survives(viewer.client)).toBe(true);
  });

  test('publisherSilenceMs: pings do not count as media, and OBS, which answers none, stays', async () => {
    const { port, errors } = await startServer({ limits: { publisherSilenceMs: 1000 } });
    const obs = await barePublisher(port, 'obs');
    const startMs = performance.now();
    const silent = await barePublisher(port);
    let index = 0;
    await waitFor('the silent one to go', () => {
      obs.send(programme(index, ++index));
      silent.client.ping(0);
      return silent.client.closed;
    });
    expect(performance.now() - startMs).toBeGreaterThan(1000);
    expect(errors).toEqual([expect.stringContaining('1000 ms limit (limits.publisherSilenceMs)')]);
    expect(await survives(obs.client)).toBe(true);
  });

  test('viewerStallMs: a viewer that takes nothing is closed; one that is only late is not', async () => {
    const { port, errors } = await startServer({ limits: { viewerStallMs: 1500 } });
    const [stuck, late, prompt] = [await bareViewer(port), await bareViewer(port), await bareViewer(port)];
    for (const { client } of [stuck, late]) client.socket.pause();
    const startMs = performance.now();
    (await barePublisher(port)).send([kit.videoHeader(), picture(0, { bytes: (7.9 * MIB) >> 0 })]);
    await waitFor('the frames to be sent', () => prompt.frames.length === 2);
    late.client.socket.resume();
    await waitFor('the stuck one to go', () => errors.length > 0);
    expect(performance.now() - startMs).toBeGreaterThan(1500);
    expect(errors).toEqual([expect.stringContaining('1500 ms limit (limits.viewerStallMs)')]);
    expect(await survives(late.client)).toBe(true);
    stuck.client.socket.destroy();
  });
});

test.each([
  ['within gopMs', 30 * 25, 100, true],
  ['past gopMs', 31 * 25 + 1, 100, false],
  ['within gopBytes', 31, MIB, true],
  ['past gopBytes', 33, MIB, false],
])('a GOP %s', async (_, count, bytes, isCached) => {
  const { server, port } = await startServer();
  const publisher = await server.publish('live/show');
  publisher.send(kit.videoHeader());
  for (const index of range(0, count)) publisher.send(picture(index, { gop: count, bytes }));
  await waitFor('the frames', () => server.streams.get('live/show').position?.sequence === count + 1);
  const { frames } = await bareViewer(port);
  publisher.send(picture(count, { gop: count }));
  await waitFor('the next keyframe', () => kit.indexesOf(frames, 'video').includes(count));
  expect(kit.indexesOf(frames, 'video')).toEqual(range(isCached ? 0 : count, count + 1));
});

test.each([
  ['HTTP', 'GET / HTTP/1.1\r\n\r\n', 'it looks like HTTP'],
  ['TLS', '\x16\x03\x01\x02\x00', 'it looks like TLS'],
  ['noise after a handshake', `\x03${'\0'.repeat(3072)}\xc4`, 'has no length'],
  ['a chunk size of 0', `\x03${'\0'.repeat(3072)}\x02\0\0\0\0\0\x04\x01${'\0'.repeat(8)}`, 'chunk size of 0'],
])('%s ends that connection alone, with the reason', async (_, bytes, reason) => {
  const { port, errors } = await startServer();
  const [publisher, viewer, socket] = [await barePublisher(port), await bareViewer(port), await kit.openSocket(port)];
  socket.resume().write(bytes, 'latin1');
  await once(socket, 'close');
  expect(errors).toEqual([expect.stringContaining(reason)]);
  publisher.send(programme(0, 3));
  await waitFor('the frames', () => viewer.frames.length === 8);
});

test('options that make no sense are refused at once, and an undefined limit keeps its default', async () => {
  expect(() => createServer({ chunkSize: 0 })).toThrow('chunk size');
  expect(() => createServer({ tickMs: -1 })).toThrow('tickMs');
  expect(() => createServer({ limits: { setupMs: Number.POSITIVE_INFINITY } })).toThrow('limits.setupMs');
  const { server } = await startServer({ limits: { pathBytes: undefined } });
  await expect(server.publish('x'.repeat(513))).rejects.toThrow('limits.pathBytes');
});
