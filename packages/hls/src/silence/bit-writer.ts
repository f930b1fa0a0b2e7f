/** Writes big-endian bit fields. */
export class BitWriter {
  readonly #bytes: number[] = [];
  #position = 0;

  /** Writes the low `count` bits of `value`, at most 32. */
  bits(count: number, value: number): this {
    for (let bit = count - 1; bit >= 0; bit--) {
      const index = this.#position >> 3;
      this.#bytes[index] = (this.#bytes[index] ?? 0) | (((value >>> bit) & 1) << (7 - (this.#position++ & 7)));
    }
    return this;
  }

  zeros(count: number): this {
    for (let i = 0; i < count; i++) this.bits(1, 0);
    return this;
  }

  align(): this {
    return this.zeros(-this.#position & 7);
  }

  /** What has been written, with zeros to fill the last byte. */
  toBuffer(): Buffer {
    return Buffer.from(this.#bytes);
  }
}

/** x^16 + x^15 + x^2 + 1, which FLAC and AC-3 both use. */
export const CRC16_POLYNOMIAL = 0x18005;

/** A CRC that starts at zero and takes the high bit first. `polynomial` includes its leading term. */
export function crc(polynomial: number, bytes: Uint8Array): number {
  const width = 31 - Math.clz32(polynomial);
  let remainder = 0;
  for (const byte of bytes) {
    remainder ^= byte << (width - 8);
    for (let bit = 0; bit < 8; bit++) remainder = (remainder << 1) ^ (remainder >> (width - 1) ? polynomial : 0);
  }
  return remainder;
}
