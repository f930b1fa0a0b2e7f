import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { ChunkReader, encodeFrames } from '../index.ts';
import { filler, hex, inPieces, message, seeded } from '../wire.fixture.ts';

function read(bytes, sizes = [bytes.length], limits = {}) {
  const messages = [];
  const reader = new ChunkReader((item) => messages.push(item), limits);
  inPieces(bytes, sizes, (piece) => reader.read(piece));
  return messages;
}

const chunk = filler(128);
const late = 0x01312d00;
const lateHeader = (length) => `06 ffffff ${length} 09 01000000 01312d00`;
const audioAt100 = '04 000064 000001 08 01000000 aa';
const setChunkSize = (size) => `02 000000 000004 01 00000000 ${size.toString(16).padStart(8, '0')}`;

// Each expected message is [type, timestampMs, body].
test.each([
  ['FFmpeg repeats extended time', [lateHeader('000081'), chunk, 'c6 01312d00 bb'], [[9, late, hex(chunk, 'bb')]]],
  ['librtmp omits it, with one byte left', [lateHeader('000081'), chunk, 'c6 bb'], [[9, late, hex(chunk, 'bb')]]],
  [
    'librtmp omits it before payload that begins like it',
    [lateHeader('000084'), chunk, 'c6 01312d99'],
    [[9, late, hex(chunk, '01312d99')]],
  ],
  [
    'librtmp ends a message on bytes that begin like it',
    [lateHeader('000102'), chunk, 'c6', chunk, 'c6 0131'],
    [[9, late, hex(chunk, chunk, '0131')]],
  ],
  [
    'FFmpeg starts a message with type 3 and a new extended delta',
    [lateHeader('000001'), 'aa c6 01000000 bb'],
    [
      [9, late, hex('aa')],
      [9, late + 2 ** 24, hex('bb')],
    ],
  ],
  [
    'Tencent Meeting steps back',
    [audioAt100, '44 ffffff 000001 09 fffffff6 bb'],
    [
      [8, 100, hex('aa')],
      [9, 90, hex('bb')],
    ],
  ],
  [
    'time wraps at 2^32',
    ['04 ffffff 000001 08 01000000 ffffffff aa 84 000002 bb'],
    [
      [8, 2 ** 32 - 1, hex('aa')],
      [8, 1, hex('bb')],
    ],
  ],
  ['librtmp pings with type 1 first', ['42 000000 000006 04 0006 00000001'], [[4, 0, hex('0006 00000001')]]],
  [
    'GStreamer follows type 0 with type 3',
    [audioAt100, 'c4 bb'],
    [
      [8, 100, hex('aa')],
      [8, 200, hex('bb')],
    ],
  ],
  [
    'hardware interleaves, on long ids',
    ['01 0001 000000 000081 09 01000000', chunk, '40 00 000005 000001 08 cc', 'c1 0001 bb'],
    [
      [8, 5, hex('cc')],
      [9, 0, hex(chunk, 'bb')],
    ],
  ],
  [
    'both long forms name one chunk stream',
    ['00 ff 000000 000081 09 01000000', chunk, 'c1 ff00 bb'],
    [[9, 0, hex(chunk, 'bb')]],
  ],
  [
    'the chunk size changes inside a message',
    ['06 000000 000180 09 01000000', chunk, setChunkSize(4096), 'c6', chunk, chunk],
    [
      [1, 0, hex('00001000')],
      [9, 0, filler(384)],
    ],
  ],
  [
    'rtmfp-cpp aborts',
    ['04 000000 000081 09 01000000', chunk, '02 000000 000004 02 00000000 00000004', audioAt100],
    [
      [2, 0, hex('00000004')],
      [8, 100, hex('aa')],
    ],
  ],
  [
    'a continuation has a type-1 header',
    ['06 000007 000081 09 01000000', chunk, '46 000007 000081 09 bb'],
    [[9, 7, hex(chunk, 'bb')]],
  ],
  ['an empty message comes last', ['04 000000 000000 08 01000000'], [[8, 0, hex('')]]],
])('%s', (_, parts, expected) => {
  const bytes = hex(...parts);
  for (let size = 1; size <= bytes.length; size++) {
    expect(read(bytes, [size]).map(({ type, timestampMs, body }) => [type, timestampMs, body.toString('hex')])).toEqual(
      expected.map(([type, timestampMs, body]) => [type, timestampMs, body.toString('hex')]),
    );
  }
});

test.each([
  ['type-2 header, so has no length', ['84 000000']],
  ['type-3 header, so has no length', ['c4']],
  ['chunk size of 0', [setChunkSize(0)]],
  ['after 128 of the 129 bytes', ['04 000000 000081 09 01000000', chunk, audioAt100]],
])('broken framing is named: %s', (reason, parts) => expect(() => read(hex(...parts))).toThrow(reason));

