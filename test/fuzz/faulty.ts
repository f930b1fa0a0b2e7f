/** Parsers with a planted fault each, to show that the fuzzer can fail. They are named by what it must say. */
import { joined, mayReject, type Target } from './target.ts';

const SEED = Buffer.from('00000004aabbccdd', 'hex');

function faulty(parse: (bytes: Buffer) => unknown): Target {
  return { seeds: [[SEED]], run: (parts) => joined(parts).equals(SEED) || mayReject(() => !!parse(joined(parts))) };
}

export const FAULTY: Record<string, Target> = {
  RangeError: faulty((bytes) => bytes.readUInt32BE(4)),
  'a hang': faulty((bytes) => {
    for (let at = 0; at < bytes.length; ) at += bytes[at];
  }),
  'bufferBytes is out of proportion': faulty((bytes) => Buffer.alloc((bytes[1] ?? 0) << 16)),
  'heapBytes is out of proportion': faulty((bytes) => {
    let list = [];
    for (const byte of bytes.subarray(0, 7000)) list = list.concat(byte);
    return list;
  }),
  'steps is out of proportion': faulty((bytes) => {
    let pairs = 0;
    for (let i = 0; i < bytes.length; i += 6) for (let j = 0; j < i; j += 6) pairs += bytes[i] === bytes[j] ? 1 : 0;
    return pairs;
  }),
  'a prototype was polluted': faulty((bytes) => {
    const [key = 'none'] = /__proto__/.exec(bytes.toString()) ?? [];
    return Object.assign({ none: {} }[key], { polluted: true });
  }),
};
