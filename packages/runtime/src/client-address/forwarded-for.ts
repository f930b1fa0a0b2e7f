import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { type AddressList, plainAddress } from './address-list.ts';

/**
 * The client's address behind any trusted proxies. `X-Forwarded-For` is read from the right, up to the first untrusted
 * address, since the client can forge anything before that.
 */
export function clientAddressOf(
  request: Pick<IncomingMessage, 'socket' | 'headers'>,
  trustedProxies: AddressList,
): string {
  const hops = String(request.headers['x-forwarded-for'] ?? '').split(',');
  let address = request.socket.remoteAddress ?? 'unknown';
  while (hops.at(-1) && trustedProxies.has(address)) {
    // Some balancers add the client's port.
    const hop = (hops.pop() ?? '').trim().replace(/^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2');
    if (!isIP(hop)) break;
    address = hop;
  }
  return plainAddress(address);
}