test('the writer repeats extended time, modulo 2^32, on every chunk', () => {
  expect(encodeFrames([{ kind: 'video', timestampMs: 2 ** 32 + late, data: hex('aabbcc') }], 1, 2)).toEqual(
    hex('07 ffffff 000003 09 01000000 01312d00 aabb c7 01312d00 cc'),
  );
});

const splits = fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1 });

test('frames survive any chunk size and any split', () => {
  const frame = fc.record({
    kind: fc.constantFrom('audio', 'video', 'data'),
    timestampMs: fc.oneof(fc.nat(1000), fc.constantFrom(0xfffffe, 0xffffff), fc.integer({ min: 0, max: 2 ** 32 - 1 })),
    data: fc.uint8Array({ maxLength: 500, size: 'max' }).map((bytes) => Buffer.from(bytes)),
  });
  const survive = (frames, chunkSize, sizes) => {
    const [, ...messages] = read(hex(setChunkSize(chunkSize), encodeFrames(frames, 1, chunkSize)), sizes);
    expect(messages.map(({ timestampMs, body }) => [timestampMs, body.toString('hex')])).toEqual(
      frames.map(({ timestampMs, data }) => [timestampMs, data.toString('hex')]),
    );
  };
  fc.assert(fc.property(fc.array(frame), fc.integer({ min: 1, max: 300 }), splits, survive), seeded);
});

test('interleaved messages survive any order and any split', () => {
  const survive = (lengths, turns, sizes) => {
    const queues = lengths.map((length, index) => {
      const bytes = message(9, filler(length, index), index);
      const rest = Array.from({ length: Math.ceil(length / 128) - 1 }, (_, n) =>
        bytes.subarray(141 + n * 129, 269 + n * 129),
      );
      return [
        hex(Buffer.of(10 + index), bytes.subarray(1, 140)),
        ...rest.map((part) => hex(Buffer.of(0xca + index), part)),
      ];
    });
    const mixed = turns.flatMap((turn) => queues[turn % queues.length].splice(0, 1));
    const messages = read(hex(...mixed, ...queues.flat()), sizes).sort((a, b) => a.streamId - b.streamId);
    expect(messages.map(({ body }) => body.toString('hex'))).toEqual(
      lengths.map((n, i) => filler(n, i).toString('hex')),
    );
  };
  const lengths = fc.array(fc.integer({ min: 1, max: 600 }), { minLength: 1 });
  fc.assert(fc.property(lengths, fc.array(fc.nat(), { minLength: 20 }), splits, survive), seeded);
});

describe('limits', () => {
  const opening = (index, length) => hex('01', Buffer.of(index, index >> 8), `000000 ${length} 09 01000000`);
  const openings = (count, length, payload) =>
    hex(...Array.from({ length: count }, (_, index) => hex(opening(index, length), payload)));

  test('message size is judged at the header', () => {
    expect(read(opening(0, '800000'))).toEqual([]);
    expect(() => read(opening(0, '800001'))).toThrow(
      '8388609 bytes is over the limit of 8388608 (limits.messageBytes)',
    );
  });

  test('a limit given as undefined keeps its default', () => {
    expect(() => read(opening(0, '800001'), [99], { messageBytes: undefined })).toThrow('limit of 8388608');
  });

  test('chunk streams', () => {
    expect(read(openings(256, '000000', ''))).toHaveLength(256);
    expect(() => read(openings(257, '000000', ''))).toThrow('257 chunk streams is over the limit of 256');
  });

  test.each([1, 1000])('unfinished bytes, in reads of %i', (size) => {
    expect(read(openings(3, '001000', chunk), [size], { unfinishedBytes: 384 })).toEqual([]);
    expect(() => read(openings(3, '001000', chunk), [size], { unfinishedBytes: 383 })).toThrow(
      'limits.unfinishedBytes',
    );
  });

  describe('memory', () => {
    afterEach(() => vi.restoreAllMocks());

    function allocations(bytes, sizes) {
      const spy = vi.spyOn(Buffer, 'allocUnsafeSlow');
      read(bytes, sizes);
      return spy.mock.calls.map(([size]) => size);
    }
    const frames = (count, size) =>
      encodeFrames(Array(count).fill({ kind: 'video', timestampMs: 0, data: filler(size) }), 1, 128);

    test.each(['800000', '002000'])('follows bytes received when 256 messages declare %s', (length) => {
      const bytes = openings(256, length, chunk);
      const total = allocations(bytes).reduce((sum, size) => sum + size);
      expect(total).toBeLessThan(4 * bytes.length);
    });

    test('a read of whole messages costs one allocation', () => expect(allocations(frames(7, 9000))).toHaveLength(1));

    test('once traffic flows, a message that spans reads is allocated once', () => {
      expect(allocations(frames(10, 9000), [1400]).slice(-9)).toEqual(Array(9).fill(9000));
    });

    test('a trickled body keeps only itself alive', () => {
      expect(read(frames(3, 40), [1]).map(({ body }) => body.buffer.byteLength)).toEqual([40, 40, 40]);
    });
  });
});
