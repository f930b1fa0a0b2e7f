import { BlockList, isIP } from 'node:net';

interface Range {
  readonly address: string;
  readonly prefixBits: number;
  readonly family: 'ipv4' | 'ipv6';
}

/** Reads an address or a CIDR range. */
export function parseRange(text: string): Range | undefined {
  const [, address = '', bits] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const version = isIP(address);
  const maxBits = version === 4 ? 32 : 128;
  const prefixBits = bits === undefined ? maxBits : Number(bits);
  return version !== 0 && prefixBits <= maxBits
    ? { address, prefixBits, family: version === 4 ? 'ipv4' : 'ipv6' }
    : undefined;
}

/** A dual-stack listener reports IPv4 clients as `::ffff:192.0.2.1`. An IPv4 address has no zone. */
export function plainAddress(address: string): string {
  return address.replace(/^::ffff:(\d+\.[\d.]+)(?:%.*)?$/i, '$1');
}

/** Addresses and CIDR ranges, of either family. */
export class AddressList {
  readonly #ranges = new BlockList();

  constructor(ranges: readonly string[] = []) {
    for (const range of ranges.map(parseRange)) {
      if (range) this.#ranges.addSubnet(range.address, range.prefixBits, range.family);
    }
  }

  has(address: string): boolean {
    const plain = plainAddress(address);
    const version = isIP(plain);
    return version !== 0 && this.#ranges.check(plain, version === 4 ? 'ipv4' : 'ipv6');
  }
}

const LOOPBACK = ['127.0.0.0/8', '::1'];

export function isLoopback(host: string): boolean {
  return host === 'localhost' || new AddressList(LOOPBACK).has(host);
}
