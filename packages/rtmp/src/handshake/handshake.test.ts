import { createHmac, randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { answerClientGreeting, ClientEndpoint, ServerEndpoint } from '../index.ts';
import { connect, filler, hex, inPieces, kinds } from '../wire.fixture.ts';

const hmac = (key, ...parts) => createHmac('sha256', key).update(Buffer.concat(parts)).digest();
const serverKey = Buffer.from('Genuine Adobe Flash Media Server 001');
const keyTail = 'F0EEC24A8068BEE82E00D0D1029E7E576EEC5D2D29806FAB93B8E636CFEB31AE';

test.each([8, 772])('a digest located from byte %i is answered with digests', (at) => {
  const locate = (packet) => at + 4 + ((packet[at] + packet[at + 1] + packet[at + 2] + packet[at + 3]) % 728);
  const sign = (key, packet) => hmac(key, packet.subarray(0, locate(packet)), packet.subarray(locate(packet) + 32));
  const c1 = randomBytes(1536);
  const digest = sign('Genuine Adobe Flash Player 001', c1);
  c1.set(digest, locate(c1));
  const reply = answerClientGreeting(c1);
  const [s1, s2] = [reply.subarray(1, 1537), reply.subarray(1537)];
  expect(s1[4]).toBeGreaterThanOrEqual(3);
  expect(s1.subarray(locate(s1), locate(s1) + 32)).toEqual(sign(serverKey, s1));
  expect(s2.subarray(1504)).toEqual(hmac(hmac(hex(serverKey, keyTail), digest), s2.subarray(0, 1504)));
});

test('StreamPack, GStreamer, Wirecast: a C1 with no digest is echoed, in one write, and C2 is not judged', () => {
  const sent = [];
  const events = [];
  const session = new ServerEndpoint({ send: (bytes) => sent.push(bytes) });
  const c1 = filler(1536, 7);
  inPieces(hex('03', c1, filler(1536), connect), [100], (piece) => events.push(...session.receive(piece)));
  expect(sent).toHaveLength(1);
  expect(sent[0].subarray(5, 9)).toEqual(hex('00000000'));
  expect(sent[0].subarray(1537)).toEqual(c1);
  expect(kinds(events)).toEqual(['connect']);
});

test.each([
  ['47', 'HTTP'],
  ['16', 'TLS'],
  ['06', 'RTMPE'],
  ['09', 'type 9'],
])('a first byte of %s fails at once, and names %s', (byte, name) => {
  expect(new ServerEndpoint({ send() {} }).receive(hex(byte))[0].error.message).toContain(name);
});

test('a digest client falls back to an echo when the server is plain', () => {
  const sent = [];
  const client = new ClientEndpoint({ send: (bytes) => sent.push(bytes), handshake: 'digest' });
  const s1 = filler(1536, 0);
  client.start();
  expect(kinds(client.receive(hex('03', s1, filler(1536))))).toEqual(['ready']);
  expect([sent[1], client.s1]).toEqual([s1, s1]);
});
