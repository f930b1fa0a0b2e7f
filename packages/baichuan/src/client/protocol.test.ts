import { expect, test } from 'vitest';
import { parseCameraUrl } from './address.ts';
import { aesCipher, loginHash, xorCipher } from './ciphers.ts';
import { encodeMessage } from './message.ts';
import { CameraLoginError, CameraProtocol } from './protocol.ts';

const NONCE = '9E6D1FCB9E69846D';
const xml = (text) => Buffer.from(`<?xml version="1.0"?>${text}`);
const offer = (nonce, doctype = '') => xml(`${doctype}<body><Encryption><nonce>${nonce}</nonce></Encryption></body>`);

function reply(id, status, { number = 0, extension = Buffer.alloc(0), payload = Buffer.alloc(0) } = {}) {
  const header = { id, status, number, channel: 0, streamType: 0, messageClass: 0 };
  const bytes = encodeMessage(header, Buffer.concat([extension, payload]));
  bytes.writeUInt32LE(extension.length, 20);
  return bytes;
}

function converse(...replies) {
  const sent = [];
  const session = new CameraProtocol(parseCameraUrl('baichuan://admin:123456@cam'), (bytes) => sent.push(bytes));
  // A byte at a time, as TCP may.
  const receive = (bytes) => [...bytes].flatMap((byte) => [...session.receive(Buffer.of(byte))]);
  session.greet();
  replies.forEach(receive);
  const preview = () => {
    session.startPreview();
    return sent.at(-1).readUInt16LE(14);
  };
  return { sent, receive, preview };
}

const nonceReply = reply(1, 0xdd02, { payload: offer(NONCE) });
const welcome = reply(1, 200, { payload: xml('<body/>') });

test('logs in with the known hashes and key', () => {
  const [hello, login] = converse(nonceReply).sent;
  expect(hello.toString('hex', 16)).toBe('12dc1465');
  const body = xorCipher.decrypt(login.subarray(24), 0).toString();
  expect(body).toHaveLength(296);
  expect(body).toContain('<userName>9F07915E819A076E2E14169830769D6</userName>');
  expect(body).toContain('<password>75F8E580FB8E40537064BBB9729970F</password>');
  const encrypted = aesCipher(NONCE, '123456').encrypt(Buffer.from('<?xml version="1.0"'), 0);
  expect(encrypted.toString('hex')).toBe('c640e9ad98c8769f3cdb1a55cfd4985710bee2');
});

test.each([
  ['0012E4', ''],
  ['&big;', '<!DOCTYPE body [<!ENTITY big "expanded">]>'],
])('the nonce %s is used as it is written', (nonce, doctype) => {
  const { sent } = converse(reply(1, 0xdd00, { payload: offer(nonce, doctype) }));
  expect(sent[1].toString()).toContain(loginHash(`admin${nonce}`));
});

test.each([400, 401, 200])('an empty answer to the login with status %d is a refusal', (status) => {
  expect(() => converse(nonceReply, reply(1, status))).toThrow(CameraLoginError);
});

function withField(offset, value) {
  const bytes = reply(1, 200);
  bytes.writeUInt32LE(value, offset);
  return bytes;
}

test.each([
  ['only the legacy login', [reply(1, 200)]],
  ['unknown cipher 0x7f', [reply(1, 0xdd7f, { payload: offer(NONCE) })]],
  ['no nonce', [reply(1, 0xdd00, { payload: xml('<body/>') })]],
  ['no known cipher', [reply(1, 0xdd01, { payload: Buffer.from('noise') })]],
  ['malformed XML', [reply(1, 0xdd00, { payload: xml('<body') })]],
  ['over the 65536-byte limit', [reply(1, 0xdd00, { payload: offer('x'.repeat(65_536)) })]],
  ['over the 9437184-byte limit', [withField(8, 2 ** 31)]],
  ['declares an extension of 1', [withField(20, 1)]],
  ['could not complete the login (status 422)', [nonceReply, reply(1, 422)]],
])('fails with "%s"', (message, replies) => {
  expect(() => converse(...replies)).toThrow(message);
});

test('media is what comes under the number of the preview, while binary mode lasts', () => {
  const { receive, preview } = converse(nonceReply, welcome);
  const number = preview();
  const payload = Buffer.from('media');
  const mark = (value) => xml(`<Extension><binaryData>${value}</binaryData></Extension>`);
  expect(receive(reply(3, 200, { number, payload }))).toEqual([]);
  expect(receive(reply(3, 200, { number, extension: mark(1), payload }))).toEqual([{ kind: 'media', bytes: payload }]);
  expect(receive(reply(3, 200, { number: number + 1, payload }))).toEqual([]);
  expect(() => receive(reply(3, 200, { number, extension: mark(0) }))).toThrow('ended the stream');
});

test('gives up on a preview that is refused three times', () => {
  const { receive, preview } = converse(nonceReply, welcome);
  const attempt = () => receive(reply(3, 400, { number: preview() }));
  expect([...attempt(), ...attempt()]).toEqual([{ kind: 'notReady' }, { kind: 'notReady' }]);
  expect(attempt).toThrow('refused its main stream on channel 0 (status 400)');
});
