import {
  buildAvcConfig,
  buildHevcConfig,
  createFrame,
  type Frame,
  joinNalUnits,
  MAX_NAL_UNITS,
  splitAnnexB,
} from '@headwater/media';
import type { VideoPacket } from '../packets/packet.ts';

interface Format {
  readonly codec: VideoPacket['codec'];
  readonly config: Buffer;
}

/** Turns Annex B pictures into frames, with a header wherever the parameter sets change. */
export class VideoTrack {
  #format: Format | undefined;
  #isDecodable = false;

  /** Returns no frames for a picture that a decoder could not use. */
  convert({ keyframe, payload }: VideoPacket, timestampMs: number): Frame[] {
    const units = splitAnnexB(payload, MAX_NAL_UNITS);
    if (units.length === 0) this.#isDecodable = false;
    else if (keyframe) this.#isDecodable = true;
    const previous = this.#format;
    if (keyframe) this.#format = detectFormat(units) ?? previous;
    if (!this.#format || !this.#isDecodable) return [];

    const { codec, config } = this.#format;
    const picture = createFrame({ kind: 'video', codec, timestampMs, keyframe, payload: joinNalUnits(units) });
    if (previous?.config.equals(config)) return [picture];
    return [createFrame({ kind: 'video', codec, timestampMs, header: 'config', payload: config }), picture];
  }
}

/** Detects the codec from the parameter sets and not from the packet's label, since they are what a decoder reads. */
function detectFormat(units: readonly Buffer[]): Format | undefined {
  const hevcConfig = buildHevcConfig(units);
  if (hevcConfig) return { codec: 'hevc', config: hevcConfig };
  const avcConfig = buildAvcConfig(units);
  return avcConfig && { codec: 'h264', config: avcConfig };
}
