/** Makes inputs from a target's seeds. Most changes are made inside the framing, so that they reach the inner parsers. */
import type { Random } from './random.ts';
import { type Parts, sizeOf, type Target } from './target.ts';

const EDGES = [
  0,
  1,
  2,
  3,
  0x7f,
  0x80,
  0xff,
  0x100,
  0x7fff,
  0xffff,
  0x7fffff,
  0xffffff,
  0x7fffffff,
  2 ** 31,
  2 ** 32 - 1,
];
const DOUBLES = [0, -1, 0.5, 1, 2 ** 31, 2 ** 32, 2 ** 53, 8.64e15, 1e308, Number.POSITIVE_INFINITY, Number.NaN];
const WORDS = ['__proto__', 'constructor', 'toString', '\0\0\x01', '\0\0\x03', '\r\n', '?', '&', '%', ':', '\xff\xff'];

type Change = (bytes: Buffer, at: number, random: Random) => Buffer;

const splice = (bytes: Buffer, at: number, count: number, insert: Buffer = Buffer.alloc(0)) =>
  Buffer.concat([bytes.subarray(0, at), insert, bytes.subarray(at + count)]);
const overwrite = (bytes: Buffer, at: number, field: Buffer) => splice(bytes, at, field.length, field);

const CHANGES: Change[] = [
  (bytes, at, random) => overwrite(bytes, at, Buffer.of(bytes[at] ^ (1 << random.below(8)))),
  (bytes, at, random) => overwrite(bytes, at, Buffer.of(bytes[at] + random.below(9) - 4)),
  (bytes, at, random) => overwrite(bytes, at, Buffer.of(random.below(random.pick([24, 256])))),
  (bytes, at, random) => {
    const field = Buffer.alloc(4);
    field.writeUInt32BE(random.oneIn(4) ? bytes.length - at : random.pick(EDGES));
    const narrowed = field.subarray(random.below(4));
    return overwrite(bytes, at, random.oneIn(3) ? narrowed.reverse() : narrowed);
  },
  (bytes, at, random) => {
    const field = Buffer.alloc(8);
    field.writeDoubleBE(random.pick(DOUBLES));
    return overwrite(bytes, at, field);
  },
  (bytes, at, random) => splice(bytes, at, 0, Buffer.from(random.pick(WORDS), 'latin1')),
  (bytes, at, random) => splice(bytes, at, 0, bytes.subarray(random.below(bytes.length)).subarray(0, 16)),
  (bytes, at, random) => splice(bytes, at, 1 + random.below(8)),
  (bytes, at) => bytes.subarray(0, at),
];

function damage(bytes: Buffer, random: Random): Buffer {
  // The fields that steer a parser are mostly near the front.
  const at = random.below(random.oneIn(3) ? Math.min(bytes.length, 16) : bytes.length);
  return random.pick(CHANGES)(bytes, at, random);
}

export function mutate(target: Target, random: Random): Parts {
  const parts = [...random.pick(target.seeds)];
  for (let changes = 1 + random.below(random.pick([1, 3, 8])); changes > 0; changes--) {
    const at = random.below(parts.length);
    const choice = random.below(10);
    if (choice === 0) parts.splice(at, 0, random.pick(random.pick(target.seeds)));
    else if (choice === 1 && parts.length > 1) parts.splice(random.below(parts.length), 0, ...parts.splice(at, 1));
    else if (choice === 2 && parts.length > 1) parts.splice(at, 1);
    else if (choice < 6 && target.reshape) parts[at] = target.reshape(parts[at], random);
    else parts[at] = damage(parts[at], random);
  }
  return parts;
}

/** Repeats a few bytes, or a few parts, until there are `bytes` more: what shows work that is not linear. */
export function swell(parts: Parts, bytes: number, random: Random): Parts {
  const at = random.below(parts.length);
  if (random.oneIn(2)) {
    const run = parts.slice(at, at + 1 + random.below(3));
    const repeats = Array(Math.ceil(bytes / (sizeOf(run) + 4))).fill(run);
    return [...parts.slice(0, at), ...repeats.flat(), ...parts.slice(at)];
  }
  const start = random.below(parts[at].length);
  const pattern = parts[at].subarray(start, start + 1 + random.below(random.pick([1, 8, 40])));
  return parts.with(at, splice(parts[at], start, 0, Buffer.alloc(bytes, pattern.length > 0 ? pattern : 0)));
}

/** What `target.run` is given. One stream in four has its framing damaged too. */
export function deliver(target: Target, parts: Parts, random: Random): Parts {
  if (!target.frame) return parts;
  const whole = target.frame(parts);
  const stream = random.oneIn(4) ? damage(whole, random) : whole;
  const readBytes = Math.max(random.pick([1, 7, 200, stream.length]), stream.length >> 7);
  const reads = [];
  for (let at = 0; at < stream.length; at += reads.at(-1).length) {
    reads.push(stream.subarray(at, at + 1 + random.below(2 * readBytes)));
  }
  return reads;
}
