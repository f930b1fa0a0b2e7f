import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';

const ESTABLISHED = '01';

/** A client that does not read never sees the close, which waits behind the unread bytes. The kernel's table tells. */
export function isHeldByServer({ localPort, remotePort }: Socket): boolean {
  const endpoint = (port = 0) => `0100007F:${port.toString(16).toUpperCase().padStart(4, '0')}`;
  return readFileSync('/proc/net/tcp', 'latin1').includes(
    `${endpoint(remotePort)} ${endpoint(localPort)} ${ESTABLISHED}`,
  );
}
