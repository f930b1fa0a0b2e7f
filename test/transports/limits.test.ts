import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer, Socket } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { dial, RtmpeAcceptor } from '@headwater/server';
import { expect, test } from 'vitest';
import { listen } from '../kit/listen.ts';
import { freePort } from '../kit/ports.ts';
import { waitFor } from '../kit/wait.ts';
import { peerOf, startEveryTransport } from './server.fixture.ts';

const host = '127.0.0.1';
const post = (port, path, body = '\0') => fetch(`http://${host}:${port}${path}`, { method: 'POST', body });

function sendUntilDropped(port, bytes) {
  const socket = connect(port, host).on('error', () => {});
  socket.resume().write(Buffer.from(bytes));
  return new Promise((resolve) => socket.once('close', resolve));
}

test.each([
  ['rtmpe', [8], 'RTMPE type 8 is not supported'],
  ['rtmpe', [9], 'RTMPE type 9 is not supported'],
  ['rtmpe', [6, ...Buffer.alloc(1536)], 'no valid digest'],
  ['rtmpe', [6], 'over the limit of 300 ms'],
  ['rtmps', [], 'over the limit of 300 ms'],
  ['rtmps', [0x16], 'over the limit of 300 ms'],
  ['rtmps', [3], 'not TLS'],
  ['rtmps', [0x16, 9, 9, 0, 1, 0], 'the TLS handshake failed'],
])('a bad %s handshake (%#) is dropped with its reason', async (scheme, bytes, reason) => {
  const { ports, errors } = await startEveryTransport({
    handshake: { handshakeMs: reason.includes('300') ? 300 : 9000 },
  });
  await sendUntilDropped(ports[scheme], bytes);
  await waitFor('the report', () => errors.length);
  expect(errors).toEqual([expect.stringContaining(reason)]);
});

test('unfinished handshakes are limited', async () => {
  const { ports, errors } = await startEveryTransport({ handshake: { maxHandshakes: 1 } });
  await Promise.race([sendUntilDropped(ports.rtmpe, []), sendUntilDropped(ports.rtmpe, [])]);
  expect(errors).toEqual(['2 RTMP handshakes is over the limit of 1 (maxHandshakes)']);
});

test.each(['rtmp', 'rtmpe'])('%s carries megabytes both ways, and plain RTMP keeps its own socket', async (scheme) => {
  let accepted: unknown;
  const rtmpe = new RtmpeAcceptor({ accept: (socket) => (accepted = socket.pipe(socket)) });
  const port = await listen(createServer({ allowHalfOpen: true }, (socket) => rtmpe.accept(socket, peerOf(socket))));
  const { socket } = await dial({ scheme, host, port });
  const sent = randomBytes(4_000_000).fill(3, 0, 1);
  const echo = buffer(socket);
  socket.end(sent);
  expect((await echo).equals(sent)).toBe(true);
  expect(accepted instanceof Socket).toBe(scheme === 'rtmp');
});

test('tunnels are limited, expire, and leave other requests alone', async () => {
  const { ports, tunnels, errors } = await startEveryTransport({ tunnel: { maxTunnels: 1, idleMs: 1000 } });
  const answers = await Promise.all([post(ports.rtmpt, '/open/1'), post(ports.rtmpt, '/open/1')]);
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 503]);
  const id = (await answers.find(({ ok }) => ok).text()).trim();
  await waitFor('the tunnel to expire', () => tunnels.tunnelCount === 0);
  expect(errors).toEqual([expect.stringContaining('(maxTunnels)'), expect.stringContaining('(idleMs)')]);
  expect((await post(ports.rtmpt, `/idle/${id}/0`)).status).toBe(404);
  expect((await post(ports.rtmpt, '/open/1')).status).toBe(200);
  expect((await post(ports.rtmpt, '/live/show.flv')).status).toBe(418);
});

test('a tunnel that the client ends is closed at the server', async () => {
  const { ports, tunnels } = await startEveryTransport();
  const { socket } = await dial({ scheme: 'rtmpt', host, port: ports.rtmpt });
  expect(tunnels.tunnelCount).toBe(1);
  await once(socket.end().resume(), 'close');
  await waitFor('the tunnel to close', () => tunnels.tunnelCount === 0, 5000);
});

test.each(['rtmps', 'rtmpt', 'rtmpts', 'rtmpe', 'rtmpte'])('dialling %s fails in one line', async (scheme) => {
  const port = await freePort();
  await expect(dial({ scheme, host, port })).rejects.toThrow(`${scheme}://${host}:${port}: connection refused`);
  const silent = await listen(createServer());
  await expect(dial({ scheme, host, port: silent }, { signal: AbortSignal.timeout(50) })).rejects.toThrow('timed out');
});

test('a server that chooses RTMPE type 9 is refused', async () => {
  const port = await listen(createServer((socket) => socket.on('error', () => {}).write(Buffer.alloc(3073, 9))));
  await expect(dial({ scheme: 'rtmpe', host, port })).rejects.toThrow('RTMPE type 9 is not supported');
});
