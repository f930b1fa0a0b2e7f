import { createServer as createTcpServer } from 'node:net';
import { Duplex, PassThrough } from 'node:stream';
import { encodeFrames } from '@headwater/rtmp';
import { describe, expect, test } from 'vitest';
import { RtmpClient } from './index.ts';
import * as kit from './sockets.fixture.ts';

const { barePublisher, bareViewer, firstDifference, indexesOf, programme, range, startServer, waitFor } = kit;
const { audioHeader, KIB, MIB, picture, sound, spinUntil, videoHeader } = kit;

/** Resolves once the server has passed on all that the publisher has sent. */
const passedOn = (server, frameCount) =>
  waitFor('the frames to arrive', () => server.streams.get('live/show')?.position?.sequence === frameCount);

describe.each([0, 100])('with a tick of %i ms', (tickMs) => {
  test('a viewer who comes before the publisher waits, and gets every frame at its own time', async () => {
    const { port } = await startServer({ tickMs });
    const viewer = await bareViewer(port);
    const sent = [kit.metadata({ width: 640 }), ...programme(0, 25)];
    (await barePublisher(port)).send(sent);
    await waitFor('the frames', () => viewer.frames.length === sent.length);
    expect(viewer.frames).toEqual(sent);
  });

  test('a viewer who joins mid-GOP gets the headers and the last GOP, then the rest', async () => {
    const { server, port } = await startServer({ tickMs });
    const publisher = await barePublisher(port);
    publisher.send([kit.metadata(), ...programme(0, 25)]);
    await passedOn(server, 53);
    const viewer = await bareViewer(port);
    await waitFor('the cached GOP', () => viewer.frames.length === 13);
    publisher.send(programme(25, 32));
    await waitFor('the rest', () => viewer.frames.length === 27);
    const expected = [kit.metadata(), videoHeader(), audioHeader(), ...programme(20, 32)];
    expect(firstDifference(viewer.frames, expected)).toBe(-1);
  });
});

test('with no tick, each frame leaves before the next is read', async () => {
  const { server } = await startServer({ tickMs: 0 });
  const [publisher, frames] = [await server.publish('live/show'), await server.play('live/show')];
  for (const frame of programme(0, 3)) {
    const before = frames.backlogBytes;
    publisher.send(frame);
    expect(frames.backlogBytes).toBeGreaterThan(before);
  }
});

test.each([
  ['audio', audioHeader(), sound, 99],
  ['video', videoHeader(), picture, 90],
])('a stream of %s alone starts at once for a late viewer', async (kind, header, make, latestStart) => {
  const { server, port } = await startServer();
  (await barePublisher(port)).send([header, ...range(0, 100).map((index) => make(index))]);
  await passedOn(server, 101);
  const { frames } = await bareViewer(port);
  await waitFor('the cached frames', () => indexesOf(frames, kind).at(-1) === 99);
  const [start] = indexesOf(frames, kind);
  expect(start).toBeGreaterThanOrEqual(50);
  expect(start).toBeLessThanOrEqual(latestStart);
  expect(firstDifference(frames, [header, ...range(start, 100).map((index) => make(index))])).toBe(-1);
});

test('a slow viewer loses video but no audio, within bounded memory, and the others lose nothing', async () => {
  const { server, port } = await startServer({ tickMs: 0 });
  const sockets = [];
  const listener = server.createListener().on('connection', (socket) => sockets.push(socket));
  await new Promise((resolve) => listener.listen(0, '127.0.0.1', resolve));
  const [slow, fast] = [await bareViewer(listener.address().port), await bareViewer(port)];
  const publisher = await barePublisher(port);
  const options = { bytes: 64 * KIB };
  const send = async (index) => {
    publisher.send(programme(index, index + 1, options));
    await spinUntil(() => fast.frames.length === 4 + 2 * index);
  };

  slow.client.socket.pause();
  for (const index of range(0, 500)) await send(index);
  // 31 MiB have been published, and two seconds of them are 3.1 MiB.
  expect(sockets[0].writableLength).toBeLessThan(4 * MIB);
  slow.client.socket.resume();
  await waitFor('the slow viewer to catch up', () => indexesOf(slow.frames, 'audio').length === 500);
  for (const index of range(500, 505)) await send(index);
  await waitFor('its video to return', () => indexesOf(slow.frames, 'audio').length === 505);

  const pictures = indexesOf(slow.frames, 'video');
  expect(pictures.length).toBeLessThan(300);
  expect(pictures.slice(-5)).toEqual(range(500, 505));
  expect(pictures.filter((index, at) => index % 10 !== 0 && pictures[at - 1] !== index - 1)).toEqual([]);
  expect(indexesOf(slow.frames, 'audio')).toEqual(range(0, 505));
  const video = slow.frames.filter((frame) => frame.kind === 'video' && !frame.header);
  const intact = pictures.map((index) => picture(index, options));
  expect(firstDifference(video, intact)).toBe(-1);
  expect(firstDifference(fast.frames, programme(0, 505, options))).toBe(-1);
});

