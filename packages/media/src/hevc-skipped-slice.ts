import { BitWriter } from './bit-writer.ts';
import type { HevcSequence } from './hevc.ts';

/** At this quantiser, each flag that is written here starts as the more probable value of its context. */
export const SKIPPED_SLICE_QP = 51;
/** The states that gives in a P slice (ITU-T H.265, 9.3.2.2). A skip flag's context is its number of skipped neighbours. */
const FIRST_STATES = { split: 39, skip: [7, 23, 7] };
const LAST_STATE = 62;
/** The specification's rangeTabLps: for each state, the less probable value's share of four sizes of range. */
const LESSER_RANGES = Buffer.from(
  '80b0d0f080a7c5e3809ebbd87b96b2cd748ea9c36f87a0b9698098af647a90a65f74899e5a6e829655687b8e516375874d5e6f80' +
    '4959697a4555647442505f6e3e4c5a683b4856633845515e35414d59333e4955303b45502e38424c2b353f4829323b4527303841' +
    '252d363e232b333b2129303820272e351e252b321d2329301b21272d1a1f252b181e2329171c2127161b2025151a1e2314181d21' +
    '13171b1f12161a1e1115191c1014171b0f1316190e1215180e1114170d1013160c0f12150c0e11140b0e10130b0d0f120a0c0f11' +
    '0a0c0e10090b0d0f090b0c0e080a0c0e08090b0d07090b0c07090a0c07080a0b0608090b0607090a06070809',
  'hex',
);

/**
 * The data of a slice that covers a picture with skipped blocks (7.3.8). CABAC takes the bottom of its range for a more
 * probable value, so the code is all zeros up to the flag that ends the slice. Only their number must be worked out.
 */
export function skippedSliceData({ codedWidth, codedHeight, blockSizes }: HevcSequence): Buffer {
  const writer = new BitWriter();
  const states = [...FIRST_STATES.skip, FIRST_STATES.split];
  let range = 510;
  const narrow = (by: number) => {
    for (range -= by; range < 256; range *= 2) writer.zeros(1);
  };
  const writeFlag = (context: number) => {
    const state = states[context] ?? 0;
    narrow(LESSER_RANGES.readUInt8(4 * state + ((range >> 6) & 3)));
    states[context] = Math.min(state + 1, LAST_STATE);
  };
  const writeBlock = (x: number, y: number, size: number) => {
    if (x >= codedWidth || y >= codedHeight) return;
    const canSplit = size > blockSizes.min;
    if (canSplit && (x + size > codedWidth || y + size > codedHeight)) {
      // A block that overhangs the picture is split without a flag.
      for (const down of [0, size / 2]) for (const across of [0, size / 2]) writeBlock(x + across, y + down, size / 2);
      return;
    }
    if (canSplit) writeFlag(FIRST_STATES.skip.length);
    writeFlag(Math.sign(x) + Math.sign(y));
  };
  for (let y = 0; y < codedHeight; y += blockSizes.max) {
    for (let x = 0; x < codedWidth; x += blockSizes.max) {
      if (x + y > 0) narrow(2); // end_of_slice_segment_flag of the block before
      writeBlock(x, y, blockSizes.max);
    }
  }
  // The top of the range ends the slice, and its last bit is the stop bit.
  return writer.bits(9, (range - 2) | 1).toBuffer();
}
