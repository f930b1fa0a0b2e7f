import { isIP, SocketAddress } from 'node:net';

export type ProxyHeader =
  | { readonly kind: 'absent' | 'incomplete' }
  | { readonly kind: 'invalid'; readonly problem: string }
  /** There is no address in a proxy's own health check. */
  | { readonly kind: 'header'; readonly bytes: number; readonly address: string | undefined };

const V1_SIGNATURE = Buffer.from('PROXY ');
const V1_MAX_BYTES = 107;
const V2_SIGNATURE = Buffer.from('\r\n\r\n\0\r\nQUIT\n');
const V2_FIXED_BYTES = 16;
const V2_MAX_BYTES = 4096;
/** The version in the high half of the byte, and the command in the low half. */
const V2_LOCAL = 0x20;
const V2_PROXY = 0x21;
const V2_IPV4 = 1;
const V2_IPV6 = 2;
/** The source's address, the destination's, and their two ports. */
const V2_ADDRESS_BYTES = { [V2_IPV4]: 12, [V2_IPV6]: 36 };

/** Reads a PROXY protocol header, version 1 or 2, from the first bytes of a connection. */
export function parseProxyHeader(bytes: Buffer): ProxyHeader {
  if (mayStartWith(bytes, V1_SIGNATURE)) return parseV1(bytes);
  return mayStartWith(bytes, V2_SIGNATURE) ? parseV2(bytes) : { kind: 'absent' };
}

function mayStartWith(bytes: Buffer, signature: Buffer): boolean {
  const length = Math.min(bytes.length, signature.length);
  return bytes.subarray(0, length).equals(signature.subarray(0, length));
}

function invalid(problem: string): ProxyHeader {
  return { kind: 'invalid', problem: `the PROXY header ${problem}` };
}

function parseV1(bytes: Buffer): ProxyHeader {
  const end = bytes.subarray(0, V1_MAX_BYTES).indexOf('\r\n');
  if (end < 0) return bytes.length < V1_MAX_BYTES ? { kind: 'incomplete' } : invalid(`is over ${V1_MAX_BYTES} bytes`);
  const [, family, address = '', ...rest] = bytes.toString('latin1', 0, end).split(' ');
  if (family === 'UNKNOWN') return { kind: 'header', bytes: end + 2, address: undefined };
  if (family !== `TCP${isIP(address)}` || !isIP(address) || rest.length !== 3) {
    return invalid('has no valid source address');
  }
  return { kind: 'header', bytes: end + 2, address };
}

function parseV2(bytes: Buffer): ProxyHeader {
  if (bytes.length < V2_FIXED_BYTES) return { kind: 'incomplete' };
  const versionAndCommand = bytes.readUInt8(12);
  const family = bytes.readUInt8(13) >> 4;
  const length = V2_FIXED_BYTES + bytes.readUInt16BE(14);
  if (versionAndCommand !== V2_LOCAL && versionAndCommand !== V2_PROXY) {
    return invalid('has an unknown version or command');
  }
  if (length > V2_MAX_BYTES) return invalid(`of ${length} bytes is over the ${V2_MAX_BYTES}-byte limit`);
  if (bytes.length < length) return { kind: 'incomplete' };
  if (versionAndCommand === V2_LOCAL || (family !== V2_IPV4 && family !== V2_IPV6)) {
    return { kind: 'header', bytes: length, address: undefined };
  }

  const addresses = bytes.subarray(V2_FIXED_BYTES, length);
  if (addresses.length < V2_ADDRESS_BYTES[family]) return invalid('is too short for its addresses');
  return {
    kind: 'header',
    bytes: length,
    address: family === V2_IPV4 ? addresses.subarray(0, 4).join('.') : ipv6Of(addresses),
  };
}

function ipv6Of(bytes: Buffer): string {
  const groups = bytes.toString('hex', 0, 16).replace(/.{4}(?!$)/g, '$&:');
  return new SocketAddress({ address: groups, family: 'ipv6' }).address;
}