describe('a player that asks for less', () => {
  /** Sends frames 0 to 4, turns something off for 5 to 14, and on again for 15 to 24. */
  async function watchWith(command, off) {
    const { server, port } = await startServer();
    const [publisher, viewer] = [await barePublisher(port), await bareViewer(port)];
    const { client, streamId, frames } = viewer;
    for (const [from, to, flag] of [
      [0, 5],
      [5, 15, off],
      [15, 25, !off],
    ]) {
      if (flag !== undefined) client.protocol.call(command, [null, flag, 0], { streamId });
      await roundTrip(client);
      publisher.send(programme(from, to));
      await passedOn(server, 2 + 2 * to);
    }
    await roundTrip(client);
    return { video: indexesOf(frames, 'video'), audio: indexesOf(frames, 'audio') };
  }

  function roundTrip(client) {
    client.ping(1);
    return new Promise((resolve) => client.on('event', (event) => event.kind === 'pong' && resolve()));
  }

  test('pause loses what passes, and video returns at a keyframe', async () => {
    const expected = { video: [...range(0, 5), ...range(20, 25)], audio: [...range(0, 5), ...range(15, 25)] };
    expect(await watchWith('pause', true)).toEqual(expected);
  });

  test('receiveVideo leaves audio whole', async () => {
    const expected = { video: [...range(0, 5), ...range(20, 25)], audio: range(0, 25) };
    expect(await watchWith('receiveVideo', false)).toEqual(expected);
  });

  test('receiveAudio stops and starts audio', async () => {
    const { audio, video } = await watchWith('receiveAudio', false);
    expect(audio).toEqual([...range(0, 5), ...range(15, 25)]);
    expect(video).toEqual(expect.arrayContaining([...range(0, 5), ...range(10, 15), ...range(20, 25)]));
  });

  test('receiveVideo counts before play too', async () => {
    const { server, port } = await startServer();
    (await barePublisher(port)).send(programme(0, 5));
    await passedOn(server, 12);
    const client = await kit.bareClient(port);
    const kinds = [];
    const playing = client.play('show', (kind) => kinds.push(kind));
    client.protocol.call('receiveVideo', [null, false], { streamId: 1 });
    await playing;
    await roundTrip(client);
    expect(kinds).toEqual(Array(6).fill('audio'));
  });
});

describe('publishers', () => {
  test('a second one is refused with BadName, and the first goes on', async () => {
    const { port } = await startServer();
    const [first, viewer] = [await barePublisher(port), await bareViewer(port)];
    await expect(barePublisher(port)).rejects.toMatchObject({ code: 'NetStream.Publish.BadName' });
    first.send(programme(0, 3));
    await waitFor('the frames', () => viewer.frames.length === 8);
  });

  test('one that leaves and comes straight back is not taken for a second one', async () => {
    const { port } = await startServer({ tickMs: 400 });
    const [first, viewer] = [await barePublisher(port), await bareViewer(port)];
    first.send(programme(0, 3));
    await waitFor('a tick, after which its socket is read by ticks alone', () => viewer.frames.length === 8);
    first.client.socket.end();
    expect((await barePublisher(port)).client.closed).toBe(false);
  });

  test('GoPro losing power: an admitted publisher takes over, and the old one cannot take it down', async () => {
    const { server, port } = await startServer({ onPublish: () => ({ replace: true }) });
    const [dead, viewer] = [await barePublisher(port), await bareViewer(port)];
    dead.client.socket.pause();
    const fresh = await barePublisher(port);
    dead.client.socket.destroy();
    await waitFor('the old connection to go', () => server.connectionCount === 2);
    fresh.send(programme(0, 3));
    await waitFor('the frames', () => viewer.frames.length === 8);
  });

  test('one that returns within the grace period is spliced in, with its headers and a time that runs on', async () => {
    const { server, port } = await startServer();
    const viewer = await bareViewer(port);
    const first = await barePublisher(port);
    first.send(programme(0, 15));
    first.client.close();
    await waitFor('the unpublish', () => !server.publisherOf('live/show'));
    const next = [videoHeader(), audioHeader(), ...programme(8, 15, { seed: 1 })];
    (await barePublisher(port)).send(next);

    const decodable = next.filter((frame) => !indexesOf([frame], 'video').some((index) => index < 10));
    const expected = [...programme(0, 15), ...decodable];
    await waitFor('both publishes', () => viewer.frames.length === expected.length);
    expect(firstDifference(viewer.frames, expected)).toBe(-1);
    const times = viewer.frames.map((frame) => frame.timestampMs);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect(times.at(-1)).toBe(14 * 40 + 40 + 6 * 40);
  });

  test('when none returns, viewers are told that the stream has ended, and nothing is left', async () => {
    const { server, port } = await startServer({ graceMs: 50 });
    const [viewer, publisher] = [await bareViewer(port), await barePublisher(port)];
    const ended = new Promise((resolve) => viewer.client.once('streamEnd', resolve));
    publisher.send(programme(0, 3));
    publisher.client.close();
    await ended;
    expect(viewer.frames).toHaveLength(8);
    await waitFor('everything to go', () => server.connectionCount + server.sessions.size + server.streams.size === 0);
  });
});

