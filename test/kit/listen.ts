import { once } from 'node:events';
import type { AddressInfo, Server, Socket } from 'node:net';
import { defer } from './cleanup.ts';

/** Has a TCP or HTTP server listen on a free loopback port. It is closed, with its connections, when the test ends. */
export async function listen(server: Server): Promise<number> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  defer(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return (server.address() as AddressInfo).port;
}
