import { AvcRepeater } from './avc-repeater.ts';
import type { Codec } from './frame.ts';
import { HevcRepeater } from './hevc-repeater.ts';
import { HevcNal, isHevcIdr, MAX_NAL_UNITS, nalType, splitByLengths } from './nal.ts';
import { SlotRepeater } from './slot-repeater.ts';

// Samples wait unread, since most streams never pause. Those of a GOP that passes these limits are read and let go.
const MAX_UNREAD_SAMPLES = 1024;
const MAX_UNREAD_BYTES = 16 * 1024 * 1024;

/**
 * Makes pictures that fill a pause in a video track, since browsers stall at a hole. What it makes depends only on the
 * pictures since the last keyframe, so every node makes the same.
 */
export class PictureRepeater {
  readonly #codec: Codec;
  readonly #config: Buffer;
  /** The last picture, if that was a keyframe. */
  #keyframe: Buffer | undefined = undefined;
  #hasStarted = false;
  #reader: AvcRepeater | HevcRepeater | SlotRepeater | undefined = undefined;
  readonly #unread: Buffer[] = [];
  #unreadBytes = 0;

  /** `config` is the bare avcC, hvcC, av1C or vpcC record. */
  constructor(codec: Codec, config: Buffer) {
    this.#codec = codec;
    this.#config = config;
  }

  /** Takes each real picture in decode order, as an MP4 sample. The bytes are kept, so they must stay valid. */
  note(sample: Buffer, isKeyframe: boolean): void {
    this.#keyframe = isKeyframe ? sample : undefined;
    if (isKeyframe) {
      this.#hasStarted = true;
      this.#reader = undefined;
      this.#forgetUnread();
    }
    if (!this.#hasStarted) return;
    this.#unread.push(sample);
    this.#unreadBytes += sample.length;
    if (this.#unread.length >= MAX_UNREAD_SAMPLES || this.#unreadBytes >= MAX_UNREAD_BYTES) this.#catchUp();
  }

  /**
   * A sample that shows the last picture again and changes no later picture; undefined if there is none.
   *
   * @param picturesAhead How many of the noted pictures have a later presentation time than the repeat. It makes a
   * decoder put out repeats in the order of their times. The default suits an encoder that was given no picture for a
   * while. No value can harm a real picture. HEVC has no use for it.
   */
  repeat(picturesAhead?: number): { data: Buffer; isKeyframe: boolean } | undefined {
    const keyframe = this.#keyframe;
    // Decoding a keyframe twice leaves a decoder as decoding it once does.
    if (keyframe && canDecodeTwice(this.#codec, keyframe)) return { data: keyframe, isKeyframe: true };
    const data = this.#catchUp()?.repeat(picturesAhead);
    return data && { data, isKeyframe: false };
  }

  #catchUp(): AvcRepeater | HevcRepeater | SlotRepeater | undefined {
    const codec = this.#codec;
    if (codec === 'h264') this.#reader ??= new AvcRepeater(this.#config);
    else if (codec === 'hevc') this.#reader ??= new HevcRepeater(this.#config);
    else if (codec === 'av1' || codec === 'vp9') this.#reader ??= new SlotRepeater(codec, this.#config);
    for (const sample of this.#unread) this.#reader?.read(sample);
    this.#forgetUnread();
    return this.#reader;
  }

  #forgetUnread(): void {
    this.#unread.length = 0;
    this.#unreadBytes = 0;
  }
}

/** Two H.264 IDR pictures in a row must differ. No two other HEVC pictures may share an order count. */
function canDecodeTwice(codec: Codec, keyframe: Buffer): boolean {
  if (codec !== 'hevc') return codec === 'av1' || codec === 'vp9';
  const types = splitByLengths(keyframe, 4, MAX_NAL_UNITS).units.map((unit) => nalType('hevc', unit));
  return isHevcIdr(types.find((type) => type < HevcNal.vps) ?? -1);
}
