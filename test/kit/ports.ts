import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

// Below every system's ephemeral range, so that no outgoing connection takes a port while its server restarts.
const FIRST_PORT = 20_000;
const END_PORT = 32_000;
const ATTEMPTS = 200;

/** A loopback TCP port that is free, and that no other caller in any process gets while this process lives. */
export async function freePort(): Promise<number> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const port = randomInt(FIRST_PORT, END_PORT);
    if ((await reserve(port)) && (await canListen(port))) return port;
  }
  throw new Error(`found no free port from ${FIRST_PORT} to ${END_PORT}`);
}

/** Whether a loopback port accepts connections. */
export async function isListening(port: number, host = '127.0.0.1'): Promise<boolean> {
  const socket = connect(port, host);
  const connected = await succeeds(once(socket, 'connect'));
  socket.destroy();
  return connected;
}

/** The UDP port of the same number is the lock: the kernel gives it to one process and frees it when that one dies. */
async function reserve(port: number): Promise<boolean> {
  const lock = createSocket('udp4').unref();
  const locked = await succeeds(once(lock.bind({ port, address: '127.0.0.1', exclusive: true }), 'listening'));
  if (!locked) lock.close();
  return locked;
}

async function canListen(port: number): Promise<boolean> {
  const server = createServer().listen({ port, host: '127.0.0.1', exclusive: true });
  return (await succeeds(once(server, 'listening'))) && succeeds(once(server.close(), 'close'));
}

function succeeds(attempt: Promise<unknown>): Promise<boolean> {
  return attempt.then(
    () => true,
    () => false,
  );
}
