import type { Server, Socket } from 'node:net';
import type { Logger } from '../logger.ts';
import type { Settings } from '../settings/schema.ts';
import { AddressList } from './address-list.ts';
import { parseProxyHeader } from './proxy-header.ts';

/**
 * Makes any server, TCP or HTTP, see the client that a trusted proxy names as its sockets' `remoteAddress`.
 * A trusted address may also connect without a header, as other nodes and health checks do.
 */
export function acceptProxyProtocol(server: Server, settings: Settings, log: Logger): void {
  if (!settings.proxyProtocol) return;
  const trusted = new AddressList(settings.trustedProxies);
  const listeners = server.listeners('connection');
  const pass = (socket: Socket) => {
    for (const listener of listeners) listener.call(server, socket);
  };
  server.removeAllListeners('connection').on('connection', (socket) => {
    const proxy = socket.remoteAddress ?? '';
    if (!trusted.has(proxy)) return pass(socket);
    const fail = (problem: string) => log.warn({ address: proxy }, `connection closed: ${problem}`);
    readHeader(socket, settings.limits.setupMs, () => pass(socket), fail);
  });
}

function readHeader(socket: Socket, timeoutMs: number, pass: () => void, fail: (problem: string) => void): void {
  let received = Buffer.alloc(0);
  const drop = () => socket.destroy();
  const refuse = (problem: string) => {
    drop();
    fail(problem);
  };
  const timer = setTimeout(refuse, timeoutMs, `nothing to read within the ${timeoutMs} ms limit (limits.setupMs)`);
  const onData = (bytes: Buffer) => {
    received = Buffer.concat([received, bytes]);
    const header = parseProxyHeader(received);
    if (header.kind === 'incomplete') return;
    if (header.kind === 'invalid') return refuse(header.problem);

    clearTimeout(timer);
    socket.off('data', onData).off('end', drop).pause();
    if (header.kind === 'header' && header.address) {
      Object.defineProperty(socket, 'remoteAddress', { value: header.address });
    }
    const rest = received.subarray(header.kind === 'header' ? header.bytes : 0);
    if (rest.length > 0) socket.unshift(rest);
    pass();
    socket.off('error', drop).resume();
  };
  socket.on('data', onData).on('end', drop).on('error', drop);
  socket.once('close', () => clearTimeout(timer));
}
