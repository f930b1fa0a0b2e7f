import { encodeMessage } from '@headwater/rtmp';
import { openSocket } from '../../packages/server/src/sockets.fixture.ts';
import { defer } from '../kit/cleanup.ts';

/** Whether the server still answers after all that was sent, rather than closing. */
export function survives(client): Promise<boolean> {
  return new Promise((resolve) => {
    if (client.closed) return resolve(false);
    client.on('event', ({ kind }) => kind === 'pong' && resolve(true)).once('close', () => resolve(false));
    client.ping(1);
  });
}

export function send(client, type: number, body: Buffer): void {
  client.write(encodeMessage({ type, streamId: 1, timestampMs: 0, body }, client.chunkSize));
}

/** Starts a video message on a chunk stream of its own, and sends only some of it. */
export function begin(client, index: number, declaredBytes: number, sentBytes: number): void {
  const header = Buffer.of(1, index, index >> 8, 0, 0, 0, 0, 0, 0, 9, 1, 0, 0, 0);
  header.writeUIntBE(declaredBytes, 6, 3);
  client.write(Buffer.concat([header, Buffer.alloc(sentBytes)]));
}

/** Sends `opening` at once and then a byte twice a second. Resolves to how long the server put up with it. */
export async function trickle(port: number, opening: string, byte = ''): Promise<number> {
  const startMs = performance.now();
  const socket = await openSocket(port);
  socket.resume().write(opening, 'latin1');
  const timer = setInterval(() => socket.write(byte), 500);
  defer(() => clearInterval(timer));
  await new Promise((resolve) => socket.once('close', resolve));
  return performance.now() - startMs;
}
