import { isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import type { Settings } from '@headwater/runtime';

/** The host by which others reach this process. An address that means "all of them" is of no use to anyone else. */
export function reachableHost({ host, advertiseHost }: Settings): string {
  if (advertiseHost) return advertiseHost;
  if (host !== '0.0.0.0' && host !== '::') return host;
  const addresses = Object.values(networkInterfaces()).flat();
  return addresses.find((address) => address?.family === 'IPv4' && !address.internal)?.address ?? '127.0.0.1';
}

export function baseUrl(scheme: string, host: string, port: number): string {
  return `${scheme}://${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

/** The base URL that clients are given: the operator's, or else the one that is listened on. It ends in no slash. */
export function publicUrl(configured: string | undefined, scheme: string, host: string, port: number): string {
  return (configured ?? baseUrl(scheme, host, port)).replace(/\/+$/, '');
}
