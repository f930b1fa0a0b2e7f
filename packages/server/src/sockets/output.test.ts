import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { PassThrough } from 'node:stream';
import { connect as connectTls, createServer as createTlsServer } from 'node:tls';
import { describe, expect, test, vi } from 'vitest';
import { defer } from '../../../../test/kit/cleanup.ts';
import { waitFor } from '../sockets.fixture.ts';
import { SocketOutput } from './output.ts';
import { SharedBytes } from './shared-bytes.ts';
import { StallWatch } from './stall.ts';

const MIB = 1024 * 1024;
const zeros = (length) => new SharedBytes(length, (target) => target.fill(0));
/** A shared key spares the test a certificate. */
const TLS = { ciphers: 'PSK-AES128-GCM-SHA256', maxVersion: 'TLSv1.2' };
const psk = Buffer.alloc(16);

/** An accepted socket whose peer reads nothing yet. A listener on `::` has even its IPv4 clients in the IPv6 table. */
async function openPair(kind) {
  const listener = kind === 'TLS' ? createTlsServer({ ...TLS, pskCallback: () => psk }) : createServer();
  defer(() => listener.close());
  await once(listener.listen(0, kind === 'IPv6' ? '::ffff:127.0.0.1' : '127.0.0.1'), 'listening');
  const target = { host: '127.0.0.1', port: listener.address().port };
  const secure = { ...TLS, pskCallback: () => ({ psk, identity: 'test' }), checkServerIdentity: () => undefined };
  const peer = (kind === 'TLS' ? connectTls({ ...target, ...secure }) : connect(target)).on('error', () => {}).pause();
  const [socket] = await once(listener, kind === 'TLS' ? 'secureConnection' : 'connection');
  defer(() => [socket, peer].map((end) => end.destroy()));
  return { socket, peer, port: target.port };
}

function watch(output) {
  const readings = [];
  const watching = output.watch((takenBytes, isExact) => readings.push({ takenBytes, isExact }));
  watching.setUrgent(true);
  defer(() => watching.stop());
  return readings;
}

/** Whether the kernel still has a connection that this port accepted. */
function hasConnection(port): boolean {
  const row = new RegExp(`^ *\\d+: \\w+:${port.toString(16).padStart(4, '0')} \\w+:(?!0000)`, 'im');
  return ['tcp', 'tcp6'].some((table) => row.test(readFileSync(`/proc/net/${table}`, 'latin1')));
}

describe.skipIf(process.platform !== 'linux').each(['IPv4', 'IPv6', 'TLS'])('over %s', (kind) => {
  test('what the kernel holds has not been taken, and a peer that leaves it there has stalled', async () => {
    const { socket, peer } = await openPair(kind);
    const output = new SocketOutput(socket);
    const [readings, stall] = [watch(output), new StallWatch(socket, 1)];
    output.write(zeros(MIB));
    await waitFor('the stall', () => stall.check(performance.now()) && output.backlogBytes === 0);
    await waitFor('a reading', () => readings.length > 0);
    expect(readings.at(-1).isExact).toBe(true);
    expect(readings.at(-1).takenBytes).toBeLessThan(MIB / 2);

    peer.resume();
    await waitFor('everything to be taken', () => readings.at(-1).takenBytes === MIB);
    expect(stall.check(performance.now())).toBeUndefined();
  });

  test('a reset leaves nothing in the kernel', async () => {
    const { socket, port } = await openPair(kind);
    const output = new SocketOutput(socket);
    output.write(zeros(MIB));
    expect(hasConnection(port)).toBe(true);
    output.reset();
    await once(socket, 'close');
    await waitFor('the connection to go', () => !hasConnection(port));
  });
});

test('a transport without a descriptor is told what it has accepted, and is destroyed by a reset', async () => {
  const socket = new PassThrough().resume();
  const output = new SocketOutput(socket);
  const readings = watch(output);
  output.write(zeros(100));
  await waitFor('a reading', () => readings.length > 0);
  expect(readings[0]).toEqual({ takenBytes: 100, isExact: false });
  output.reset();
  expect(socket.destroyed).toBe(true);
});

test.skipIf(process.platform !== 'linux')(
  'a peer that has taken everything is not behind by what is written during a reading',
  async () => {
    const { socket, peer } = await openPair('IPv4');
    peer.resume();
    const output = new SocketOutput(socket);
    const lags = [];
    const watching = output.watch((takenBytes) => lags.push(output.writtenBytes - takenBytes));
    defer(() => watching.stop());
    watching.setUrgent(true);
    // A reading begins by counting what has been written. This writes more just after that.
    const countBacklog = vi.spyOn(output, 'backlogBytes', 'get').mockImplementationOnce(() => {
      queueMicrotask(() => output.write(zeros(100)));
      return 0;
    });
    await waitFor('a reading', () => lags.length > 0);
    expect(countBacklog).toHaveBeenCalled();
    expect({ written: output.writtenBytes, lag: lags[0] }).toEqual({ written: 100, lag: 0 });
  },
);
