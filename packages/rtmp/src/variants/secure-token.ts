import { ProtocolError } from '@headwater/media';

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
