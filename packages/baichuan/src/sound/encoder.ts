import { createFrame, type Frame } from '@headwater/media';

/** Cameras do not state the rate of ADPCM. Every known client takes it to be 8 kHz. */
export const SAMPLES_PER_MS = 8;

/** Encodes mono samples at 8 kHz. FLV cannot carry PCM at that rate. */
export interface SoundEncoder {
  encode(samples: Int16Array, startMs: number): Frame[];
}

const BIAS = 0x84;

/** G.711 µ-law: one byte for each sample, so the length is exact. Browsers and HLS do not play it. */
export class UlawEncoder implements SoundEncoder {
  encode(samples: Int16Array, startMs: number): Frame[] {
    const payload = Uint8Array.from(samples, compress);
    return [createFrame({ kind: 'audio', codec: 'ulaw', timestampMs: Math.round(startMs), payload })];
  }
}

function compress(sample: number): number {
  const magnitude = Math.min(Math.abs(sample) + BIAS, 0x7fff);
  const segment = 24 - Math.clz32(magnitude);
  return ~((sample < 0 ? 0x80 : 0) | (segment << 4) | ((magnitude >> (segment + 3)) & 0x0f));
}
