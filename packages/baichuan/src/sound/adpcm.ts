const HEADER_BYTES = 8;
const INDEX_MOVES = [-1, -1, -1, -1, 2, 4, 6, 8];
const STEPS = [
  7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107, 118,
  130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963, 1060,
  1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484,
  7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
];

/** Decodes one IMA ADPCM block, whose header holds the decoder's initial state. Undefined if it is malformed. */
export function decodeAdpcm(block: Buffer): Int16Array | undefined {
  if (block.length <= HEADER_BYTES) return undefined;
  let predictor = block.readInt16LE(4);
  let index = block.readUInt8(6);
  if (index >= STEPS.length) return undefined;

  const samples = new Int16Array(2 * (block.length - HEADER_BYTES));
  for (let i = 0; i < samples.length; i++) {
    const pair = block.readUInt8(HEADER_BYTES + (i >> 1));
    // High nibble first, unlike WAV.
    const code = i & 1 ? pair & 0x0f : pair >> 4;
    const step = STEPS[index] ?? 0;
    // A multiplication would round differently from the camera's encoder, and the error would build up.
    const change = (step >> 3) + (code & 4 ? step : 0) + (code & 2 ? step >> 1 : 0) + (code & 1 ? step >> 2 : 0);
    predictor = clamp(code & 8 ? predictor - change : predictor + change, -32768, 32767);
    index = clamp(index + (INDEX_MOVES[code & 7] ?? 0), 0, STEPS.length - 1);
    samples[i] = predictor;
  }
  return samples;
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
