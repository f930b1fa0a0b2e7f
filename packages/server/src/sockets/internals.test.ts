/** The fallbacks are silent, so only these tests would show that a new Node has turned the direct paths off. */
import { once } from 'node:events';
import { createServer } from 'node:net';
import { PassThrough } from 'node:stream';
import { describe, expect, test, vi } from 'vitest';
import { defer } from '../../../../test/kit/cleanup.ts';
import { openSocket, waitFor } from '../sockets.fixture.ts';
import { Input } from './input.ts';
import { DirectReader, DirectWriter } from './internals.ts';
import { SocketOutput } from './output.ts';
import { SharedBytes } from './shared-bytes.ts';

const bytesOf = (text) => new SharedBytes(text.length, (target) => target.write(text));

/** An accepted TCP socket, and its other end. */
async function openPair() {
  const listener = createServer({ allowHalfOpen: true });
  defer(() => listener.close());
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  const [[socket], peer] = await Promise.all([once(listener, 'connection'), openSocket(listener.address().port)]);
  defer(() => socket.destroy());
  return { socket, peer };
}

test('a transport without a descriptor is neither read nor written directly', () => {
  expect(DirectReader.for(new PassThrough())).toBeUndefined();
  expect(new DirectWriter(new PassThrough()).writeDirectly(bytesOf('frame'))).toBe(0);
});

describe.skipIf(process.platform === 'win32')('on a plain TCP socket', () => {
  test("output goes past the socket's own write", async () => {
    const { socket, peer } = await openPair();
    const write = vi.spyOn(socket, 'write');
    new SocketOutput(socket).write(bytesOf('frame'));
    expect(String(await once(peer, 'data'))).toBe('frame');
    expect(write).not.toHaveBeenCalled();
  });

  test('output that the kernel cannot take is a backlog, whose end is told', async () => {
    const { socket, peer } = await openPair();
    const [output, backlogsWhenTold] = [new SocketOutput(socket), []];
    peer.pause();
    while (output.backlogBytes === 0) output.write(bytesOf('a'.repeat(8192)));
    output.whenDrained(() => backlogsWhenTold.push(output.backlogBytes));
    expect(backlogsWhenTold).toEqual([]);
    peer.resume();
    await waitFor('the drain', () => backlogsWhenTold.length > 0);
    expect(backlogsWhenTold).toEqual([0]);
  });

  test('input raises no event while it is gathered, and does again once released', async () => {
    const { socket, peer } = await openPair();
    const [received, events] = [[], []];
    const input = new Input(socket, { receive: (bytes) => received.push(String(bytes)), caughtUp() {} });
    socket.on('data', (bytes) => events.push(String(bytes)));
    input.gather();
    peer.write('gathered');
    await waitFor('the direct read', () => {
      input.gather();
      return received.length > 0;
    });
    input.release();
    peer.write('released');
    await waitFor('the event', () => events.length > 0);
    expect({ received, events }).toEqual({ received: ['gathered', 'released'], events: ['released'] });
  });

  test.each(['end', 'destroy'])('after %s() a direct write does not reach for the descriptor', async (close) => {
    const { socket } = await openPair();
    const writer = new DirectWriter(socket);
    const bytes = bytesOf('late');
    const borrow = vi.spyOn(bytes, 'borrow');
    socket[close]();
    expect(writer.writeDirectly(bytes)).toBe(0);
    expect(new DirectWriter(socket).writeDirectly(bytes)).toBe(0);
    expect(borrow).not.toHaveBeenCalled();
  });

  test('after destroy() a direct read does not reach for the descriptor', async () => {
    const { socket } = await openPair();
    const reader = DirectReader.for(socket.resume());
    reader.read(Buffer.alloc(16));
    socket.destroy();
    // A read of the closed descriptor would fail, and destroy the socket with that error.
    const destroy = vi.spyOn(socket, 'destroy');
    expect(reader.read(Buffer.alloc(16))).toBe(0);
    reader.release();
    expect(destroy).not.toHaveBeenCalled();
  });

  test("the end of the input arrives as the socket's event, and later reads give nothing", async () => {
    const { socket, peer } = await openPair();
    const reader = DirectReader.for(socket.resume());
    const read = () => reader.read(Buffer.alloc(16));
    read();
    peer.end();
    await waitFor('the end', () => read() === 0 && socket.readableEnded);
    expect([read(), socket.errored]).toEqual([0, null]);
  });
});
