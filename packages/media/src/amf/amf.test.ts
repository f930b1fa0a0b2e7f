import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hex, seeded } from '../../../rtmp/src/wire.fixture.ts';
import { LimitError, ProtocolError } from '../errors.ts';
import { decodeAmf0, decodeAmf3, ecmaArray, encodeAmf0, encodeAmf3 } from '../index.ts';

const one = '00 3ff0000000000000';

test.each([
  ['RootEncoder: a strict array', '0a 00000001 02 0004 68766331', [['hvc1']]],
  ['FMLE: an ECMA array with count 0', `08 00000000 0001 61 ${one} 000009 05`, [{ a: 1 }, null]],
  ['an ECMA array with too high a count', `08 ffffffff 0001 61 ${one} 000009 05`, [{ a: 1 }, null]],
  ['no end marker', `08 00000001 0001 61 ${one}`, [{ a: 1 }]],
  ['part of an end marker', `03 0001 61 ${one} 0000`, [{ a: 1 }]],
  ['a date', '0b 408f400000000000 0000', [new Date(1000)]],
  ['a long string, XML and unsupported', '0c 00000001 61 0f 00000001 62 0d', ['a', 'b', undefined]],
  ['a typed object and a reference', '10 0001 54 0001 61 0101 000009 07 0000', [{ a: true }, { a: true }]],
  ['ActionScript 3: one AMF3 value', `11 04 05 ${one}`, [5, 1]],
])('AMF0 reads %s', (_, bytes, values) => expect(decodeAmf0(hex(bytes))).toEqual(values));

test.each([
  ['integers', '04 7f 04 8100 04 ffffffff 04 bfffffff', [127, 128, -1, 2 ** 28 - 1]],
  ['a string reference', '06 03 61 06 01 06 00', ['a', '', 'a']],
  ['sealed traits, by reference too', '0a 13 01 0361 0401 0a 01 0402 0a 00', [{ a: 1 }, { a: 2 }, { a: 1 }]],
  ['a mixed array', '09 03 0361 03 01 02', [{ a: true, 0: false }]],
  [
    'vectors',
    '0d 03 00 ffffffff 0e 03 00 ffffffff 0f 03 00 3ff0000000000000 10 03 00 01 03',
    [[-1], [2 ** 32 - 1], [1], [true]],
  ],
  ['a dictionary and XML', '11 03 00 0407 03 0b 03 61', [{ 7: true }, 'a']],
  ['a Flex collection', hex('0a 07 43', Buffer.from('flex.messaging.io.ArrayCollection'), '09 03 01 03'), [[true]]],
])('AMF3 reads %s', (_, bytes, values) => expect(decodeAmf3(hex(bytes))).toEqual(values));

test('an ECMA array is written with its count and end marker', () => {
  expect(encodeAmf0(ecmaArray({ a: 1 }))).toEqual(hex(`08 00000001 0001 61 ${one} 000009`));
});

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(fc.double(), fc.integer(), fc.integer({ min: -300, max: 3_000_000 }), fc.boolean()),
    fc.oneof(fc.string({ unit: 'grapheme' }), fc.constantFrom(null, undefined), fc.date({ noInvalidDate: true })),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.dictionary(fc.stringMatching(/^[a-z]{1,5}$/), tie('value'), { maxKeys: 4 }),
  ),
}));

describe.each([
  ['AMF0', encodeAmf0, decodeAmf0],
  ['AMF3', encodeAmf3, decodeAmf3],
])('%s', (_, encode, decode) => {
  test('values survive a round trip', () => {
    fc.assert(
      fc.property(value, (item) => {
        expect(decode(encode(item))).toEqual([item]);
      }),
      seeded,
    );
    const long = 'é'.repeat(40_000);
    expect(decode(encode(long))).toEqual([long]);
  });

  test('damaged input decodes, or fails with one of our errors', () => {
    const damage = (item, at, byte) => {
      const bytes = encode(item, item);
      bytes[at % bytes.length] = byte;
      try {
        decode(bytes);
      } catch (error) {
        expect(error.name).toMatch(/^(Protocol|Limit)Error$/);
      }
    };
    fc.assert(fc.property(value, fc.nat(), fc.nat(20), damage), { ...seeded, numRuns: 1000 });
  });

  test('keys cannot reach a prototype', () => {
    const [object] = decode(encode(JSON.parse('{"__proto__": {"admin": true}, "a": 1}')));
    expect(Object.keys(object)).toEqual(['a']);
    expect(Object.getPrototypeOf(object)).toBeNull();
  });

  test('nesting may reach the limit but not pass it', () => {
    const nest = (levels) => (levels === 0 ? 1 : [nest(levels - 1)]);
    expect(decode(encode(nest(32)))).toEqual([nest(32)]);
    expect(() => decode(encode(nest(33)))).toThrow('33 levels is over the limit of 32 (limits.amfDepth)');
  });
});

describe('references', () => {
  const reference = (index) => `07 ${index.toString(16).padStart(4, '0')}`;
  const chain = (length, width) =>
    hex('0a 00000000', ...Array.from({ length }, (_, index) => `0a 0000000${width} ${reference(index).repeat(width)}`));

  test('cannot be circular or dangle', () => {
    expect(() => decodeAmf0(hex('03 0001 61 07 0000 000009'))).toThrow('circular');
    expect(() => decodeAmf3(hex('09 03 01 09 00'))).toThrow('circular');
    expect(() => decodeAmf0(hex('07 0003'))).toThrow(ProtocolError);
  });

  test('cannot double at each step', () => expect(() => decodeAmf0(chain(25, 2))).toThrow('references expand'));

  test('cannot repeat a long string without end', () => {
    expect(() => decodeAmf3(hex(encodeAmf3('x'.repeat(2000)), '0600'.repeat(1000)))).toThrow(LimitError);
  });

  test('count towards depth', () => {
    expect(decodeAmf0(chain(3, 1), 4)).toHaveLength(4);
    expect(() => decodeAmf0(chain(4, 1), 4)).toThrow('limits.amfDepth');
  });
});
