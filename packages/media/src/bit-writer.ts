/** Writes big-endian bit fields. */
export class BitWriter {
  readonly #bytes: number[] = [];
  #position = 0;

  /** The low `count` bits of `value`, in two's complement if it is negative. */
  bits(count: number, value: number): this {
    for (let bit = count - 1; bit >= 0; bit--, this.#position++) {
      const at = this.#position >> 3;
      this.#bytes[at] = (this.#bytes[at] ?? 0) | ((Math.floor(value / 2 ** bit) & 1) << (7 - (this.#position & 7)));
    }
    return this;
  }

  zeros(count: number): this {
    return this.bits(count, 0);
  }

  /** Zeros up to a whole byte. */
  align(): this {
    return this.zeros(-this.#position & 7);
  }

  flag(isSet: boolean): this {
    return this.bits(1, isSet ? 1 : 0);
  }

  /** An unsigned Exp-Golomb number. */
  golomb(value: number): this {
    return this.bits(2 * (value + 1).toString(2).length - 1, value + 1);
  }

  signedGolomb(value: number): this {
    return this.golomb(value > 0 ? 2 * value - 1 : -2 * value);
  }

  /** What has been written, with zeros up to a whole byte. */
  toBuffer(): Buffer {
    return Buffer.from(this.#bytes);
  }
}
