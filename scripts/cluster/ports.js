import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

export const HOST = '127.0.0.1';

const ATTEMPTS = 100;
const tried = new Set();

/** `preferred` if it is free. Any other lies below the ephemeral range, where no outgoing connection can take it. */
export async function choosePort(preferred) {
  const others = Array.from({ length: ATTEMPTS }, () => randomInt(10_000, 20_000));
  for (const port of preferred ? [preferred, ...others] : others) {
    if (tried.has(port)) continue;
    // Before the wait, since nodes choose their ports at the same time.
    tried.add(port);
    if (await isFree(port)) return port;
  }
  throw new Error(`found no free port on ${HOST}`);
}

export async function isListening(port) {
  const socket = connect(port, HOST);
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}

function isFree(port) {
  return new Promise((resolve) => {
    const server = createServer().on('error', () => resolve(false));
    server.listen(port, HOST, () => server.close(() => resolve(true)));
  });
}