describe('input', () => {
  test('faster than real time keeps up, even with a long tick', async () => {
    const { server, port } = await startServer({ tickMs: 1000, limits: { consumerBytes: 64 * MIB } });
    const publisher = await barePublisher(port);
    const frames = kit.gather(server.publisherOf('live/show').frames());
    // At one read of 1 MiB a tick, these 40 MiB would take 40 s.
    const sent = programme(0, 1280, { bytes: 32 * KIB });
    publisher.send(sent);
    await waitFor('every frame', () => frames.length === sent.length);
    expect(firstDifference(frames, sent)).toBe(-1);
  });

  test('a keyframe of 4 MiB arrives whole, live and from the cache', async () => {
    const { port } = await startServer();
    const [early, publisher] = [await bareViewer(port), await barePublisher(port, 'show', { chunkSize: 4096 })];
    const sent = [videoHeader(), picture(0, { bytes: 4 * MIB }), picture(1), picture(2)];
    publisher.send(sent);
    await waitFor('the early viewer', () => early.frames.length === 4);
    const late = await bareViewer(port);
    await waitFor('the late viewer', () => late.frames.length === 4);
    expect([firstDifference(early.frames, sent), firstDifference(late.frames, sent)]).toEqual([-1, -1]);
  });

  test('a transport without a descriptor works by ordinary events', async () => {
    const { server } = await startServer();
    const open = async () => {
      const [up, down] = [new PassThrough(), new PassThrough()];
      server.accept(Duplex.from({ readable: up, writable: down }), { address: 'pipe', protocol: 'pipe' });
      const client = new RtmpClient(Duplex.from({ readable: down, writable: up }));
      await client.connect({ app: 'live' });
      return client;
    };
    const [viewer, publisher] = [await open(), await open()];
    const frames = [];
    await viewer.play('show', (_kind, _ms, data) => frames.push({ data }));
    const { streamId } = await publisher.publish('show');
    for (const index of range(0, 20)) {
      publisher.write(encodeFrames(programme(index, index + 1, { bytes: 70 * KIB }), streamId, publisher.chunkSize));
      await spinUntil(() => frames.length === 4 + 2 * index);
    }
    expect(firstDifference(frames, programme(0, 20, { bytes: 70 * KIB }))).toBe(-1);
    for (const client of [viewer, publisher]) client.close();
  });

  test('a socket that was paused, with bytes put back, is served', async () => {
    const { server } = await startServer();
    const front = createTcpServer((socket) => {
      socket.once('data', (bytes) => {
        socket.pause().unshift(bytes.subarray('PROXY\r\n'.length));
        server.accept(socket, { address: '192.0.2.1', protocol: 'rtmp' });
      });
    });
    await new Promise((resolve) => front.listen(0, '127.0.0.1', resolve));
    const socket = await kit.openSocket(front.address().port);
    front.close();
    socket.cork();
    socket.write('PROXY\r\n');
    const client = new RtmpClient(socket);
    const connecting = client.connect({ app: 'live' });
    socket.uncork();
    await connecting;
    client.write(encodeFrames(programme(0, 3), (await client.publish('show')).streamId, client.chunkSize));
    await passedOn(server, 8);
    expect(server.publisherOf('live/show').address).toBe('192.0.2.1');
  });
});

test.each([0, 3])('lent memory corrupts no frame among many streams, with a tick of %i ms', async (tickMs) => {
  const { server, port } = await startServer({ tickMs });
  const run = async (seed) => {
    const name = `show${seed}`;
    const sent = range(0, 40).flatMap((index) =>
      programme(index, index + 1, { seed, gop: 100, bytes: 20 + ((index * 7919 + seed * 104_729) % 20_000) }),
    );
    // It comes first and is a burst, so what follows waits in a queue behind it without being shed.
    sent[2] = picture(0, { seed, bytes: seed < 2 ? 7 * MIB : 100 });
    const [queued, prompt] = [await bareViewer(port, name), await bareViewer(port, name, { capsEx: 2 })];
    const publisher = await barePublisher(port, name, { chunkSize: [128, 4096, 60_000][seed % 3] });
    const unread = server.publisherOf(`live/${name}`).frames();
    queued.client.socket.pause();
    const bytes = publisher.encode(sent);
    for (let at = 0, turn = 1; at < bytes.length; turn++) {
      const size = bytes.length - at > 500 * KIB ? 400 * KIB : 1 + ((turn * 6151 + seed) % 15_000);
      publisher.client.write(bytes.subarray(at, at + size));
      at += size;
      await new Promise((resolve) => setTimeout(resolve, turn % 3));
    }
    await waitFor('the prompt viewer', () => prompt.frames.length === sent.length);
    const late = await bareViewer(port, name);
    queued.client.socket.resume();
    const lists = [queued.frames, prompt.frames, late.frames, kit.gather(unread)];
    await waitFor('the others', () => lists.every((frames) => frames.length === sent.length));
    return lists.map((frames) => firstDifference(frames, sent));
  };
  expect(await Promise.all(range(0, 12).map(run))).toEqual(Array(12).fill([-1, -1, -1, -1]));
});
