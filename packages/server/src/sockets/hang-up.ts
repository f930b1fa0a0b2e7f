import type { Duplex } from 'node:stream';

const LINGER_MS = 2000;

/**
 * Closes a socket so that the peer gets what was last written. Closing over unread input would reset the connection,
 * and an encoder takes a reset for a network fault instead of reading why it was refused.
 */
export function hangUp(socket: Duplex): void {
  if (socket.destroyed) return;
  const timer = setTimeout(() => socket.destroy(), LINGER_MS);
  socket.once('close', () => clearTimeout(timer));
  socket.end();
  socket.resume();
}

/** Whether a socket error only means that the peer has gone, which is how many clients leave. */
export function isPeerGone(error: Error): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'ECONNRESET' || code === 'EPIPE';
}

/** For every listener. Keepalive finds clients that vanished while nothing was being sent to them. */
export const tcpOptions = Object.freeze({ noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 });
