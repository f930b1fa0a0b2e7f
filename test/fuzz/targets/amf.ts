import { decodeAmf0, decodeAmf3, ecmaArray, encodeAmf0, encodeAmf3, isAmfObject } from '@headwater/media';
import { metadataOf } from '../../../packages/hub/src/data-message.ts';
import { Intake } from '../../../packages/hub/src/intake.ts';
import { hex } from '../../../packages/rtmp/src/wire.fixture.ts';
import type { Random } from '../random.ts';
import { checkHarmless, isRejection, joined, mayReject, type Target } from '../target.ts';

const nested = (depth) => (depth === 0 ? 1 : { a: nested(depth - 1) });
const KEYS = ['__proto__', 'constructor', 'prototype', 'toString', 'valueOf', 'length', 'then', '', '0', 'capsEx'];
const ODD = [
  ...[null, undefined, true, false, 0, 1, 2, -1, 0.5, 2 ** 32, Number.NaN, Number.POSITIVE_INFINITY],
  ...['', 'show', 'x'.repeat(600), '?', '../..', new Date(Number.NaN), Buffer.of(1), [], [[]], {}],
  ...[nested(31), nested(33), JSON.parse('{"__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":1}}}')],
];
const SAMPLE = {
  width: 1280,
  title: 'é',
  live: true,
  at: new Date(0),
  list: [1, 'a', null],
  inner: { blob: hex('01') },
};

function changed(value, random: Random) {
  if (Array.isArray(value) && !random.oneIn(6)) {
    const at = random.below(value.length + 1);
    return value.toSpliced(at, 1, changed(value[at], random));
  }
  if (!isAmfObject(value) || random.oneIn(4)) return random.pick(ODD);
  const key = random.pick([...Object.keys(value), ...KEYS]);
  return { ...value, [key]: changed(Object.hasOwn(value, key) ? value[key] : undefined, random) };
}

/** Swaps one value, at any depth, for one of another type or at the edge of its range. */
export function reshapeAmf(bytes: Buffer, random: Random, decode = decodeAmf0, encode = encodeAmf0): Buffer {
  try {
    const values = decode(bytes);
    const at = random.below(values.length + 1);
    return encode(...values.toSpliced(at, 1, changed(values[at], random)));
  } catch (error) {
    if (isRejection(error)) return bytes;
    throw error;
  }
}

const decoding = (decode) => (parts) =>
  mayReject(() => {
    checkHarmless(decode(joined(parts)));
    return true;
  });

/** What our encoder never writes: references, traits, vectors, a dictionary and a wrapper class. */
const AMF3_VALUES = [
  hex('0a 23 03 54 03 61 03 62 04 01 06 02'),
  hex('0a 01 04 02 0a 00'),
  hex('09 05 03 6b 03 01 0a 00 0a 02'),
  hex('0d 03 00 00000001 0e 03 00 00000002 0f 03 01 3ff0000000000000 10 03 00 01 01'),
  hex('11 05 00 06 13', Buffer.from('__proto__'), '0a 00 04 07 0b 03 78'),
  hex('0a 07 3b', Buffer.from('flex.messaging.io.ObjectProxy'), '0a 00'),
];

export const amf0: Target = {
  seeds: [
    [encodeAmf0(SAMPLE), encodeAmf0(ecmaArray(SAMPLE)), hex('07 0000'), hex('0a 00000002 07 0000 07 0001')],
    [hex('10 0001 54 0009', Buffer.from('__proto__'), '03 0001 61 05 000009 000009'), hex('0c 00000001 61 0d')],
    AMF3_VALUES.slice(0, 3).map((value) => hex('11', value)),
  ],
  reshape: reshapeAmf,
  run: decoding(decodeAmf0),
};

export const amf3: Target = {
  seeds: [[encodeAmf3(SAMPLE), encodeAmf3(ecmaArray(SAMPLE), 2 ** 28, -1)], AMF3_VALUES],
  reshape: (part, random) => reshapeAmf(part, random, decodeAmf3, encodeAmf3),
  run: decoding(decodeAmf3),
};

export const METADATA = encodeAmf0('@setDataFrame', 'onMetaData', ecmaArray({ ...SAMPLE, duration: 0 }));

export const dataMessages: Target = {
  seeds: [
    [METADATA, encodeAmf0('onTextData', { text: 'hello' }, null)],
    [encodeAmf0('a', null), hex(encodeAmf0('onCuePoint'), '11', AMF3_VALUES[0], '11', AMF3_VALUES[1])],
  ],
  reshape: reshapeAmf,
  run: (parts) =>
    mayReject(() => {
      let frames = 0;
      const intake = new Intake(32, (batch) => {
        for (const frame of batch) checkHarmless(metadataOf(frame));
        frames += batch.length;
      });
      for (const part of parts) intake.write('data', 0, part);
      intake.flush();
      return frames > 0;
    }),
};
