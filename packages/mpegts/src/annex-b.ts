import {
  AvcNal,
  HevcNal,
  type NalCodec,
  nalType,
  readAvcConfig,
  readHevcConfig,
  splitByLengths,
} from '@headwater/media';

const START_CODE = Buffer.of(0, 0, 0, 1);
/** Each delimiter allows slices of any type. The parameter sets are in the order in which a decoder needs them. */
const SYNTAX = {
  h264: { delimiterType: AvcNal.delimiter, setTypes: [AvcNal.sps, AvcNal.pps] },
  hevc: { delimiterType: HevcNal.delimiter, setTypes: [HevcNal.vps, HevcNal.sps, HevcNal.pps] },
};
const AVC_DELIMITER = Buffer.of(AvcNal.delimiter, 0xf0);

/** Turns the pictures of one H.264 or HEVC track from NAL units with lengths into the byte stream of Annex B. */
export class AnnexBWriter {
  readonly #codec: NalCodec;
  readonly #configUnits: readonly Buffer[];

  /** `config` is the track's avcC or hvcC. */
  constructor(codec: NalCodec, config: Buffer) {
    this.#codec = codec;
    this.#configUnits = (codec === 'h264' ? readAvcConfig(config) : readHevcConfig(config))?.units ?? [];
  }

  /** The pieces of one access unit, which are mostly views of `picture`. */
  accessUnit(picture: Buffer, needsParameterSets: boolean): Buffer[] {
    const { delimiterType } = SYNTAX[this.#codec];
    const own = splitByLengths(picture, 4).units.filter((unit) => nalType(this.#codec, unit) !== delimiterType);
    const pieces = [START_CODE, this.#delimiterFor(own)];
    for (const unit of needsParameterSets ? this.#withParameterSets(own) : own) pieces.push(START_CODE, unit);
    return pieces;
  }

  #delimiterFor(units: readonly Buffer[]): Buffer {
    if (this.#codec === 'h264') return AVC_DELIMITER;
    // It must be in the same temporal layer as its picture.
    const slice = units.find((unit) => nalType('hevc', unit) < HevcNal.vps);
    return Buffer.of(HevcNal.delimiter << 1, (slice?.[1] ?? 1) & 7, 0x50);
  }

  #withParameterSets(own: readonly Buffer[]): readonly Buffer[] {
    const setTypes: readonly number[] = SYNTAX[this.#codec].setTypes;
    const typeOf = (unit: Buffer) => nalType(this.#codec, unit);
    if (setTypes.every((type) => own.some((unit) => typeOf(unit) === type))) return own;
    // The picture's own sets come second, and so win. An hvcC may also hold SEI, such as that for HDR.
    const all = [...this.#configUnits, ...own];
    const sets = setTypes.flatMap((type) => all.filter((unit) => typeOf(unit) === type));
    return [...sets, ...all.filter((unit) => !setTypes.includes(typeOf(unit)))];
  }
}
