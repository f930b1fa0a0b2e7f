import { createHmac, randomBytes } from 'node:crypto';

/** The size of each of C1, C2, S1 and S2. */
export const PACKET_BYTES = 1536;
const DIGEST_BYTES = 32;
const DIGEST_PLACES = 728;

export type Side = 'client' | 'server';

/** The offset of the four bytes that locate the digest. Both layouts are in use. */
export type Layout = 8 | 772;
const LAYOUTS: readonly Layout[] = [8, 772];

export const KEYS = {
  client: Buffer.from('Genuine Adobe Flash Player 001'),
  server: Buffer.from('Genuine Adobe Flash Media Server 001'),
};
const KEY_TAIL = Buffer.from('f0eec24a8068bee82e00d0d1029e7e576eec5d2d29806fab93b8e636cfeb31ae', 'hex');

/** Players look for digests only if the server's major version is at least 3. */
const VERSIONS = { client: [9, 0, 124, 2], server: [4, 5, 0, 1] };

export interface Digest {
  readonly layout: Layout;
  readonly bytes: Buffer;
}

/** C1 or S1 of the plain handshake: time 0, version 0, noise. */
export function plainGreeting(): Buffer {
  return randomBytes(PACKET_BYTES).fill(0, 0, 8);
}

/**
 * C1 or S1 of the digest handshake. `packet` is the random packet to sign, into which RTMPE has already put its key.
 */
export function signedGreeting(side: Side, layout: Layout, packet = plainGreeting()): Buffer {
  packet.set(VERSIONS[side], 4);
  const offset = digestOffset(packet, layout);
  packet.set(digestAround(packet, offset, side), offset);
  return packet;
}

/** The digest in a C1 or S1 that `side` sent, if it has a valid one. */
export function findDigest(packet: Buffer, side: Side): Digest | undefined {
  for (const layout of LAYOUTS) {
    const offset = digestOffset(packet, layout);
    const bytes = digestAround(packet, offset, side);
    if (bytes.equals(packet.subarray(offset, offset + DIGEST_BYTES))) return { layout, bytes };
  }
  return undefined;
}

/** C2 or S2 of the digest handshake. */
export function signedReply(side: Side, peer: Digest): Buffer {
  const noise = randomBytes(PACKET_BYTES - DIGEST_BYTES);
  const key = hmac(Buffer.concat([KEYS[side], KEY_TAIL]), peer.bytes);
  return Buffer.concat([noise, hmac(key, noise)]);
}

/** Where a digest or key lies among the random bytes: the sum of the four bytes at `locatorAt`, modulo `places`. */
export function hiddenOffset(packet: Buffer, locatorAt: number, places: number): number {
  return packet.subarray(locatorAt, locatorAt + 4).reduce((sum, byte) => sum + byte, 0) % places;
}

function digestOffset(packet: Buffer, layout: Layout): number {
  return layout + 4 + hiddenOffset(packet, layout, DIGEST_PLACES);
}

function digestAround(packet: Buffer, offset: number, side: Side): Buffer {
  return hmac(KEYS[side], packet.subarray(0, offset), packet.subarray(offset + DIGEST_BYTES));
}

export function hmac(key: Buffer, ...parts: Buffer[]): Buffer {
  const hash = createHmac('sha256', key);
  for (const part of parts) hash.update(part);
  return hash.digest();
}
