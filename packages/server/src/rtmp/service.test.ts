/** RTMP on a hub that it shares with other protocols and with links, as on a node. */
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Hub } from '@headwater/hub';
import { expect, test } from 'vitest';
import { defer } from '../../../../test/kit/cleanup.ts';
import { listen } from '../../../../test/kit/listen.ts';
import { resolveLimits } from '../limits.ts';
import { bareClient, waitFor } from '../sockets.fixture.ts';
import { RtmpService } from './service.ts';

async function startService(givenLimits, onPublish?) {
  const limits = resolveLimits(givenLimits);
  const hub = new Hub({ limits, tickMs: 10, stream: {}, onPublish });
  defer(() => hub.close());
  const errors = [];
  hub.on('clientError', (error) => errors.push(error.message));
  hub.on('session', (session) => session.onClose((error) => error && errors.push(error.message)));
  const links = { isLink: ({ properties }) => properties.link === true, connected() {} };
  const service = new RtmpService({ sessions: hub, limits, hooks: {}, links });
  const port = await listen(createServer((socket) => service.accept(socket, { address: 'test', protocol: 'rtmp' })));
  return { hub, port, errors };
}

test('connections of other protocols count too, and a place that is freed can be taken', async () => {
  const { hub, port, errors } = await startService({ connections: 3 });
  const release = hub.reserveConnection();
  const clients = [await bareClient(port), await bareClient(port)];
  await expect(bareClient(port)).rejects.toThrow();
  expect(errors).toEqual(['4 connections is over the limit of 3 (limits.connections)']);
  expect(() => hub.reserveConnection()).toThrow('limits.connections');
  release();
  release();
  clients.push(await bareClient(port));
  expect(hub.connectionCount).toBe(3);
  expect(await Promise.all(clients.map((client) => client.play('show', () => {})))).toEqual([1, 1, 1]);
});

test('a link is closed as it leaves, without waiting for the hook', async () => {
  const { hub, port, errors } = await startService({}, () => new Promise(() => {}));
  const client = await bareClient(port, { link: true });
  client.publish('show').catch(() => {});
  await once(hub, 'session');
  client.ping(0);
  client.close();
  await waitFor('the connection to end', () => hub.connectionCount === 0);
  expect([errors, hub.sessions.size]).toEqual([[], 0]);
});
