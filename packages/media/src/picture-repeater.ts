import type { Codec } from './frame.ts';
import { HevcNal, nalType, splitByLengths } from './nal.ts';

const HEVC_IDR_TYPES = [19, 20];

/** Makes pictures that fill a pause in a video track, since browsers stall at a hole. */
export class PictureRepeater {
  readonly #codec: Codec;
  #keyframe: Buffer | undefined = undefined;

  /** `config` is the bare avcC, hvcC, av1C or vpcC record. */
  constructor(codec: Codec, _config: Buffer) {
    this.#codec = codec;
  }

  /** Takes each real picture in decode order, as an MP4 sample. The bytes are kept, so they must stay valid. */
  note(sample: Buffer, isKeyframe: boolean): void {
    this.#keyframe = isKeyframe ? sample : undefined;
  }

  /** A sample that shows the last picture again and changes no later picture; undefined if there is none. */
  repeat(): { data: Buffer; isKeyframe: boolean } | undefined {
    const data = this.#keyframe;
    if (!data) return undefined;
    const isSafe = this.#codec === 'hevc' ? isHevcIdr(data) : this.#codec === 'av1' || this.#codec === 'vp9';
    return isSafe ? { data, isKeyframe: true } : undefined;
  }
}

function isHevcIdr(sample: Buffer): boolean {
  const types = splitByLengths(sample, 4).units.map((unit) => nalType('hevc', unit));
  return HEVC_IDR_TYPES.includes(types.find((type) => type < HevcNal.vps) ?? -1);
}
