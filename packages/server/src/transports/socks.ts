import { lookup } from 'node:dns/promises';
import type { Duplex } from 'node:stream';
import { readBytes } from './read-bytes.ts';

const GRANTED = 0x5a;

/** Asks the SOCKS4 proxy at the other end of `socket` for a connection. Version 4 knows only IPv4 addresses. */
export async function requestSocks4(socket: Duplex, host: string, port: number): Promise<void> {
  const { address, family } = await lookup(host, { family: 4 });
  if (family !== 4) throw new Error('SOCKS4 cannot reach an IPv6 address');
  socket.write(Buffer.of(4, 1, port >> 8, port & 0xff, ...address.split('.').map(Number), 0));
  const [version, status] = await readBytes(socket, 8, 'the SOCKS4 proxy answered');
  if (version !== 0) throw new Error('the proxy does not speak SOCKS4');
  if (status !== GRANTED) throw new Error(`the SOCKS4 proxy refused the request (code ${status})`);
}
