import { once } from 'node:events';
import { finished } from 'node:stream/promises';
import { describe, expect, test } from 'vitest';
import { createServer, receive } from './index.ts';
import * as kit from './sockets.fixture.ts';

const { barePublisher, bareViewer, gather, MIB, openClient, programme, startServer, waitFor } = kit;
const never = () => new Promise(() => {});
const FAILURES = {
  throws: () => {
    throw new Error('private detail');
  },
  rejects: () => Promise.reject('private detail'),
  hangs: never,
};

describe.concurrent.each(Object.entries(FAILURES))('a hook that %s', (_, fail) => {
  const hooks = ['onConnection', 'onConnect', 'onFcPublish', 'onPublish', 'onPlay', 'onMetadata', 'onFrame'];
  test.each(hooks)('%s refuses that client alone, and tells it no detail', async (hook) => {
    let isArmed = true;
    const { server, url, errors } = await startServer({
      limits: { setupMs: 1000 },
      [hook]: () => (isArmed ? fail() : undefined),
    });
    const attempt = async () => {
      const client = await openClient(url());
      const publication = await client.publish();
      const frames = await (await openClient(url())).play();
      for (const frame of [kit.metadata(), ...programme(0, 1)]) publication.write(frame);
      await (isArmed ? once(publication, 'close') : once(frames, 'data'));
      await client.close();
    };
    await expect(attempt()).rejects.toThrow(/^(?!.*private detail)/);
    expect(errors).toEqual([expect.stringMatching(fail === never ? /1000 ms limit/ : /private detail/)]);
    isArmed = false;
    server.publisherOf('live/show')?.close();
    await attempt();
  });
});

test.each(['onConnection', 'onConnect', 'onFcPublish', 'onPublish', 'onPlay'])(
  '%s refuses by false too',
  async (hook) => {
    const { url, errors } = await startServer({ [hook]: () => false });
    await expect(openClient(url()).then((client) => client.publish().then(() => client.play()))).rejects.toThrow();
    expect(errors).toEqual(['not allowed']);
  },
);

test('hooks run in order, and one can leave a note for the next', async () => {
  const seen = [];
  const { url } = await startServer({
    onConnection: (peer) => void seen.push(peer),
    onConnect(connection) {
      connection.state.user = connection.args[0];
      seen.push(connection.properties.pageUrl);
    },
    onFcPublish: ({ path, query }) =>
      new Promise((resolve) => setImmediate(() => resolve(void seen.push(`${path} ${query}`)))),
    onPublish: ({ connection }) => void seen.push(connection.state.user),
  });
  await (await openClient(url('live/show?k=v'), { args: ['ann'], properties: { pageUrl: 'page' } })).publish();
  expect(seen).toEqual([{ address: '127.0.0.1', protocol: 'rtmp' }, 'page', 'live/show k=v', 'ann']);
});

test('events tell the story of a publisher and a viewer under other names', async () => {
  const rename = () => ({ path: 'live/real' });
  const { server, port } = await startServer({ graceMs: 20, onPublish: rename, onPlay: rename });
  const story = [];
  for (const name of ['connect', 'play', 'publish', 'firstFrame', 'playStop', 'unpublish', 'unplay', 'disconnect']) {
    server.on(name, (subject) => story.push(`${name} ${subject.path ?? subject.app}`));
  }
  await bareViewer(port, 'a');
  const publisher = await barePublisher(port, 'b');
  publisher.send(programme(0, 1));
  await waitFor('the first frame', () => story.includes('firstFrame live/real'));
  expect(server.publisherOf('live/real').headers).toEqual([kit.videoHeader(), kit.audioHeader()]);
  publisher.client.close();
  await waitFor('the end', () => server.connectionCount === 0);
  expect(story.join().replaceAll(' live/real', '').replaceAll(' live', '')).toBe(
    'connect,play,connect,publish,firstFrame,playStop,unpublish,disconnect,unplay,disconnect',
  );
});

