import type { Frame } from '@headwater/media';

/** Cameras do not state the rate of ADPCM. Every known client takes it to be 8 kHz. */
export const SAMPLES_PER_MS = 8;

/** Turns mono samples at 8 kHz, a rate at which FLV has no PCM, into frames. */
export interface SoundEncoder {
  encode(samples: Int16Array, startMs: number): Frame[];
}
