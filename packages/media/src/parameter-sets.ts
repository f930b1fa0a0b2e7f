import { avcParameterSetId, buildAvcConfig } from './avc.ts';
import { buildHevcConfig, hevcParameterSetId } from './hevc.ts';
import { AvcNal, endWithoutPadding, HevcNal, type NalCodec, nalType } from './nal.ts';

const MAX_SETS = 64;
const MAX_SET_BYTES = 4096;
const MAX_CREDIT_BYTES = MAX_SETS * MAX_SET_BYTES;

interface ParameterSet {
  readonly type: number;
  readonly id: number;
  readonly unit: Buffer;
}

export function isParameterSet(codec: NalCodec, type: number): boolean {
  return codec === 'h264' ? type === AvcNal.sps || type === AvcNal.pps : type >= HevcNal.vps && type <= HevcNal.pps;
}

/** The parameter sets that a decoder of one track holds, and whether the last header sent out lists them. */
export class ParameterSets {
  readonly #codec: NalCodec;
  /** Newest first, since the first SPS of a record is taken to describe the track. Replaced, never changed. */
  #held: readonly ParameterSet[] = [];
  #announced = this.#held;
  /**
   * A budget for the configuration records that are built. A record lists every set, so without a budget a few changed
   * bytes in each tiny keyframe could produce 256 KiB of output.
   */
  #creditBytes = MAX_SET_BYTES;

  constructor(codec: NalCodec) {
    this.#codec = codec;
  }

  /** Replaces all sets with those of a sequence header. */
  reset(units: readonly Buffer[]): void {
    this.#held = [];
    for (const unit of units.slice(0, MAX_SETS).reverse()) {
      if (isParameterSet(this.#codec, nalType(this.#codec, unit))) this.learn(unit, 0, unit.length);
    }
  }

  /** Takes in the set in `data` from `start` to `paddedEnd`. One that is already held costs no allocation. */
  learn(data: Buffer, start: number, paddedEnd: number): void {
    const end = endWithoutPadding(data, start, paddedEnd);
    if (end - start > MAX_SET_BYTES) return;
    for (const { unit } of this.#held) {
      if (unit.length === end - start && unit.compare(data, start, end) === 0) return;
    }
    const unit = Buffer.from(data.subarray(start, end));
    // Sets of a higher HEVC layer, such as alpha, reuse the ids of the base layer's.
    if (this.#codec === 'hevc' && (unit.length < 2 || unit.readUInt16BE(0) & 0x1f8)) return;
    const type = nalType(this.#codec, unit);
    const id = this.#codec === 'h264' ? avcParameterSetId(unit) : hevcParameterSetId(unit);
    if (id === undefined) return;
    const others = this.#held.filter((set) => set.type !== type || set.id !== id);
    this.#held = [{ type, id, unit }, ...others].slice(0, MAX_SETS);
  }

  /** Each byte received adds a byte to the budget for records. Real pictures add far more than is needed. */
  addCredit(bytes: number): void {
    this.#creditBytes = Math.min(this.#creditBytes + bytes, MAX_CREDIT_BYTES);
  }

  setAnnounced(): void {
    this.#announced = this.#held;
  }

  /**
   * A new configuration record, if the sets are complete and within the budget, and the last record lacks any of them.
   */
  takeChange(): Buffer | undefined {
    return this.#held === this.#announced ? undefined : this.#buildIfChanged();
  }

  #buildIfChanged(): Buffer | undefined {
    const bytes = this.#held.reduce((sum, set) => sum + set.unit.length, 0);
    if (bytes > this.#creditBytes) return undefined;
    const units = this.#held.map((set) => set.unit);
    if (units.every((unit) => this.#announced.some((set) => set.unit.equals(unit)))) {
      this.#held = this.#announced;
      return undefined;
    }
    const record = this.#codec === 'h264' ? buildAvcConfig(units) : buildHevcConfig(units);
    if (!record) return undefined;
    this.#creditBytes -= bytes;
    this.setAnnounced();
    return record;
  }
}
