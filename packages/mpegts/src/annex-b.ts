import { AvcNal, HevcNal, type NalCodec, nalType, splitByLengths, withParameterSets } from '@headwater/media';

const START_CODE = Buffer.of(0, 0, 0, 1);
/** Each delimiter allows slices of any type. */
const AVC_DELIMITER = Buffer.of(AvcNal.delimiter, 0xf0);

/** Turns the pictures of one H.264 or HEVC track from NAL units with lengths into the byte stream of Annex B. */
export class AnnexBWriter {
  readonly #codec: NalCodec;
  readonly #config: Buffer;

  /** `config` is the track's avcC or hvcC. */
  constructor(codec: NalCodec, config: Buffer) {
    this.#codec = codec;
    this.#config = config;
  }

  /** The pieces of one access unit, which are mostly views of `picture`. */
  accessUnit(picture: Buffer, needsParameterSets: boolean): Buffer[] {
    const codec = this.#codec;
    const { units } = splitByLengths(needsParameterSets ? withParameterSets(codec, picture, this.#config) : picture, 4);
    const own = units.filter((unit) => nalType(codec, unit) !== (codec === 'h264' ? AvcNal : HevcNal).delimiter);
    return [this.#delimiterFor(own), ...own].flatMap((unit) => [START_CODE, unit]);
  }

  #delimiterFor(units: readonly Buffer[]): Buffer {
    if (this.#codec === 'h264') return AVC_DELIMITER;
    // It must be in the same temporal layer as its picture.
    const slice = units.find((unit) => nalType('hevc', unit) < HevcNal.vps);
    return Buffer.of(HevcNal.delimiter << 1, (slice?.[1] ?? 1) & 7, 0x50);
  }
}
