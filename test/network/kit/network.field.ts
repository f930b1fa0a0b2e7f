import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, beforeEach, expect, test } from 'vitest';
import { defer } from '../../kit/cleanup.ts';
import { runOrThrow, startProcess } from '../../kit/process.ts';
import { waitFor } from '../../kit/wait.ts';
import { startReport } from '../report.ts';
import { CLEAR_LINK, QUEUE_MS } from './link.ts';
import { type Network, type NetworkHost, startNetwork } from './network.ts';

const PORT = 7;
const ECHO_SERVER = `
  net.createServer({ noDelay: true }, (socket) => socket.on('error', () => {}).pipe(socket)).listen(${PORT});
  const udp = dgram.createSocket('udp4').on('message', (bytes, from) => udp.send(bytes, from.port, from.address));
  udp.bind(${PORT}, () => console.log('listening'));
`;

let network: Network;
beforeAll(async () => {
  network = await startNetwork('bbr');
  await startEchoServer(network.far);
});
beforeEach(() => network.link.set(CLEAR_LINK));

async function startEchoServer({ launcher: [launcher, ...args] }: NetworkHost) {
  const server = startProcess(launcher, [...args, process.execPath, '--eval', ECHO_SERVER]);
  await waitFor('the echo server', () => server.stdout().includes('listening'));
  return server;
}

async function dial(host: string): Promise<Socket> {
  const socket = connect({ host, port: PORT, noDelay: true });
  defer(() => socket.destroy());
  await once(socket, 'connect');
  return socket;
}

async function roundTripMs(socket: Socket): Promise<number> {
  const sentMs = performance.now();
  socket.write('?');
  await once(socket, 'data');
  return performance.now() - sentMs;
}

/** Sends datagrams across the link, ten in each millisecond or so, and counts those that come back. */
async function countEchoes(count: number, bytes: number): Promise<number> {
  const socket = createSocket('udp4');
  defer(() => socket.close());
  let echoes = 0;
  socket.on('message', () => echoes++);
  for (let sent = 1; sent <= count; sent++) {
    socket.send(Buffer.alloc(bytes), PORT, network.far.advertised);
    if (sent % 10 === 0) await sleep(1);
  }
  await sleep(3 * QUEUE_MS);
  return echoes;
}

test('no route leads out, and those across the link use BBR', async () => {
  const routes = await runOrThrow('ip', ['route']);
  expect(routes).toMatch(/dev to-far .*congctl bbr/);
  for (const route of routes.trim().split('\n')) expect(route).toMatch(/^10\.77\./);
});

test.each([20, 150])('the round trip is the %s ms that it is set to, except for the tests', async (rttMs) => {
  await network.link.set({ rttMs });
  const bestMs = async (socket: Socket) =>
    Math.min(await roundTripMs(socket), await roundTripMs(socket), await roundTripMs(socket));
  const acrossMs = await bestMs(await dial(network.far.advertised));
  startReport().add(`${acrossMs.toFixed(1)} ms`);
  expect(acrossMs).toBeGreaterThanOrEqual(rttMs);
  expect(acrossMs).toBeLessThan(rttMs + 10);
  expect(await bestMs(await dial(network.far.address))).toBeLessThan(10);
});

test('a queue holds 200 ms, and drops the rest', async () => {
  // Each datagram is 1,000 bytes with its headers, and takes 20 ms.
  await network.link.set({ mbit: 0.4 });
  const echoes = await countEchoes(50, 972);
  expect(echoes).toBeGreaterThanOrEqual(QUEUE_MS / 20);
  expect(echoes).toBeLessThan(QUEUE_MS / 20 + 5);
});

test('packets are lost in each direction', async () => {
  await network.link.set({ lossPercent: 20 });
  expect((await countEchoes(2000, 10)) / 2000).toBeCloseTo(0.8 * 0.8, 1);
});

test('an outage delays a connection, and does not reset it', async () => {
  const socket = await dial(network.far.advertised);
  const outage = network.link.outage(500);
  await network.link.bytes();
  expect(await roundTripMs(socket)).toBeGreaterThan(450);
  await outage;
});

test('a host that vanishes answers nothing, not even with an error', async () => {
  const host = await network.addNearHost();
  const server = await startEchoServer(host);
  const socket = await dial(host.address);
  await host.vanish();
  await server.kill();
  // ARP would have given up after three seconds.
  expect(await Promise.race([roundTripMs(socket), dial(host.address), sleep(3500, 'silence')])).toBe('silence');
});

test.each([7.5, 90])('TCP gets nearly the %s Mbit/s that is set, and the bytes are counted', async (mbit) => {
  await network.link.set({ rttMs: 20, mbit });
  const socket = await dial(network.far.advertised);
  socket.resume().write(Buffer.alloc((5 * mbit * 1e6) / 8));
  const sample = async () => ({ ...(await network.link.bytes()), echoed: socket.bytesRead, ms: performance.now() });
  await sleep(1500);
  const before = await sample();
  await sleep(2000);
  const after = await sample();
  socket.resetAndDestroy();

  const mbitOf = (counter: string) => ((after[counter] - before[counter]) * 8) / 1000 / (after.ms - before.ms);
  startReport().add(...['echoed', 'toFar', 'toNear'].map((name) => `${name} ${mbitOf(name).toFixed(2)} Mbit/s`));
  for (const counter of ['echoed', 'toFar', 'toNear']) {
    expect(mbitOf(counter), counter).toBeGreaterThan(0.8 * mbit);
    expect(mbitOf(counter), counter).toBeLessThan(1.03 * mbit);
  }
});
