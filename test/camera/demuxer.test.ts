import { BaichuanDemuxer } from '@headwater/baichuan';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { audioPacket, infoPacket, videoPacket } from '../kit/camera-media.ts';

const picture = (text, options) => videoPacket(Buffer.from(text), options);
const key = (text) => picture(text, { keyframe: true });
const texts = (packets) => packets.map((packet) => packet.payload.toString());

function demux(bytes, sizes = [bytes.length]) {
  const demuxer = new BaichuanDemuxer();
  const packets = [];
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const piece = Buffer.from(bytes.subarray(at, at + sizes[turn % sizes.length]));
    packets.push(...demuxer.push(piece));
    at += piece.length;
    piece.fill(0);
  }
  return { packets: [...packets, ...demuxer.end()], stats: demuxer.stats };
}

const noise = fc.uint8Array({ minLength: 1, maxLength: 90, size: 'max' }).map((bytes) => Buffer.from(bytes));
const decoy = fc
  .tuple(fc.constantFrom(key('decoy'), audioPacket('aac', Buffer.from('decoy')), infoPacket(1, 1)), fc.nat(60))
  .map(([bytes, length]) => bytes.subarray(0, length + 1));
const withDecoys = fc
  .array(fc.oneof(noise, decoy), { minLength: 1, maxLength: 4 })
  .map((parts) => Buffer.concat(parts));
const chunking = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1 });

function packetsOf(payloads) {
  const video = fc.record({
    payload: payloads,
    keyframe: fc.boolean(),
    timestampUs: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
    extraBytes: fc.constantFrom(0, 3, 8, 16, 352),
  });
  const audio = fc.record({ codec: fc.constantFrom('aac', 'adpcm'), payload: payloads });
  const packet = fc.oneof(
    video.map(({ extraBytes, ...fields }) => ({
      expected: { kind: 'video', ...fields },
      bytes: videoPacket(fields.payload, { ...fields, extraBytes, clockUs: fields.timestampUs }),
    })),
    audio.map((fields) => ({
      expected: { kind: 'audio', ...fields },
      bytes: audioPacket(fields.codec, fields.payload),
    })),
    fc.nat(9999).map((width) => ({ expected: { kind: 'info', width }, bytes: infoPacket(width, 1) })),
  );
  return fc.array(packet, { minLength: 1 });
}

const joined = (packets) => Buffer.concat(packets.map(({ bytes }) => bytes));

test('an intact stream gives its packets in any chunking, whatever headers its payloads hold', () => {
  fc.assert(
    fc.property(packetsOf(withDecoys), chunking, (sent, sizes) => {
      const { packets, stats } = demux(joined(sent), sizes);
      expect(packets).toMatchObject(sent.map(({ expected }) => expected));
      expect(stats).toEqual({ skippedBytes: 0, truncatedPackets: 0, droppedPictures: 0 });
    }),
    { numRuns: 300 },
  );
});

test('a damaged stream gives the same packets and counts in any chunking', () => {
  const part = fc.oneof(
    noise,
    decoy,
    packetsOf(withDecoys).map(joined),
    fc.nat(40).map((size) => Buffer.alloc(size)),
  );
  fc.assert(
    fc.property(fc.array(part), chunking, (parts, sizes) => {
      const bytes = Buffer.concat(parts);
      expect(demux(bytes, sizes)).toEqual(demux(bytes));
    }),
    { numRuns: 200 },
  );
});

test('after bytes are lost, added or changed, everything from the next keyframe on arrives', () => {
  const damage = fc.tuple(fc.nat(), fc.nat(500), fc.oneof(noise, fc.constant(Buffer.alloc(0))));
  fc.assert(
    fc.property(packetsOf(noise), damage, packetsOf(noise), chunking, (before, [place, lost, added], rest, sizes) => {
      const front = joined(before);
      const at = place % front.length;
      const damaged = Buffer.concat([front.subarray(0, at), added, front.subarray(at + lost)]);
      const after = [{ bytes: key('fresh'), expected: { payload: Buffer.from('fresh') } }, ...rest];
      const bytes = Buffer.concat([damaged, joined(after)]);
      fc.pre(!swallowsWholePackets(bytes, damaged.length, after));
      expect(demux(bytes, sizes).packets.slice(-after.length)).toMatchObject(after.map(({ expected }) => expected));
    }),
    { numRuns: 500 },
  );
});

