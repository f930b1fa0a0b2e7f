import { type AacElement, type AacFormat, AacObjectType, BitWriter } from '@headwater/media';

const ElementId = { single: 0, pair: 1, lfe: 3, fill: 6, end: 7 } as const;
/** With no bands to scale, any gain would do. This one and the window are those of FFmpeg's encoder. */
const GLOBAL_GAIN = 140;
const Window = { sine: 0, kaiserBessel: 1 } as const;
const SBR_DATA = 13;
/** Enough for one channel's data with the most bands that an SBR header can ask for. */
const SBR_BYTES_PER_CHANNEL = 14;
const Resilience = { scaleFactors: 2, spectra: 1 } as const;

/** A packet in which no channel has any scale factor bands (ISO/IEC 14496-3, 4.4.2). */
export function silentAac(format: AacFormat): Buffer {
  if (format.coreObjectType >= AacObjectType.lowDelay) return silentLowDelay(format);
  const writer = new BitWriter();
  for (const element of format.elements) {
    writeElement(writer, element);
    if (format.objectType !== format.coreObjectType && element.type !== 'lfe') writeSbr(writer, element);
  }
  return writer.bits(3, ElementId.end).toBuffer();
}

function writeElement(writer: BitWriter, { type, tag }: AacElement): void {
  const writeIcsInfo = () => {
    writer.zeros(3); // reserved, one long window
    writer.bits(1, type === 'lfe' ? Window.sine : Window.kaiserBessel);
    writer.zeros(7); // max_sfb, no prediction
  };
  writer.bits(3, ElementId[type]).bits(4, tag);
  if (type === 'pair') {
    writer.bits(1, 1); // common_window
    writeIcsInfo();
    writer.zeros(2); // no mid/side
    writer.bits(8, GLOBAL_GAIN).zeros(3).bits(8, GLOBAL_GAIN);
  } else {
    writer.bits(8, GLOBAL_GAIN);
    writeIcsInfo();
  }
  writer.zeros(3); // no pulses, TNS or gain control
}

/**
 * A decoder that misses SBR data reports an error and leaves out the treble until the encoder's next SBR header. A
 * header of our own would be applied to the encoder's packets. So this is data without a header, and all zeros, which
 * under any header reads as one envelope of the least energy. What the decoder does not need of it reads as filling.
 */
function writeSbr(writer: BitWriter, { type }: AacElement): void {
  const bytes = SBR_BYTES_PER_CHANNEL * (type === 'pair' ? 2 : 1);
  writer.bits(3, ElementId.fill).bits(4, Math.min(bytes, 15));
  if (bytes >= 15) writer.bits(8, bytes - 14);
  writer.bits(4, SBR_DATA).zeros(bytes * 8 - 4);
}

/** LD and ELD have no element ids, and every field of a silent packet may be zero, so only their sizes matter. */
function silentLowDelay({ coreObjectType, elements, resilience, hasLowDelaySbr }: AacFormat): Buffer {
  const isEnhanced = coreObjectType === AacObjectType.enhancedLowDelay;
  const resilienceBits = (resilience & Resilience.scaleFactors ? 19 : 0) + (resilience & Resilience.spectra ? 20 : 0);
  // The gain, then ELD's max_sfb and TNS flag, or LD's ics_info and three flags.
  const channelBits = 8 + (isEnhanced ? 6 + 1 : 11 + 3) + resilienceBits;
  const writer = new BitWriter();
  for (const { type } of elements) {
    const channels = type === 'pair' ? 2 : 1;
    // An ELD pair shares one max_sfb and has a mid/side mask. LD has a tag, and for a pair the common_window flag.
    const elementBits = isEnhanced ? (type === 'pair' ? 2 - 6 : 0) : 4 + Number(type === 'pair');
    writer.zeros(elementBits + channels * channelBits);
    if (hasLowDelaySbr && type !== 'lfe') writer.zeros(channels * SBR_BYTES_PER_CHANNEL * 8);
  }
  return writer.toBuffer();
}
