import { LimitError, ProtocolError } from '../errors.ts';

/** How deep objects and arrays may nest, unless the caller says otherwise. */
export const DEFAULT_AMF_DEPTH = 32;

/** References may expand to this many bytes, or to a multiple of the input's size if that is more. */
const MIN_EXPANSION_BYTES = 1024;
const EXPANSION_FACTOR = 16;
/**
 * Above this, references may add only the input's own size, since encoding megabytes of values would stall other
 * connections.
 */
const LARGE_EXPANSION_BYTES = 256 * 1024;

/** A cursor over AMF bytes, which also bounds the depth and the size of what they expand to. */
export class AmfInput {
  readonly #bytes: Buffer;
  readonly #maxDepth: number;
  #offset = 0;
  #depth = 0;
  #deepest = 0;
  #referencedBytes = 0;

  constructor(bytes: Uint8Array, maxDepth: number) {
    this.#bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#maxDepth = maxDepth;
  }

  get remaining(): number {
    return this.#bytes.length - this.#offset;
  }

  peek(): number | undefined {
    return this.#bytes[this.#offset];
  }

  u8(): number {
    return this.#bytes.readUInt8(this.skip(1));
  }

  u16(): number {
    return this.#bytes.readUInt16BE(this.skip(2));
  }

  u32(): number {
    return this.#bytes.readUInt32BE(this.skip(4));
  }

  double(): number {
    return this.#bytes.readDoubleBE(this.skip(8));
  }

  text(length: number): string {
    return this.#bytes.toString('utf8', this.skip(length), this.#offset);
  }

  copy(length: number): Buffer {
    return Buffer.from(this.#bytes.subarray(this.skip(length), this.#offset));
  }

  /** Returns the offset at which the skipped bytes start. */
  skip(length: number): number {
    if (length > this.remaining) {
      throw new ProtocolError(`AMF value is cut short: it needs ${length} bytes and ${this.remaining} remain`);
    }
    this.#offset += length;
    return this.#offset - length;
  }

  /** Reads the contents of an object or array. */
  nested<T>(read: () => T): T {
    this.#reach(++this.#depth);
    const value = read();
    this.#depth--;
    return value;
  }

  /** Reads a value and notes how large and deep it would be with all its references written out. */
  measure<T>(read: () => T): Measured<T> {
    const start = this.#offset + this.#referencedBytes;
    const deepestBefore = this.#deepest;
    this.#deepest = this.#depth;
    const value = read();
    const levels = this.#deepest - this.#depth;
    this.#deepest = Math.max(this.#deepest, deepestBefore);
    return { value, levels, bytes: this.#offset + this.#referencedBytes - start };
  }

  /**
   * Counts a reference against the limits at its value's full size and depth, which it will have when it is encoded
   * again.
   */
  repeat<T>({ value, levels, bytes }: Measured<T>): T {
    this.#reach(this.#depth + levels);
    this.#referencedBytes += bytes;
    const { length } = this.#bytes;
    const max = Math.max(MIN_EXPANSION_BYTES, length, Math.min(length * EXPANSION_FACTOR, LARGE_EXPANSION_BYTES));
    if (this.#referencedBytes > max) {
      throw new LimitError(`AMF references expand to ${this.#referencedBytes} bytes, over the limit of ${max}`);
    }
    return value;
  }

  #reach(depth: number): void {
    if (depth > this.#maxDepth) {
      throw new LimitError(`AMF nesting of ${depth} levels is over the limit of ${this.#maxDepth} (limits.amfDepth)`);
    }
    this.#deepest = Math.max(this.#deepest, depth);
  }
}

interface Measured<T> {
  readonly value: T;
  readonly bytes: number;
  readonly levels: number;
}

/** Values that later ones may refer to by index. */
export class ReferenceTable<T> {
  readonly #input: AmfInput;
  readonly #entries: (Measured<T> | undefined)[] = [];

  constructor(input: AmfInput) {
    this.#input = input;
  }

  /**
   * A value gets its index before its children do, but cannot be referred to until it is complete. That rules out
   * cycles.
   */
  define(read: () => T): T {
    const index = this.#entries.push(undefined) - 1;
    const entry = this.#input.measure(read);
    this.#entries[index] = entry;
    return entry.value;
  }

  resolve(index: number): T {
    const entry = this.#entries[index];
    if (entry) return this.#input.repeat(entry);
    const fault = index < this.#entries.length ? 'is circular' : 'points to nothing';
    throw new ProtocolError(`AMF reference ${index} ${fault}`);
  }
}
