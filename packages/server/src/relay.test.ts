import { readFileSync } from 'node:fs';
import { createServer as createTcpServer } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { expect, test } from 'vitest';
import { makeCertificates } from '../../../test/kit/certificates.ts';
import { defer } from '../../../test/kit/cleanup.ts';
import { AdobeAuthenticator, adobeVerifier, Refusal, RtmpeAcceptor } from './index.ts';
import * as kit from './sockets.fixture.ts';

const { barePublisher, bareViewer, firstDifference, gather, indexesOf, programme, range, startServer, waitFor } = kit;
const refuse = () => {
  throw new Refusal('no clients here');
};

test('a push waits for its stream, runs no local hook, and ends after the grace period', async () => {
  const [local, remote] = [await startServer({ graceMs: 20, onPlay: refuse }), await startServer()];
  const relay = await local.server.push('live/show', remote.url('out/key'));
  const frames = gather(remote.server.publisherOf('out/key').frames());
  const publisher = await barePublisher(local.port);
  const sent = [kit.metadata({ width: 640 }), ...programme(0, 25)];
  publisher.send(sent);
  publisher.client.close();

  expect(await relay.closed).toBeUndefined();
  await waitFor('the unpublish', () => remote.server.connectionCount === 0);
  expect(relay.session.protocol).toBe('restream');
  expect(firstDifference(frames, sent)).toBe(-1);
});

test('a pull publishes locally through its own hook, and ends with the remote stream', async () => {
  const [local, remote] = [await startServer({ onPublish: refuse }), await startServer({ graceMs: 20 })];
  const publisher = await remote.server.publish('live/show');
  for (const frame of programme(0, 5)) publisher.send(frame);
  const viewer = await bareViewer(local.port, 'renamed');
  const relay = await local.server.pull(remote.url(), 'live/copy', { admit: () => ({ path: 'live/renamed' }) });
  await waitFor('the frames', () => viewer.frames.length === 12);
  publisher.close();

  expect(await relay.closed).toBeUndefined();
  expect(relay.session.protocol).toBe('source');
  expect(firstDifference(viewer.frames, programme(0, 5))).toBe(-1);
});

test('a refusal by admit is the very error that publish and pull reject with', async () => {
  const [local, remote] = [await startServer(), await startServer()];
  const refusal = new Refusal('claimed elsewhere');
  const admit = () => Promise.reject(refusal);
  await expect(local.server.publish('live/a', { admit })).rejects.toBe(refusal);
  await expect(local.server.pull(remote.url(), 'live/a', { admit })).rejects.toBe(refusal);
  await waitFor('the connection to close', () => remote.server.connectionCount === 0);
  expect(local.server.sessions.size).toBe(0);
});

test('errors name the cause but no secret, even when the other server quotes it', async () => {
  const quote = ({ path, query }) => Promise.reject(new Refusal(`bad ${path} with ${query} or ${query.get('t')}`));
  const [local, remote] = [await startServer(), await startServer({ onPublish: quote, onPlay: quote })];
  const url = remote.url('out/sEcReTkEy?t=sEcReTtOkEn').replace('//', '//me:sEcReTwOrD@');
  const attempts = [
    [() => local.server.push('live/a', url), /^bad out\/….*Publish.Denied/],
    [() => local.server.pull(url, 'live/a'), /^bad out\/….*Play.Failed/],
    [() => local.server.push('live/a', url.replace('rtmp', 'http')), /not an RTMP URL/],
    [() => remote.server.close().then(() => local.server.push('live/a', url)), /connection refused/],
  ];
  for (const [attempt, message] of attempts) {
    const error = await attempt().catch((thrown) => thrown);
    expect(error.message).toMatch(message);
    expect(`${error.stack} ${JSON.stringify(error)} ${local.errors}`).not.toContain('sEcReT');
  }
  expect(local.server.sessions.size).toBe(0);
});

