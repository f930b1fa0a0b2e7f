import { PAIR_CODE_BITS, PAIR_CODES } from './aac-codebook.ts';

/** 40 kbit/s at most. A decoder's buffer holds 6144 bits for each channel. */
const MAX_BLOCK_BITS = 5120;
/** Finer steps than this gain's would be lost in the rounding to 16-bit samples. */
const FINEST_GAIN = 112;
const COARSEST_GAIN = 255;
const UNIT_GAIN = 100;
const MAX_MAGNITUDE = 8191;
/** Rounds a little towards zero, as the standard's quantizer does. */
const ROUNDING = 0.4054;
/** The scale factor bands of a long window at 8 kHz. */
const BANDS = 40;
const CODEBOOK = 11;
const ESCAPE = 16;
const MAX_SECTION_STEP = 31;
const Element = { singleChannel: 0, end: 7 } as const;

type WriteBits = (value: number, count: number) => void;

/** Codes 1024 spectral lines as a raw_data_block (ISO/IEC 14496-3, 4.4.2), with the finest steps that fit. */
export function encodeAacBlock(lines: Float64Array): Buffer {
  const companded = lines.map((line) => Math.sign(line) * Math.abs(line) ** 0.75);
  let gain = COARSEST_GAIN;
  for (let tooFine = FINEST_GAIN - 1; gain - tooFine > 1; ) {
    const middle = (gain + tooFine) >> 1;
    if (fits(quantize(companded, middle))) gain = middle;
    else tooFine = middle;
  }

  const block = Buffer.alloc(MAX_BLOCK_BITS / 8);
  let at = 0;
  writeBlock(quantize(companded, gain), gain, (value, count) => {
    for (let bit = count - 1; bit >= 0; bit--, at++) {
      block[at >> 3] = (block[at >> 3] ?? 0) | (((value >> bit) & 1) << (7 - (at & 7)));
    }
  });
  return block.subarray(0, Math.ceil(at / 8));
}

function quantize(companded: Float64Array, gain: number): Float64Array {
  const scale = 2 ** ((-3 / 16) * (gain - UNIT_GAIN));
  return companded.map((line) => Math.trunc(line * scale + Math.sign(line) * ROUNDING));
}

function fits(values: Float64Array): boolean {
  if (values.some((value) => Math.abs(value) > MAX_MAGNITUDE)) return false;
  let bits = 0;
  writeBlock(values, 0, (_value, count) => {
    bits += count;
  });
  return bits <= MAX_BLOCK_BITS;
}

function writeBlock(values: Float64Array, gain: number, write: WriteBits): void {
  write(Element.singleChannel, 3);
  write(0, 4); // instance
  write(gain, 8);
  write(0, 4); // one long sine window
  write(BANDS, 6);
  write(0, 1); // no prediction
  write(CODEBOOK, 4); // for one section of all the bands
  write(MAX_SECTION_STEP, 5);
  write(BANDS - MAX_SECTION_STEP, 5);
  for (let band = 0; band < BANDS; band++) write(0, 1); // the same scale factor again
  write(0, 3); // no pulses, noise shaping or gain control
  for (let at = 0; at < values.length; at += 2) writePair(values[at] ?? 0, values[at + 1] ?? 0, write);
  write(Element.end, 3);
}

function writePair(first: number, second: number, write: WriteBits): void {
  const index = (ESCAPE + 1) * Math.min(Math.abs(first), ESCAPE) + Math.min(Math.abs(second), ESCAPE);
  write(PAIR_CODES[index] ?? 0, PAIR_CODE_BITS[index] ?? 0);
  if (first !== 0) write(first < 0 ? 1 : 0, 1);
  if (second !== 0) write(second < 0 ? 1 : 0, 1);
  writeEscape(Math.abs(first), write);
  writeEscape(Math.abs(second), write);
}

/** An escape code: a run of ones gives the position of the top bit, and the lower bits follow. */
function writeEscape(magnitude: number, write: WriteBits): void {
  if (magnitude < ESCAPE) return;
  const lowBits = 31 - Math.clz32(magnitude);
  write(~1, lowBits - 3);
  write(magnitude, lowBits);
}
