import { createFrame, type Frame } from '@headwater/media';
import { encodeAacBlock } from './aac-block.ts';
import { SAMPLES_PER_MS, type SoundEncoder } from './encoder.ts';
import { mdct, WINDOW_SAMPLES } from './mdct.ts';

const FRAME_SAMPLES = WINDOW_SAMPLES / 2;
/** The AudioSpecificConfig of AAC-LC, 8 kHz, mono. */
const CONFIG = Buffer.of(0x15, 0x88);

/**
 * Encodes AAC-LC, the one codec that RTMP players, browsers and HLS all accept. At 8 kHz the bitrate is low anyway, so
 * it quantizes finely and needs no psychoacoustic model. It delays the audio by up to 256 ms.
 */
export class AacEncoder implements SoundEncoder {
  readonly #window = new Int16Array(WINDOW_SAMPLES);
  #filled = FRAME_SAMPLES;
  #hasSentConfig = false;

  encode(samples: Int16Array, startMs: number): Frame[] {
    const frames: Frame[] = [];
    const common = { kind: 'audio', codec: 'aac' } as const;
    if (!this.#hasSentConfig) {
      // The header is sent before any audio is encoded, so that players know of the track from the start.
      frames.push(createFrame({ ...common, timestampMs: 0, header: 'config', payload: CONFIG }));
      this.#hasSentConfig = true;
    }
    for (let at = 0; at < samples.length; ) {
      const part = samples.subarray(at, at + WINDOW_SAMPLES - this.#filled);
      this.#window.set(part, this.#filled);
      this.#filled += part.length;
      at += part.length;
      if (this.#filled < WINDOW_SAMPLES) break;
      // A frame decodes to the older half of its window. The first is thus silence, which may lie before time 0.
      const timestampMs = Math.round(startMs + (at - WINDOW_SAMPLES) / SAMPLES_PER_MS);
      const payload = encodeAacBlock(mdct(this.#window));
      if (timestampMs >= 0) frames.push(createFrame({ ...common, timestampMs, payload }));
      this.#window.copyWithin(0, FRAME_SAMPLES);
      this.#filled = FRAME_SAMPLES;
    }
    return frames;
  }
}
