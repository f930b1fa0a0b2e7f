import { expect, test } from 'vitest';
import { bareClient, openSocket, range, waitFor } from '../../packages/server/src/sockets.fixture.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { startCappedServer } from './capped-server.ts';
import { survives } from './clients.ts';

/** So that the idle connections outlast the test on a busy machine. */
const PATIENT = { LIMITS_SETUP_MS: 120_000 };

async function expectFullService(server) {
  await publishNumbered(server.url('live/after'));
  await (await playNumbered(server.url('live/after'))).waitForFrame();
  expect((await server.api.request('POST', '/v1/keys', { body: { path: 'keyed/after' } })).status).toBe(201);
  const flv = await fetch(server.httpUrl('live/after.flv'));
  expect(flv.status).toBe(200);
  await flv.body.cancel();
  await server.ready();
  await server.expectUnharmed();
}

test('connections: the 10,000th is served, and the next is closed until there is room', async () => {
  const server = await startCappedServer(PATIENT);
  const sockets = [];
  // The healthy stream has two.
  while (sockets.length < 9997) {
    const wave = range(0, Math.min(1000, 9997 - sockets.length)).map(() => openSocket(server.rtmpPort));
    sockets.push(...(await Promise.all(wave)));
    // Connections are accepted in order, so once this one is served the wave has left the backlog.
    sockets.push((await bareClient(server.rtmpPort)).socket);
  }
  expect(sockets).toHaveLength(9998);
  await expect(bareClient(server.rtmpPort)).rejects.toThrow();
  await expect(fetch(server.httpUrl('live/healthy.flv'))).rejects.toThrow();
  await server.logged('10001 connections', '(limits.connections)');
  await server.expectUnharmed();

  for (const socket of sockets) socket.resetAndDestroy();
  await waitFor('the descriptors to be freed', () => server.descriptors() < 100);
  await expectFullService(server);
});

test.each(['rtmpPort', 'httpPort', 'apiPort'])('descriptors that run out through %s come back', async (port) => {
  const server = await startCappedServer(PATIENT);
  const earlier = await bareClient(server.rtmpPort);
  const before = server.descriptors();
  await server.restrict(`--nofile=${before + 40}`);
  const sockets = await Promise.all(range(0, 100).map(() => openSocket(server[port])));
  for (const socket of sockets) socket.resume();
  await waitFor('the surplus to be turned away', () => sockets.filter(({ closed }) => closed).length >= 50);
  await expect(bareClient(server.rtmpPort)).rejects.toThrow();
  expect(await survives(earlier)).toBe(true);
  await server.expectUnharmed();

  for (const socket of sockets) socket.destroy();
  await waitFor('the descriptors to be freed', () => server.descriptors() <= before);
  await expectFullService(server);
});
