import { createCipheriv, createDecipheriv, createHash } from 'node:crypto';

const XOR_KEY = Buffer.from('1f2d3c4b5a6978ff', 'hex');
const AES_MODE = 'aes-128-cfb';
const AES_IV = Buffer.from('0123456789abcdef');

/** Each call starts from a fresh state. `offset` is the channel byte of the message's header. */
export interface Cipher {
  encrypt(bytes: Buffer, offset: number): Buffer;
  decrypt(bytes: Buffer, offset: number): Buffer;
}

export const plainCipher: Cipher = { encrypt: (bytes) => bytes, decrypt: (bytes) => bytes };

export const xorCipher: Cipher = { encrypt: xor, decrypt: xor };

export function aesCipher(nonce: string, password: string): Cipher {
  // The hex digits themselves are the key.
  const key = Buffer.from(loginHash(`${nonce}-${password}`).slice(0, 16));
  // CFB is a stream mode, so `final` has nothing to add.
  return {
    encrypt: (bytes) => createCipheriv(AES_MODE, key, AES_IV).update(bytes),
    decrypt: (bytes) => createDecipheriv(AES_MODE, key, AES_IV).update(bytes),
  };
}

/** MD5 in upper-case hex, without its last digit. */
export function loginHash(text: string): string {
  return createHash('md5').update(text).digest('hex').toUpperCase().slice(0, 31);
}

function xor(bytes: Buffer, offset: number): Buffer {
  return Buffer.from(bytes.map((byte, i) => byte ^ XOR_KEY.readUInt8((i + offset) % XOR_KEY.length) ^ offset));
}
