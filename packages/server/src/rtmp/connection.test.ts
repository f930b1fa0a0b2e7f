/** Clients that close their end of the socket while a hook is still deciding. */
import { once } from 'node:events';
import { createServer as createListener } from 'node:net';
import { encodeFrames } from '@headwater/rtmp';
import { expect, test } from 'vitest';
import { defer } from '../../../../test/kit/cleanup.ts';
import { Refusal } from '../index.ts';
import { bareClient, programme, startServer, waitFor } from '../sockets.fixture.ts';

const never = () => new Promise(() => {});

/** `decide` runs only when the server has seen the end of the client's input. */
async function startLateServer(decide, options = {}) {
  let inputEnded;
  const hook = () => inputEnded.then(decide);
  const started = await startServer({ onPublish: hook, onPlay: hook, ...options });
  const listener = createListener((socket) => {
    started.server.accept(socket, { address: 'test', protocol: 'rtmp' });
    inputEnded = once(socket, 'end');
  });
  defer(() => listener.close());
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  return { ...started, port: listener.address().port };
}

/** Asks to publish, sends `frames` without waiting for the answer, and closes the socket altogether. */
async function publishAndLeave(server, port, frames) {
  const client = await bareClient(port);
  client.publish('show').catch(() => {});
  await once(server, 'session');
  client.socket.end(encodeFrames(frames, 1, client.chunkSize), () => client.socket.destroy());
}

test.each([0, 100])('a publish that is over before its hook answers is kept, with a tick of %i ms', async (tickMs) => {
  const { server, port, errors } = await startLateServer(() => {}, { tickMs });
  let received;
  server.on('publish', (publisher) => {
    received = publisher.frames().toArray();
  });
  await publishAndLeave(server, port, programme(0, 5));
  await waitFor('the connection to end', () => server.connectionCount === 0);
  expect(await received).toEqual(programme(0, 5));
  expect([errors, server.sessions.size]).toEqual([[], 0]);
});

test.each([
  ['refuses', () => Promise.reject(new Refusal('not you')), 'not you'],
  ['hangs', never, 'limits.setupMs'],
])('such a publish is let go if the hook %s', async (_, decide, reason) => {
  const { server, port, errors } = await startLateServer(decide, { limits: { setupMs: 1000 } });
  await publishAndLeave(server, port, programme(0, 5));
  await waitFor('the connection to end', () => server.connectionCount === 0);
  expect([errors, server.sessions.size, server.streams.size]).toEqual([[expect.stringContaining(reason)], 0, 0]);
});

test.each([
  ['a publisher that sent nothing more', (client) => client.publish('show'), false],
  ['a viewer', (client) => client.play('show', () => {}), true],
])('%s is closed as it leaves, without waiting for the hook', async (_, ask, pings) => {
  const { server, port, errors } = await startLateServer(never);
  const client = await bareClient(port);
  ask(client).catch(() => {});
  await once(server, 'session');
  if (pings) client.ping(0);
  client.close();
  await waitFor('the connection to end', () => server.connectionCount === 0);
  expect([errors, server.sessions.size]).toEqual([[], 0]);
});
