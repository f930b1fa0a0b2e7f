import { ProtocolError } from './errors.ts';

// Created once, because a crafted picture can hold a broken header every five bytes and capturing a stack trace is
// slow.
const CUT_SHORT = new ProtocolError('a codec header ends in the middle of a field');
const TOO_WIDE = new ProtocolError('a codec header has a number of more than 32 bits');

/** Reads big-endian bit fields, and throws a `ProtocolError` at the end of its bytes. */
export class BitReader {
  readonly #bytes: Uint8Array;
  #position = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get bitsLeft(): number {
    return this.#bytes.length * 8 - this.#position;
  }

  bits(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++) {
      const byte = this.#bytes[this.#position >> 3];
      if (byte === undefined) throw CUT_SHORT;
      value = value * 2 + ((byte >> (7 - (this.#position++ & 7))) & 1);
    }
    return value;
  }

  flag(): boolean {
    return this.bits(1) === 1;
  }

  skip(count: number): void {
    this.#position += count;
  }

  /** An unsigned Exp-Golomb number. */
  golomb(): number {
    let zeros = 0;
    while (!this.flag()) {
      if (++zeros > 32) throw TOO_WIDE;
    }
    return 2 ** zeros - 1 + this.bits(zeros);
  }

  signedGolomb(): number {
    const code = this.golomb();
    return code % 2 === 1 ? (code + 1) / 2 : -code / 2;
  }
}

/** Runs a parser over `bytes`; undefined if they are cut short or malformed. */
export function readBits<T>(bytes: Uint8Array, parse: (reader: BitReader) => T): T | undefined {
  try {
    return parse(new BitReader(bytes));
  } catch (error) {
    if (error instanceof ProtocolError) return undefined;
    throw error;
  }
}
