import { type BitReader, readBits } from './bit-reader.ts';
import { uint8At } from './bytes.ts';
import { MAX_NAL_UNITS } from './nal.ts';
import { Obu, obuPayload, obuType, splitObus } from './obu.ts';

const SLOTS = 8;
const ALL_SLOTS = 0xff;
const Av1Frame = { key: 0, intraOnly: 2, switch: 3 } as const;
const AV1_RECORD_BYTES = 4;

/** What a frame header does: it shows the picture in a slot, or decodes a picture into any number of slots. */
type FrameHeader =
  | { readonly showsSlot: number }
  | { readonly slots: number; readonly isShown: boolean; readonly canShowAgain: boolean };

interface Slot {
  /** When it was last shown, counted in pictures; 0 for never. */
  shownAt: number;
  readonly canShowAgain: boolean;
}

/** What an AV1 sequence header says about the fields of a frame header. */
interface Av1Sequence {
  readonly screenTools: boolean | 'perFrame';
  readonly hasIntegerMvFlag: boolean;
  readonly orderHintBits: number;
}

/**
 * Repeats AV1 and VP9 pictures with `show_existing_frame`, which shows one of a decoder's eight reference slots and
 * changes none. Use one from each keyframe on.
 */
export class SlotRepeater {
  readonly #codec: 'av1' | 'vp9';
  readonly #slots = new Array<Slot | undefined>(SLOTS).fill(undefined);
  #shownCount = 0;
  #av1Sequence: Av1Sequence | undefined = undefined;
  #vp9Profile = 0;

  constructor(codec: 'av1' | 'vp9', config: Buffer) {
    this.#codec = codec;
    if (codec === 'av1') this.read(config.subarray(AV1_RECORD_BYTES));
  }

