/** Bytes appended at the end, in amortised constant time however small the pieces. */
export class GrowingBuffer {
  #buffer: Buffer;
  #length: number;

  /** Takes ownership of `initial` without copying it. */
  constructor(initial: Buffer = Buffer.alloc(0)) {
    this.#buffer = initial;
    this.#length = initial.length;
  }

  get length(): number {
    return this.#length;
  }

  /** A view of everything appended so far. */
  contents(): Buffer {
    return this.#buffer.subarray(0, this.#length);
  }

  append(bytes: Uint8Array): this {
    const offset = this.#extend(bytes.length);
    this.#buffer.set(bytes, offset);
    return this;
  }

  /** Appends a big-endian unsigned integer that is `size` bytes wide. */
  uint(value: number, size = 1): this {
    const offset = this.#extend(size);
    this.#buffer.writeUIntBE(value, offset, size);
    return this;
  }

  double(value: number): this {
    const offset = this.#extend(8);
    this.#buffer.writeDoubleBE(value, offset);
    return this;
  }

  text(value: string): this {
    const offset = this.#extend(Buffer.byteLength(value));
    this.#buffer.write(value, offset);
    return this;
  }

  #extend(size: number): number {
    const offset = this.#length;
    this.#length += size;
    if (this.#length > this.#buffer.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.#length, this.#buffer.length * 2, 256));
      this.#buffer.copy(larger, 0, 0, offset);
      this.#buffer = larger;
    }
    return offset;
  }
}