/** A damaged packet that ends just where a later one does looks exactly like an intact packet that holds magics. */
function swallowsWholePackets(bytes, damagedBytes, after) {
  const ends = after.map((_, i) => damagedBytes + joined(after.slice(0, i + 1)).length);
  const padded = (size) => Math.ceil(size / 8) * 8;
  return [...bytes.toString('latin1', 0, damagedBytes).matchAll(/\d[01]dc|0[15]wb|100[12]/g)].some(
    ({ 0: magic, index }) => {
      const field = (offset, size) => bytes.readUIntLE(index + offset, size);
      let size = 32;
      if (magic.endsWith('dc')) size = 24 + field(12, 4) + padded(field(8, 4));
      if (magic.endsWith('wb')) size = 8 + padded(field(4, 2));
      // At the very end of the input, the first byte of a magic is all that can be checked.
      return ends.includes(index + size) || index + size === bytes.length - 1;
    },
  );
}

test('a frame that is cut short gives way to the packets inside it, and video waits for a keyframe', () => {
  const cut = picture('x'.repeat(100)).subarray(0, 51);
  const sound = audioPacket('aac', Buffer.from('sound'));
  const { packets, stats } = demux(Buffer.concat([key('a'), cut, sound, picture('b'), key('c'), picture('d')]));
  expect(texts(packets)).toEqual(['a', 'sound', 'c', 'd']);
  expect(stats).toEqual({ skippedBytes: 51, truncatedPackets: 1, droppedPictures: 1 });
});

test('missing padding and a little zero filler cost no picture', () => {
  const bytes = Buffer.concat([key('a').subarray(0, -7), picture('b'), Buffer.alloc(8), picture('c').subarray(0, -3)]);
  expect(texts(demux(bytes, [1]).packets)).toEqual(['a', 'b', 'c']);
});

test('a packet is given out without waiting for the next', () => {
  expect(texts(new BaichuanDemuxer().push(key('at once')))).toEqual(['at once']);
});

test('after the end of one connection, the next starts at a keyframe', () => {
  const demuxer = new BaichuanDemuxer();
  demuxer.push(Buffer.concat([key('a'), picture('half of this').subarray(0, 30)]));
  expect(demuxer.end()).toEqual([]);
  expect(texts(demuxer.push(Buffer.concat([picture('b'), key('c')])))).toEqual(['c']);
});

test('a header that declares too much is not believed', () => {
  const greedy = key('a');
  greedy.writeUInt32LE(8 * 2 ** 20 + 1, 8);
  expect(texts(new BaichuanDemuxer().push(Buffer.concat([greedy, key('b')])))).toEqual(['b']);
});

// Work that grew with the square of the input would not finish here.
test.each([
  ['digits', Buffer.from('0'), 2 ** 20, 16],
  ['nested headers', videoPacket(Buffer.alloc(2 ** 23 - 8)).subarray(0, 25), 2 ** 23 + 2 ** 21, 2 ** 23 + 24],
])('holds a bounded amount of %s', (_name, pattern, totalBytes, heldBytes) => {
  const demuxer = new BaichuanDemuxer();
  const piece = Buffer.alloc(1000, pattern);
  let packets = 0;
  for (let sent = 0; sent < totalBytes; sent += piece.length) packets += demuxer.push(piece).length;
  expect(packets).toBe(0);
  expect(demuxer.stats.skippedBytes).toBeGreaterThanOrEqual(totalBytes - heldBytes);
});
