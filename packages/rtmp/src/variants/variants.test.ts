import { expect, test } from 'vitest';
import { adobeFields, adobeResponse, adobeVerifier } from './adobe.ts';
import { decryptSecureToken } from './player-verification.ts';
import { Rc4, RtmpeHandshake } from './rtmpe.ts';

const keystream = (key) => new Rc4(Buffer.from(key, 'hex')).apply(Buffer.alloc(1536 + 16)).subarray(1536);

test('RC4 gives the well-known ciphertext, however its input is cut', () => {
  const cipher = new Rc4(Buffer.from('Key'));
  const parts = ['Plain', 'text'].map((part) => cipher.apply(Buffer.from(part)));
  expect(Buffer.concat(parts).toString('hex')).toBe('bbf316e8d940af0ad3');
});

test.each([8, 772])('RTMPE derives the known keys from the exponents 3 and 5, in layout %i', (layout) => {
  const client = new RtmpeHandshake('client', 3n);
  const server = new RtmpeHandshake('server', 5n);
  const atServer = server.agree(client.greeting(layout).subarray(1));
  const atClient = client.agree(server.greeting(atServer.layout).subarray(1));
  const upward = keystream('35da0a7229ad04448a292d317274978c');
  const downward = keystream('4ff00030ff91e836a651ca0f558dafcb');
  expect(upward.toString('hex', 0, 4)).toBe('0f9f5ac9');
  const ciphers = [atClient.sending, atServer.receiving, atServer.sending, atClient.receiving];
  expect(ciphers.map((cipher) => cipher.apply(Buffer.alloc(16)))).toEqual([upward, upward, downward, downward]);
});

test('RTMPE refuses a greeting without a digest, or with a key that gives the secret away', () => {
  const server = new RtmpeHandshake('server');
  expect(() => server.agree(Buffer.alloc(1536))).toThrow('no valid digest');
  expect(() => server.agree(new RtmpeHandshake('client', 0n).greeting().subarray(1))).toThrow('out of range');
});

test('the Adobe response is the one that ffmpeg sends', () => {
  expect(adobeResponse(adobeVerifier('u', 'S', 'pw'), 'O', '0439cc4f')).toBe('vjsClBFfW9Hph1bpPDdCOw==');
});

test('Adobe fields keep their base64, also after a query of the app itself', () => {
  expect(Object.fromEntries(adobeFields('live?a=1?user=u&response=x+/=='))).toEqual({
    a: '1',
    user: 'u',
    response: 'x+/==',
  });
});

test('a SecureToken is deciphered with its padding', () => {
  expect(decryptSecureToken('36f2d55f80e29952e1e4742d', 'secret')).toBe('hello world\0');
  expect(() => decryptSecureToken('xyz', 'secret')).toThrow('not hexadecimal');
});