test('a push works over TLS and RTMPE, and logs in with the password of its URL', async () => {
  const account = { salt: 'salt', verifier: adobeVerifier('ann', 'salt', 'p@ss') };
  const adobe = new AdobeAuthenticator({ key: 'k'.repeat(16), lookup: () => account });
  const onConnect = (connection) => adobe.authenticate(connection, { required: true });
  const [local, remote] = [await startServer(), await startServer({ onConnect })];
  const { caFile, certFile, keyFile } = await makeCertificates();
  const acceptor = new RtmpeAcceptor(remote.server);
  const accept = (socket) => acceptor.accept(socket, { address: '127.0.0.1', protocol: 'rtmp' });
  const fronts = {
    rtmps: createTlsServer({ cert: readFileSync(certFile), key: readFileSync(keyFile) }, accept),
    rtmpe: createTcpServer(accept),
  };
  (await barePublisher(local.port)).send(programme(0, 5));
  const tls = { ca: readFileSync(caFile) };
  for (const [scheme, front] of Object.entries(fronts)) {
    await new Promise((resolve) => front.listen(0, '127.0.0.1', resolve));
    defer(() => front.close());
    const url = (password) => `${scheme}://ann:${password}@127.0.0.1:${front.address().port}/live/${scheme}`;
    await expect(local.server.push('live/show', url('wrong'), { tls })).rejects.toThrow('refused the password');
    const frames = gather(await remote.server.play(`live/${scheme}`));
    await local.server.push('live/show', url('p%40ss'), { tls });
    await waitFor('the frames', () => frames.length === 12);
    expect(firstDifference(frames, programme(0, 5))).toBe(-1);
  }
});

test('a server that never answers is given up at limits.setupMs, on abort, or when ours closes', async () => {
  const mute = createTcpServer((socket) => socket.resume().on('error', () => {}));
  await new Promise((resolve) => mute.listen(0, '127.0.0.1', resolve));
  defer(() => new Promise((resolve) => mute.close(resolve)));
  const url = `rtmp://127.0.0.1:${mute.address().port}/live/show`;
  const hasty = await startServer({ limits: { setupMs: 100 } });
  await expect(hasty.server.push('live/a', url)).rejects.toThrow(/no answer from rtmp:.* within the 100 ms limit/);
  const { server } = await startServer();
  await expect(server.pull(url, 'live/a', { signal: AbortSignal.timeout(20) })).rejects.toThrow(/timeout/);
  const pushing = expect(server.push('live/a', url)).rejects.toThrow(/closed/);
  await server.close();
  await pushing;
});

test('a relay reports why the other server ended it, and close() ends it without an error', async () => {
  const [local, remote] = [await startServer(), await startServer()];
  const kicked = await local.server.push('live/a', remote.url('live/kicked'));
  remote.server.publisherOf('live/kicked').close(new Refusal('enough'));
  expect((await kicked.closed).message).toBe('enough (NetStream.Publish.Denied)');

  const closed = await local.server.pull(remote.url(), 'live/b');
  closed.close();
  expect(await closed.closed).toBeUndefined();
  const orphan = await local.server.pull(remote.url(), 'live/c');
  await remote.server.close();
  expect((await orphan.closed).message).toBe('the server closed the connection');
});

test('a push follows a reconnect request at a keyframe, and no frame is lost or repeated', async () => {
  const [local, first, second] = [await startServer(), await startServer(), await startServer()];
  const [before, after] = [await bareViewer(first.port), await bareViewer(second.port)];
  const publisher = await barePublisher(local.port);
  await local.server.push('live/show', first.url());
  publisher.send(programme(0, 5));
  await waitFor('the first frames', () => before.frames.length === 12);
  expect(first.server.publisherOf('live/show').requestReconnect(second.url('live'))).toBe(true);
  let count = 5;
  await waitFor('the move', () => publisher.send(programme(count, ++count)) ?? after.frames.length > 8);
  await waitFor('the rest', () => indexesOf(after.frames, 'audio').at(-1) === count - 1);
  await waitFor('the old connection to close', () => !first.server.publisherOf('live/show'));

  expect(after.frames.slice(0, 3).map((frame) => frame.header ?? frame.keyframe)).toEqual(['config', 'config', true]);
  for (const kind of ['video', 'audio']) {
    expect(indexesOf([...before.frames, ...after.frames], kind)).toEqual(range(0, count));
  }
});

test('a target that stops reading is closed, while a viewer loses nothing', async () => {
  const local = await startServer({ limits: { viewerStallMs: 500 } });
  const remote = await startServer();
  const sockets = [];
  const listener = remote.server.createListener().on('connection', (socket) => sockets.push(socket));
  await new Promise((resolve) => listener.listen(0, '127.0.0.1', resolve));
  remote.server.on('publish', () => setImmediate(() => sockets[0].pause()));
  const relay = await local.server.push('live/show', `rtmp://127.0.0.1:${listener.address().port}/live/show`);
  const [publisher, viewer] = [await barePublisher(local.port), await bareViewer(local.port)];
  let count = 0;
  while (!relay.session.closed) {
    publisher.send(programme(count, ++count, { bytes: 100 * kit.KIB }));
    await kit.spinUntil(() => viewer.frames.length === 2 + 2 * count);
  }
  expect((await relay.closed).message).toMatch(/took no bytes/);
  expect(indexesOf(viewer.frames, 'video')).toEqual(range(0, count));
  sockets[0].destroy();
});
