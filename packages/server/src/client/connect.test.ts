import { once } from 'node:events';
import { Readable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { expect, test } from 'vitest';
import { connect, Refusal } from '../index.ts';
import * as kit from '../sockets.fixture.ts';
import { parseUrl, redirect } from './url.ts';

const { firstDifference, gather, indexesOf, KIB, MIB, openClient, programme, startServer, waitFor } = kit;

test.each([
  ['rtmp://h/live/show?k=a/b+c', 'live', 'show?k=a/b+c'],
  ['rtmp://h/live', 'live', ''],
  ['rtmp://h/live/hall/?k=v', 'live/hall?k=v', ''],
  ['RTMPS://u:p@[::1]:8443/a/b/c%20d', 'a/b', 'c%20d'],
])('%s has the app %s', (url, app, name) => expect(parseUrl(url)).toMatchObject({ app, name }));

test('a reconnect request may be relative, but gets neither plain text nor the password for another host', () => {
  const from = parseUrl('rtmps://u:p@a/live/show');
  expect(redirect(from, '/other')).toMatchObject({ host: 'a', app: 'other', credentials: { password: 'p' } });
  expect(redirect(from, '//b:1/x/y')).toMatchObject({ origin: 'rtmps://b:1', app: 'x/y', credentials: undefined });
  expect(redirect(from, '/live?authmod=adobe&user=u')).toMatchObject({ app: 'live' });
  expect(redirect(from, 'rtmps://b')).toMatchObject({ app: 'live', name: 'show' });
  expect([redirect(from, 'rtmp://a/live'), redirect(from, 'file:///x')]).toEqual([undefined, undefined]);
});

test('commands and pings go both ways, with results and errors', async () => {
  const commands = {
    echo: async ({ args }) => ({ args }),
    refuse: () => Promise.reject(new Refusal('not today', { code: 'My.Code' })),
    crash: () => Promise.reject(new Error('private detail')),
    unsendable: () => {
      const circular = [];
      circular.push(circular);
      return circular;
    },
  };
  const { server, url } = await startServer({ commands });
  const connected = once(server, 'connect');
  const client = await openClient(url(), { commands });
  const [connection] = await connected;
  for (const side of [client, connection]) {
    expect(await side.call('echo', 1, 'two')).toEqual({ args: [1, 'two'] });
    await expect(side.call('refuse')).rejects.toMatchObject({ code: 'My.Code', description: 'not today' });
    await expect(side.call('crash')).rejects.toMatchObject({ description: 'the command failed' });
    await expect(side.call('unsendable')).rejects.toMatchObject({ description: 'the command failed' });
    await expect(side.call('constructor')).rejects.toThrow('no such command');
    expect(await side.ping()).toBeGreaterThan(0);
    expect(side.bytesReceived).toBeGreaterThan(3073);
  }
});

test('a call that is never answered rejects at its time limit, or when the connection ends', async () => {
  const { server, url } = await startServer();
  await expect((await openClient(url(), { timeoutMs: 1000 })).call('x')).rejects.toThrow('no answer to x within');
  const client = await openClient(url());
  const calling = expect(client.call('x')).rejects.toThrow('the server closed the connection');
  await server.close();
  await calling;
  await expect(client.ping()).rejects.toThrow('closed');
});

test('several streams share a connection, and one that is refused or ended leaves the others alone', async () => {
  const { server, url } = await startServer();
  const client = await openClient(url('live'));
  const [first, second, third] = await Promise.all(['a', 'b', 'c'].map((name) => client.publish(name)));
  await expect(client.publish('a')).rejects.toMatchObject({ code: 'NetStream.Publish.BadName' });
  server.publisherOf('live/c').close();
  await expect(finished(third)).rejects.toThrow('the server ended the stream');
  const played = [await client.play('a'), await client.play('b')];
  const received = played.map(gather);
  for (const [seed, publication] of [first, second].entries()) {
    await pipeline(Readable.from(programme(0, 5, { seed })), publication);
  }
  await waitFor('the frames', () => received.every((frames) => frames.length === 12));
  expect(received).toEqual([programme(0, 5, { seed: 0 }), programme(0, 5, { seed: 1 })]);
  for (const frames of played) frames.destroy();
  await waitFor('every session to end', () => server.sessions.size === 0);
  await client.publish('a');
});

test('a writer is held back by the connection, and end() delivers everything', async () => {
  const { server, url } = await startServer({ limits: { consumerBytes: 64 * MIB } });
  const publication = await (await openClient(url())).publish();
  const frames = server.publisherOf('live/show').frames();
  const sent = programme(0, 200, { bytes: 100 * KIB });
  let mostBytes = 0;
  for (const frame of sent) {
    if (!publication.write(frame)) await once(publication, 'drain');
    mostBytes = Math.max(mostBytes, publication.channel.backlogBytes);
  }
  publication.end();
  expect(firstDifference(await frames.toArray(), sent)).toBe(-1);
  expect(mostBytes).toBeLessThan(400 * KIB);
});

test('a reader that does not read holds a bounded backlog, and can go on later', async () => {
  const { server, url } = await startServer({ tickMs: 0 });
  const stream = await (await openClient(url())).play();
  const publisher = await server.publish('live/show');
  for (const index of kit.range(0, 300)) {
    for (const frame of programme(index, index + 1, { bytes: 100 * KIB })) publisher.send(frame);
    await new Promise(setImmediate);
  }
  expect(stream.backlogBytes).toBeGreaterThan(4 * MIB);
  expect(stream.backlogBytes).toBeLessThan(5 * MIB);
  const frames = gather(stream);
  await waitFor('all audio', () => indexesOf(frames, 'audio').length === 300);
});

test('a player follows a reconnect request, and stays where it is if the new server is not there', async () => {
  const [first, second, gone] = [
    await startServer(),
    await startServer(),
    await startServer({ onConnect: () => Promise.reject() }),
  ];
  const publishers = [await first.server.publish('live/show'), await second.server.publish('live/show')];
  const client = await openClient(first.url());
  const frames = gather(await client.play());
  const viewer = [...first.server.sessions.values()].find(({ role }) => role === 'viewer');
  viewer.requestReconnect(gone.url('live'));
  await waitFor('the refused attempt', () => gone.errors.length === 1 && gone.server.connectionCount === 0);
  for (const frame of programme(0, 10)) publishers[0].send(frame);
  await waitFor('frames from the first', () => frames.length === 22);

  viewer.requestReconnect(second.url('live'));
  expect(await once(client, 'reconnect')).toEqual([`rtmp://127.0.0.1:${second.port}`]);
  for (const frame of [kit.videoHeader(), kit.audioHeader(), ...programme(10, 15)]) publishers[1].send(frame);
  await waitFor('frames from the second', () => frames.length === 32 && first.server.connectionCount === 0);
  expect(firstDifference(frames, programme(0, 15))).toBe(-1);
});

test('a publisher that is asked to connect again loses nothing, even if its name is not free at once', async () => {
  let attempts = 0;
  const onPublish = () => {
    if (++attempts === 2) throw new Refusal('still held', { reason: 'taken' });
  };
  const { server, port, url } = await startServer({ onPublish });
  const [viewer, client] = [await kit.bareViewer(port), await openClient(url())];
  const publication = await client.publish();
  let count = 0;
  const sendOne = () => programme(count, ++count).map((frame) => publication.write(frame));
  sendOne();
  const old = server.publisherOf('live/show');
  old.requestReconnect();
  await waitFor('the move', () => sendOne() && old.closed && server.publisherOf('live/show'));
  await waitFor('the rest', () => indexesOf(viewer.frames, 'audio').length === count);
  expect(indexesOf(viewer.frames, 'video')).toEqual(kit.range(0, count));
});

test('a signal that has aborted connects to nothing', async () => {
  const { server, url } = await startServer();
  await expect(connect(url(), { signal: AbortSignal.abort(new Error('too late')) })).rejects.toThrow('too late');
  expect(server.connectionCount).toBe(0);
});
