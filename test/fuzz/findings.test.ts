/** Inputs that once cost far more than their size, or threw what no caller expects. */
import { decodeAmf0, encodeAmf0, FrameCleaner } from '@headwater/media';
import { MessageType } from '@headwater/rtmp';
import { expect, test, vi } from 'vitest';
import { offersTls } from '../../packages/cluster/src/bus/nats-connection.ts';
import { cleanDataMessage } from '../../packages/hub/src/data-message.ts';
import { Intake } from '../../packages/hub/src/intake.ts';
import { avcHeader, baselineSets, bytes, idr, keyTag } from '../../packages/media/src/tags.fixture.ts';
import * as wire from '../../packages/rtmp/src/wire.fixture.ts';
import { plainAddress } from '../../packages/runtime/src/client-address/address-list.ts';

const { command, connect, createStream, filler, hex, message, play, publish, serverAfter } = wire;
const KIB = 1024;

/** A message, and then a flood of it behind one-byte headers. */
function flood(type, body, count) {
  const first = message(type, body, 1);
  return hex(first, Buffer.alloc(count * (1 + body.length), hex(Buffer.of(0xc0 | first[0]), body)));
}

test.each([
  ['empty commands', MessageType.command, ''],
  ['pings', MessageType.userControl, '0006'],
  ['malformed AMF3 data messages', MessageType.dataAmf3, '11'],
])('one read of countless %s is given up early', (_, type, body) => {
  const { session } = serverAfter([connect, createStream, publish]);
  const events = session.receive(flood(type, hex(body), 50_000));
  expect(events.at(-1).error.message).toBe('1001 commands in one read is over the limit of 1000');
});

test('each request in held input does not get a block the size of all that follows it', () => {
  const peer = serverAfter([connect, createStream]);
  const input = hex(...Array(100).fill(play), command(0, 'custom', 0, 'x'.repeat(60_000)));
  const allocate = vi.spyOn(Buffer, 'allocUnsafeSlow');
  peer.feed(input);
  const allocatedBytes = allocate.mock.calls.reduce((sum, [size]) => sum + size, 0);
  allocate.mockRestore();
  expect(allocatedBytes).toBeLessThan(3 * input.length);
});

test('a flood of malformed data messages stops being decoded, until other bytes have paid for it', () => {
  const frames = [];
  const intake = new Intake(32, (batch) => frames.push(...batch));
  const caption = encodeAmf0('onTextData', { text: 'hello' });
  for (let count = 0; count < 300; count++) intake.write('data', 0, hex('02'));
  intake.write('data', 0, caption);
  intake.write('audio', 0, hex('af01', filler(300)));
  intake.write('data', 0, caption);
  intake.flush();
  expect(frames.map(({ kind }) => kind)).toEqual(['audio', 'data']);
});

test.each([
  ['more values than a call can take', hex(encodeAmf0('onCuePoint'), filler(250 * KIB, 5))],
  ['a key that outgrows AMF0 once it is valid UTF-8', hex(encodeAmf0('onCuePoint'), '03 ffff', filler(0xffff), '05')],
  ['text that outgrows the limit in the same way', hex(encodeAmf0('onCuePoint'), '0c 00030000', filler(0x30000))],
])('a data message with %s is dropped', (_, body) => {
  expect(cleanDataMessage(body, 32)?.length).toBeUndefined();
});

test('references cannot turn a large value into megabytes', () => {
  const numbers = hex('11 09 8c9a41 01', filler(200_000, 4));
  expect(decodeAmf0(hex(numbers, '11 09 00'))).toHaveLength(2);
  expect(() => decodeAmf0(hex(numbers, ...Array(15).fill('11 09 00')))).toThrow('AMF references expand');
});

test('tiny keyframes that each change one parameter set do not each bring a huge header', () => {
  const cleaner = new FrameCleaner();
  // The second byte is the Exp-Golomb code of an id from 7 to 14.
  const large = Array.from({ length: 8 }, (_, id) => bytes(Buffer.of(0x68, (8 + id) << 1), filler(4000)));
  const tiny = Array.from({ length: 1000 }, (_, index) => keyTag(Buffer.of(0x68, 0xc0, 1 + (index % 2)), idr));
  const bodies = [avcHeader(), keyTag(...baselineSets, ...large, idr), ...tiny];
  const frames = [];
  for (const [index, body] of bodies.entries()) cleaner.clean('video', index * 40, body, frames);
  expect(frames.filter(({ keyframe }) => keyframe)).toHaveLength(1001);
  expect(frames.reduce((sum, { data }) => sum + data.length, 0)).toBeLessThan(4 * Buffer.concat(bodies).length);
});

test('a mapped IPv4 address with a zone is still an address once it is plain', () => {
  expect(plainAddress('::ffff:192.0.2.11%eth0')).toBe('192.0.2.11');
});

test('an INFO line of nothing but spaces is read once, not once for each', () => {
  const before = process.cpuUsage();
  expect(() => offersTls(Buffer.from(`INFO${' '.repeat(64 * KIB)}\n`))).toThrow('does not speak NATS');
  expect(process.cpuUsage(before).user).toBeLessThan(500_000);
});
