import { inflateSync } from 'node:zlib';
import { ProtocolError } from '@headwater/media';
import { hmac, KEYS } from '../handshake/digest.ts';
import { words } from '../message/control.ts';

const HEADER_BYTES = 8;

/** What SWF verification proves knowledge of. Both fields are of the uncompressed file. */
export interface SwfDigest {
  readonly sizeBytes: number;
  readonly hash: Buffer;
}

/** Throws if `file` is damaged, or inflates to more than `maxBytes`. */
export function digestSwf(file: Buffer, maxBytes: number): SwfDigest {
  const signature = file.toString('latin1', 0, 3);
  if (signature === 'ZWS') throw new ProtocolError('a SWF file compressed with LZMA is not supported');
  const inflated = () => inflateSync(file.subarray(HEADER_BYTES), { maxOutputLength: maxBytes });
  const plain =
    signature === 'CWS' ? Buffer.concat([Buffer.from('F'), file.subarray(1, HEADER_BYTES), inflated()]) : file;
  return { sizeBytes: plain.length, hash: hmac(KEYS.client, plain) };
}

/** The data of the user control event that answers a server's request for verification. */
export function swfVerification({ sizeBytes, hash }: SwfDigest, s1: Buffer): Buffer {
  return Buffer.concat([Buffer.of(1, 1), words(sizeBytes, sizeBytes), hmac(s1.subarray(-32), hash)]);
}

const DELTA = 0x9e3779b9;

/** Deciphers a Wowza SecureToken, which is XXTEA in hexadecimal. Padding stays, as servers expect it back. */
export function decryptSecureToken(token: string, key: string): string {
  if (!/^([\da-f]{2})+$/i.test(token)) throw new ProtocolError('the SecureToken is not hexadecimal');
  const count = Math.ceil(token.length / 8);
  const block = Buffer.alloc(count * 4);
  block.write(token, 'hex');
  const keyBlock = Buffer.alloc(16);
  Buffer.from(key).copy(keyBlock);
  const word = (index: number) => block.readInt32LE(((index + count) % count) * 4);

  for (let round = 6 + Math.floor(52 / count); round > 0; round--) {
    const sum = Math.imul(round, DELTA);
    for (let index = count - 1; index >= 0; index--) {
      const before = word(index - 1);
      const after = word(index + 1);
      const keyWord = keyBlock.readInt32LE(((index ^ (sum >>> 2)) & 3) * 4);
      const shifted = ((before >>> 5) ^ (after << 2)) + ((after >>> 3) ^ (before << 4));
      const mix = shifted ^ ((sum ^ after) + (keyWord ^ before));
      block.writeInt32LE((word(index) - mix) | 0, index * 4);
    }
  }
  return block.toString('utf8', 0, token.length / 2);
}
