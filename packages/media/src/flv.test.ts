import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hex } from './ffmpeg.fixture.ts';
import { encodeFlvHeader, encodeFlvTags, FlvReader, LimitError, ProtocolError, parseFrame } from './index.ts';
import { bytes, idr, keyTag } from './tags.fixture.ts';

const header = encodeFlvHeader({ audio: true, video: true });
const frames = [
  parseFrame('data', 0, hex('02 0001 61')),
  parseFrame('video', 40, keyTag(idr)),
  parseFrame('audio', 0xfedcba98, hex('af 01 21')),
];
const tags = frames.map(({ kind, timestampMs, data }) => ({ kind, timestampMs, data }));
const file = bytes(header, encodeFlvTags(frames));

test('the header promises the tracks given', () => {
  expect(encodeFlvHeader({ audio: true, video: false })).toEqual(hex('464c56 01 04 00000009 00000000'));
  expect(header[4]).toBe(5);
});

test('a tag carries its time modulo 2^32, top byte last', () => {
  const frame = parseFrame('audio', 2 ** 32 + 0x81020304, hex('af 01 21'));
  expect(encodeFlvTags([frame])).toEqual(hex('08 000003 020304 81 000000 af0121 0000000e'));
});

test('any chunking gives the same tags', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(file.length)), (points) => {
      const cuts = [0, ...points.sort((a, b) => a - b)];
      const reader = new FlvReader();
      expect(cuts.flatMap((at, i) => reader.push(file.subarray(at, cuts[i + 1])))).toEqual(tags);
      expect(reader.midTag).toBe(false);
    }),
    { seed: 1935 },
  );
});

test('a longer file header and an empty tag are followed', () => {
  const odd = bytes('464c56 01 05 0000000b aaaa 00000000 08 000000 00000000 000000 0000000b', encodeFlvTags(frames));
  expect(new FlvReader().push(odd).slice(1)).toEqual(tags);
});

test('input that stops inside a tag is reported', () => {
  const reader = new FlvReader();
  expect(reader.push(file.subarray(0, -5))).toEqual(tags.slice(0, 2));
  expect(reader.midTag).toBe(true);
  expect(() => reader.end()).toThrow(/middle of a tag/);
  expect(() => new FlvReader().end()).toThrow(/not FLV/);
});

test('other formats and oversized tags are refused at their header', () => {
  expect(() => new FlvReader().push(hex('00000020 66747970 69'))).toThrow(/not FLV.*00000020/);
  expect(() => new FlvReader().push(bytes(header, '09 ffffff 00000000 000000'))).toThrow(LimitError);
});

test('tags before damage are kept, and the error follows', () => {
  const reader = new FlvReader();
  expect(reader.push(bytes(file, Buffer.alloc(11, 0x55)))).toEqual(tags);
  expect(() => reader.end()).toThrow(new ProtocolError(`FLV tag at byte ${file.length} has the unknown type 85`));
});