test.each(['session', 'live', 'publish'])(
  'a %s listener that throws costs one session, and leaks nothing',
  async (name) => {
    const { server, port } = await startServer();
    server.once(name, FAILURES.throws);
    await expect(barePublisher(port)).rejects.toThrow('could not serve');
    expect([server.sessions.size, server.streams.size]).toEqual([0, 0]);
    await barePublisher(port);
  },
);

test('a frame listener can be turned off and on, and starts with the headers each time', async () => {
  const { server } = await startServer({ tickMs: 0 });
  const publisher = await server.publish('live/show');
  const seen = [];
  const send = (from, to) => programme(from, to).map((frame) => publisher.send(frame));
  const off = publisher.onFrame(async (frame) => seen.push(frame));
  send(0, 2);
  await waitFor('the first frames', () => seen.length === 6);
  off();
  send(2, 4);
  publisher.onFrame((frame) => seen.push(frame));
  send(4, 5);
  await waitFor('the last frames', () => seen.length === 10);
  expect(seen).toEqual([...programme(0, 2), kit.videoHeader(), kit.audioHeader(), ...programme(4, 5)]);
});

test('slow readers: frames() fails alone, play() loses video, and a stuck listener ends its publisher', async () => {
  const { server } = await startServer({ tickMs: 0, limits: { consumerBytes: 4 * MIB } });
  const publisher = await server.publish('live/show');
  const [whole, watched] = [publisher.frames(), await server.play('live/show')];
  const send = (from, to) => programme(from, to, { bytes: 64 * 1024 }).map((frame) => publisher.send(frame));
  send(0, 60);
  expect(whole.errored).toBeNull();
  send(60, 200);
  expect([whole.errored.message, whole.backlogBytes]).toEqual([expect.stringContaining('limits.consumerBytes'), 0]);
  expect(watched.backlogBytes).toBeLessThan(4 * MIB);
  const frames = gather(watched);
  await waitFor('all audio', () => kit.indexesOf(frames, 'audio').length === 200);
  expect(kit.indexesOf(frames, 'video').length).toBeLessThan(100);

  expect(publisher.closed).toBe(false);
  publisher.onFrame(never);
  send(200, 300);
  await waitFor('the publisher to be closed', () => publisher.closed, 5000);
});

test('routes: the first match wins, and a path with none is refused', async () => {
  const { server, url } = await startServer();
  const seen = [];
  for (const pattern of ['/live/main', 'live/*', 'deep/**']) server.route(pattern, () => seen.push(pattern));
  const remove = server.route('broken/*', FAILURES.rejects);
  const publish = async (path) => (await openClient(url(path))).publish();
  for (const path of ['live/main', 'live/other', 'deep/a/b']) await publish(path);
  expect(seen).toEqual(['/live/main', 'live/*', 'deep/**']);
  await expect(publish('broken/a').then((publication) => finished(publication))).rejects.toThrow('could not serve');
  remove();
  for (const path of ['live/a/b', 'deep', 'broken/a']) await expect(publish(path)).rejects.toThrow('Publish.Denied');
  expect(() => server.route('a*', () => {})).toThrow('no route');
});

test('receive takes one publisher, and closes with it', async () => {
  const stream = await receive('live/*', { port: 0 });
  const { port } = stream.address;
  const publisher = await barePublisher(port);
  await expect(barePublisher(port, 'second')).rejects.toThrow('BadName');
  publisher.send(programme(0, 3));
  publisher.client.close();
  expect(await stream.toArray()).toEqual(programme(0, 3));
  await expect(kit.openSocket(port)).rejects.toThrow('ECONNREFUSED');
});

test('a port in use rejects, and a closed server starts nothing', async () => {
  const [{ port }, { server }] = [await startServer(), await startServer()];
  await expect(server.listen({ port })).rejects.toThrow('EADDRINUSE');
  await Promise.all([server.close(), server.close()]);
  for (const starting of [() => server.listen({ port: 0 }), () => server.publish('a'), () => server.play('a')]) {
    await expect(starting()).rejects.toThrow('the server is closed');
  }
});

test('a misspelt hook is an error, not an open server', () => {
  expect(() => createServer({ onpublish: () => false })).toThrow(/^onpublish is not a hook.*onPublish/);
});