  read(sample: Buffer): void {
    if (this.#codec === 'av1') this.#readAv1(sample);
    else this.#readVp9(sample);
  }

  /** Shows the picture shown last, or the latest one before it if the encoder kept that in no slot. */
  repeat(): Buffer | undefined {
    const times = this.#slots.map((slot) => (slot?.canShowAgain ? slot.shownAt : 0));
    const slot = times.indexOf(Math.max(1, ...times));
    if (slot < 0) return undefined;
    if (this.#codec === 'av1') return Buffer.of((Obu.frameHeader << 3) | 2, 1, 0x88 | (slot << 4));
    // Profile 3 has a reserved bit, which pushes the slot's number into a second byte.
    if (this.#vp9Profile === 3) return Buffer.of(0xb4 | (slot >> 1), (slot & 1) << 7);
    return Buffer.of(0x88 | ((this.#vp9Profile & 1) << 5) | ((this.#vp9Profile & 2) << 3) | slot, 0);
  }

  #readAv1(sample: Buffer): void {
    const { units, rest } = splitObus(sample, MAX_NAL_UNITS);
    for (const unit of units) {
      const type = obuType(unit);
      const sequence = this.#av1Sequence;
      if (type === Obu.sequenceHeader) this.#av1Sequence = readBits(obuPayload(unit), readAv1Sequence);
      else if (type === Obu.frame || type === Obu.frameHeader) {
        this.#apply(sequence && readBits(obuPayload(unit), (reader) => readAv1Header(reader, sequence)));
      }
    }
    if (rest.length > 0) this.#apply(undefined);
  }

  #readVp9(sample: Buffer): void {
    const first = uint8At(sample, 0);
    this.#vp9Profile = ((first >> 5) & 1) | ((first >> 3) & 2);
    for (const frame of splitSuperframe(sample)) this.#apply(readBits(frame, readVp9Header));
  }

  #apply(header: FrameHeader | undefined): void {
    if (header && 'slots' in header) {
      const picture = { shownAt: header.isShown ? ++this.#shownCount : 0, canShowAgain: header.canShowAgain };
      for (let slot = 0; slot < SLOTS; slot++) if (header.slots & (1 << slot)) this.#slots[slot] = picture;
      return;
    }
    const shown = header && this.#slots[header.showsSlot];
    if (shown?.canShowAgain) shown.shownAt = ++this.#shownCount;
    // A header that cannot be read may have written to any slot, and showing a hidden AV1 keyframe writes to all.
    else this.#slots.fill(undefined);
  }
}

/** AV1 specification, 5.5. Undefined for layers, a decoder model or frame ids, which live encoders do not use. */
function readAv1Sequence(reader: BitReader): Av1Sequence | undefined {
  reader.skip(4); // profile, still_picture
  if (reader.flag()) return undefined; // reduced_still_picture_header
  if (reader.flag()) {
    reader.skip(64); // tick, time scale
    if (reader.flag()) reader.golomb(); // ticks per picture
    if (reader.flag()) return undefined; // decoder_model_info_present
  }
  const hasDisplayDelay = reader.flag();
  if (reader.bits(17) !== 0) return undefined; // operating points beyond the first, and the first one's layers
  if (reader.bits(5) > 7) reader.skip(1); // level, tier
  if (hasDisplayDelay && reader.flag()) reader.skip(4);
  reader.skip(reader.bits(4) + reader.bits(4) + 2); // the size
  if (reader.flag()) return undefined; // frame_id_numbers_present
  reader.skip(7); // coding tools
  const hasOrderHint = reader.flag();
  if (hasOrderHint) reader.skip(2);
  const screenTools = reader.flag() ? 'perFrame' : reader.flag();
  const hasIntegerMvFlag = screenTools !== false && reader.flag();
  if (screenTools !== false && !hasIntegerMvFlag) reader.skip(1);
  return { screenTools, hasIntegerMvFlag, orderHintBits: hasOrderHint ? reader.bits(3) + 1 : 0 };
}

/** 5.9.2, up to `refresh_frame_flags`. A keyframe may not be shown a second time. */
function readAv1Header(reader: BitReader, sequence: Av1Sequence): FrameHeader {
  if (reader.flag()) return { showsSlot: reader.bits(3) };
  const type = reader.bits(2);
  const isShown = reader.flag();
  const canShowAgain = (isShown || reader.flag()) && type !== Av1Frame.key;
  if (type === Av1Frame.switch || (type === Av1Frame.key && isShown))
    return { slots: ALL_SLOTS, isShown, canShowAgain };
  const isResilient = reader.flag();
  reader.skip(1); // disable_cdf_update
  const hasScreenTools = sequence.screenTools === 'perFrame' ? reader.flag() : sequence.screenTools;
  if (hasScreenTools && sequence.hasIntegerMvFlag) reader.skip(1);
  reader.skip(1 + sequence.orderHintBits); // frame_size_override, order_hint
  if (!isResilient && type !== Av1Frame.key && type !== Av1Frame.intraOnly) reader.skip(3); // primary_ref_frame
  return { slots: reader.bits(8), isShown, canShowAgain };
}

/** VP9 specification, annex B: a sample may end in an index of the frames that it holds. */
function splitSuperframe(sample: Buffer): Buffer[] {
  const marker = uint8At(sample, sample.length - 1);
  const count = (marker & 7) + 1;
  const sizeBytes = ((marker >> 3) & 3) + 1;
  const indexAt = sample.length - 2 - count * sizeBytes;
  if (marker >> 5 !== 0b110 || sample[indexAt] !== marker) return [sample];
  let end = 0;
  return Array.from({ length: count }, (_, i) => {
    const start = end;
    end += sample.readUIntLE(indexAt + 1 + i * sizeBytes, sizeBytes);
    return sample.subarray(start, end);
  });
}

/** 6.2, up to `refresh_frame_flags`. Undefined for the rare intra frame that is no keyframe. */
function readVp9Header(reader: BitReader): FrameHeader | undefined {
  if (reader.bits(2) !== 2) return undefined;
  if (reader.bits(2) === 3) reader.skip(1); // profile
  if (reader.flag()) return { showsSlot: reader.bits(3) };
  const isKeyframe = !reader.flag();
  const isShown = reader.flag();
  const isResilient = reader.flag();
  if (isKeyframe) return { slots: ALL_SLOTS, isShown, canShowAgain: true };
  if (!isShown && reader.flag()) return undefined;
  if (!isResilient) reader.skip(2); // reset_frame_context
  return { slots: reader.bits(8), isShown, canShowAgain: true };
}
