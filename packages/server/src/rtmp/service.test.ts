/** RTMP on a hub that it shares with other protocols and with links, as on a node. */
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Hub } from '@headwater/hub';
import { expect, test } from 'vitest';
import { defer } from '../../../../test/kit/cleanup.ts';
import { listen } from '../../../../test/kit/listen.ts';
import { resolveLimits } from '../limits.ts';
import { bareClient, openSocket, waitFor } from '../sockets.fixture.ts';
import { RtmpService } from './service.ts';

async function startService(givenLimits, onPublish?) {
  const limits = resolveLimits(givenLimits);
  const hub = new Hub({ limits, tickMs: 10, stream: {}, onPublish });
  defer(() => hub.close());
  const errors = [];
  hub.on('clientError', (error) => errors.push(error.message));
  hub.on('session', (session) => session.onClose((error) => error && errors.push(error.message)));
  const links = {
    isLink: ({ properties }) => properties.link === true,
    connected() {},
    checkTicket: ({ query }) => query.has('ticket'),
  };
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

test('a full node takes links, tells clients why not, and holds only so many that have yet to show what they are', async () => {
  const { hub, port } = await startService({ connections: 1 });
  await bareClient(port);
  await expect(bareClient(port)).rejects.toThrow('limits.connections');
  await expect((await bareClient(port, { link: true })).play('show', () => {})).rejects.toThrow('limits.connections');

  const talker = await bareClient(port, { link: true });
  for (let count = 0; count < 5; count++) talker.protocol.call('noise', [null, 'x'.repeat(8000)]);
  await waitFor('the talker to be closed', () => talker.closed);
  const silent = [];
  while (silent.length < RtmpService.maxUnproven + 10) silent.push((await openSocket(port)).resume());
  const link = await bareClient(port, { link: true });
  await link.play('show?ticket', () => {});
  await waitFor('the oldest to give way', () => silent[10].destroyed);
  expect(silent.findIndex(({ destroyed }) => !destroyed)).toBe(11);
  expect(hub.connectionCount).toBe(2);
  // One ticket does not open the connection to clients.
  await expect(link.play('other', () => {})).rejects.toThrow('limits.connections');
  link.close();
  await waitFor('the link to end', () => hub.connectionCount === 1);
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
