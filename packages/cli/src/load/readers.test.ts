import { expect, test } from 'vitest';
import { ResponseReader } from './response-reader.ts';
import { findSentMs, readStamp, SyntheticMedia } from './synthetic.ts';
import { WebSocketReader } from './websocket-reader.ts';

const piecesOf = (bytes: Buffer, size: number) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );

function readResponse(text: string, size = text.length) {
  const seen = { status: 0, body: '', isComplete: false };
  const reader = new ResponseReader({
    onHead: ({ status }) => (seen.status = status),
    onBody: (bytes) => (seen.body += bytes),
  });
  for (const piece of piecesOf(Buffer.from(text), size)) seen.isComplete = reader.push(piece);
  return seen;
}

const OK = 'HTTP/1.1 200 OK\r\n';
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;

test.each([
  ['a length', `${OK}Content-Length: 5\r\n\r\nhello`, true],
  ['chunks', `${CHUNKED}2;x=y\r\nhe\r\n3\r\nllo\r\n0\r\nTrailer: a\r\n\r\n`, true],
  ['early hints', `HTTP/1.1 103 Early Hints\r\nLink: a\r\n\r\n${OK}content-length: 5\r\n\r\nhello`, true],
  ['no length', `${OK}\r\nhello`, false],
])('a response with %s is read however it is cut', (_, text, isComplete) => {
  for (const size of [1, 7, 1000]) expect(readResponse(text, size)).toEqual({ status: 200, body: 'hello', isComplete });
});

test.each([
  ['SSH-2.0\r\n', 'does not speak HTTP'],
  [`${OK}Content-Length: -1\r\n\r\n`, 'not a number'],
  [`${OK}Content-Length: 1\r\n\r\nab`, 'more than its response'],
  [`${CHUNKED}z\r\n`, 'has no size'],
  [`${CHUNKED}1\r\nab\r\n`, 'longer than its size'],
  [OK + 'a: b\r\n'.repeat(3000), 'head is over'],
])('a malformed response is refused (%#)', (text, message) => {
  expect(() => readResponse(text)).toThrow(message);
});

test.each([1, 1000])('WebSocket frames in reads of %d bytes give their data, a pong and the reason', (size) => {
  const frames = '8201 61  027e0001 62  8901 07  807f0000000000000001 63  8200  8101 78  8805 03e8 627965';
  const seen = { data: '', reply: '', reason: '' };
  const reader = new WebSocketReader({
    onData: (bytes) => (seen.data += bytes),
    onReply: (frame) => (seen.reply += frame.toString('hex')),
    onClose: (reason) => (seen.reason = reason),
  });
  for (const piece of piecesOf(Buffer.from(frames.replaceAll(' ', ''), 'hex'), size)) reader.push(piece);
  expect(seen).toEqual({ data: 'abc', reply: '8a810000000007', reason: 'bye' });
});

test("a picture's stamp is found among other bytes, unless it is cut", () => {
  const { data } = new SyntheticMedia(300, undefined).tag('video', 1);
  expect(findSentMs(Buffer.concat([Buffer.alloc(99), data]))).toBe(readStamp(data).sentMs);
  expect(findSentMs(data.subarray(0, 20))).toBeUndefined();
  expect(findSentMs(Buffer.from(data).fill(0x47, 20, 21))).toBeUndefined();
});
