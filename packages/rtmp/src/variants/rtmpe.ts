import { randomBytes } from 'node:crypto';
import { ProtocolError } from '@headwater/media';
import {
  findDigest,
  hiddenOffset,
  hmac,
  type Layout,
  PACKET_BYTES,
  plainGreeting,
  type Side,
  signedGreeting,
  signedReply,
} from '../handshake/digest.ts';

const KEY_BYTES = 128;
const KEY_PLACES = 632;
/** Oakley group 2, whose generator is 2. */
const PRIME = BigInt(
  '0xFFFFFFFFFFFFFFFFC90FDAA22168C234C4C6628B80DC1CD129024E088A67CC74' +
    '020BBEA63B139B22514A08798E3404DDEF9519B3CD3A431B302B0A6DF25F1437' +
    '4FE1356D6D51C245E485B576625E7EC6F44C42E9A637ED6B0BFF5CB6F406B7ED' +
    'EE386BFB5A899FA5AE9F24117C4B1FE649286651ECE65381FFFFFFFFFFFFFFFF',
);

export interface RtmpeCiphers {
  readonly sending: Rc4;
  readonly receiving: Rc4;
}

export interface RtmpeAgreement extends RtmpeCiphers {
  /** C2 or S2, which still goes in the clear. */
  readonly reply: Buffer;
  /** The layout of the peer's greeting, which a server must use in its answer. */
  readonly layout: Layout;
}

/** One side of the type 6 handshake: a Diffie-Hellman exchange hidden in the packets of the digest handshake. */
export class RtmpeHandshake {
  static readonly type = 6;
  static readonly packetBytes = PACKET_BYTES;

  readonly #side: Side;
  readonly #exponent: bigint;
  readonly #publicKey: Buffer;

  constructor(side: Side, exponent = toNumber(randomBytes(32))) {
    this.#side = side;
    this.#exponent = exponent;
    this.#publicKey = power(2n, exponent);
  }

  /** C0 and C1, or S0 and S1. */
  greeting(layout: Layout = 772): Buffer {
    const packet = plainGreeting();
    keyIn(packet, layout).set(this.#publicKey);
    return Buffer.concat([Buffer.of(RtmpeHandshake.type), signedGreeting(this.#side, layout, packet)]);
  }

  /** Takes the peer's C1 or S1. */
  agree(packet: Buffer): RtmpeAgreement {
    const digest = findDigest(packet, this.#side === 'client' ? 'server' : 'client');
    if (!digest) throw new ProtocolError('the RTMPE handshake has no valid digest');
    const peerKey = keyIn(packet, digest.layout);
    const base = toNumber(peerKey);
    if (base < 2n || base > PRIME - 2n) throw new ProtocolError('the RTMPE handshake has a key that is out of range');
    const secret = power(base, this.#exponent);
    return {
      reply: signedReply(this.#side, digest),
      layout: digest.layout,
      sending: cipherFor(secret, peerKey),
      receiving: cipherFor(secret, this.#publicKey),
    };
  }
}

/** The public key lies in the half of the packet that the digest leaves free. */
function keyIn(packet: Buffer, layout: Layout): Buffer {
  const [locatorAt, start] = layout === 8 ? [1532, 772] : [768, 8];
  const offset = start + hiddenOffset(packet, locatorAt, KEY_PLACES);
  return packet.subarray(offset, offset + KEY_BYTES);
}

function cipherFor(secret: Buffer, publicKey: Buffer): Rc4 {
  const cipher = new Rc4(hmac(secret, publicKey).subarray(0, 16));
  cipher.apply(Buffer.alloc(PACKET_BYTES));
  return cipher;
}

/**
 * Modular exponentiation. Node's Diffie-Hellman tests the prime for every key, which would let any client waste our
 * CPU.
 */
function power(base: bigint, exponent: bigint): Buffer {
  let result = 1n;
  for (const bit of exponent.toString(2)) result = (result * result * (bit === '1' ? base : 1n)) % PRIME;
  return Buffer.from(result.toString(16).padStart(KEY_BYTES * 2, '0'), 'hex');
}

function toNumber(bytes: Buffer): bigint {
  return BigInt(`0x${bytes.toString('hex')}`);
}

/** The RC4 stream cipher, which Node's OpenSSL leaves out by default. */
export class Rc4 {
  readonly #state = Uint8Array.from({ length: 256 }, (_, index) => index);
  #i = 0;
  #j = 0;

  constructor(key: Buffer) {
    const state = this.#state;
    for (let i = 0, j = 0; i < 256; i++) {
      const value = state[i] as number;
      j = (j + value + key.readUInt8(i % key.length)) & 0xff;
      state[i] = state[j] as number;
      state[j] = value;
    }
  }

  /** Enciphers or deciphers into a new buffer, since the input may be shared by every viewer of a stream. */
  apply(input: Uint8Array): Buffer {
    const state = this.#state;
    const output = Buffer.allocUnsafe(input.length);
    let i = this.#i;
    let j = this.#j;
    for (let at = 0; at < input.length; at++) {
      i = (i + 1) & 0xff;
      const first = state[i] as number;
      j = (j + first) & 0xff;
      const second = state[j] as number;
      state[i] = second;
      state[j] = first;
      output[at] = (input[at] as number) ^ (state[(first + second) & 0xff] as number);
    }
    this.#i = i;
    this.#j = j;
    return output;
  }
}
