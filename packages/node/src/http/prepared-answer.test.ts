import { expect, test } from 'vitest';
import { Head, PreparedAnswer } from './prepared-answer.ts';

const chunks = ['0123', '45', '6789'].map((text) => Buffer.from(text));
const answer = new PreparedAnswer(new Head(200, { 'content-type': 'video/mp4' }), chunks);

test.each([
  ['bytes=0-1', 206, 'bytes 0-1/10', '01'],
  ['bytes=3-6', 206, 'bytes 3-6/10', '3456'],
  ['bytes=4-', 206, 'bytes 4-9/10', '456789'],
  ['bytes=0-', 206, 'bytes 0-9/10', '0123456789'],
  ['bytes=8-99', 206, 'bytes 8-9/10', '89'],
  ['bytes=-3', 206, 'bytes 7-9/10', '789'],
  ['bytes=-99', 206, 'bytes 0-9/10', '0123456789'],
  ['bytes=10-', 416, 'bytes */10', ''],
  ['bytes=-0', 416, 'bytes */10', ''],
  ...['bytes=5-4', 'bytes=0-1,4-5', 'bytes=-', 'lines=0-1', undefined].map((odd) => [
    odd,
    200,
    undefined,
    '0123456789',
  ]),
])('the range %s gets a %d', (range, status, contentRange, body) => {
  const part = answer.within(range);
  expect([part.head.status, part.head.headers['content-range']]).toEqual([status, contentRange]);
  expect([Buffer.concat(part.body).toString(), part.bodyBytes]).toEqual([body, body.length]);
});

test('its bytes are shared until the lines of the port change', () => {
  const first = answer.wire('date: 1\r\n');
  expect(answer.wire('date: 1\r\n')).toBe(first);
  expect(Buffer.concat(answer.wire('date: 2\r\n')).toString()).toBe(
    'HTTP/1.1 200 OK\r\ncontent-type: video/mp4\r\ncontent-length: 10\r\ndate: 2\r\n\r\n0123456789',
  );
});
