import type { Duplex } from 'node:stream';
import { LimitError } from '@headwater/media';
import { SilentPeer } from './acceptor.ts';

/** Takes exactly `count` bytes, and leaves the rest for the next reader. `what` names them in errors. */
export function readBytes(socket: Duplex, count: number, what: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const stop = () => socket.off('readable', take).off('end', onEnd).off('close', onEnd).off('error', fail);
    const fail = (error: Error) => {
      stop();
      reject(error);
    };
    const onEnd = () => fail(socket.errored ?? new Error(`the connection closed before ${what}`));
    const take = () => {
      const bytes: Buffer | null = socket.read(count);
      if (!bytes) return;
      if (bytes.length < count) return onEnd();
      stop();
      // Resolve on the next tick: only then does the stream notice that `readable` has no listener, so that `data` can
      // flow.
      process.nextTick(resolve, bytes);
    };
    if (socket.destroyed || socket.readableEnded) onEnd();
    else socket.on('readable', take).on('end', onEnd).on('close', onEnd).on('error', fail);
  });
}

/** Waits for the first byte, and leaves it to be read again. */
export async function peekByte(socket: Duplex): Promise<number> {
  const first = await readBytes(socket, 1, 'the handshake').catch((cause) => {
    throw cause instanceof LimitError
      ? cause
      : new SilentPeer('the connection closed before its first byte', { cause });
  });
  socket.unshift(first);
  return first.readUInt8(0);
}
