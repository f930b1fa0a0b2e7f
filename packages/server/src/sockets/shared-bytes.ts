const scratch = Buffer.allocUnsafeSlow(1024 * 1024);
let tenant: SharedBytes | undefined;

/**
 * One tick's bytes for many sockets. The kernel nearly always takes them at once, so they are built in memory that
 * the next tick uses again; only if some socket must queue them do they get memory of their own, which all then share.
 */
export class SharedBytes {
  readonly length: number;
  readonly #fill: (target: Buffer) => void;
  #borrowed: Buffer | undefined;
  #kept: Buffer | undefined;

  /** `fill` may be called twice, and only while the frames that it reads are being delivered. */
  constructor(length: number, fill: (target: Buffer) => void) {
    this.length = length;
    this.#fill = fill;
  }

  /** Valid until `borrow` is called on another. */
  borrow(): Buffer {
    if (this.#borrowed && tenant === this) return this.#borrowed;
    // One that has been put out once is taking turns with another, and would be built again for every viewer.
    if (this.#borrowed || this.#kept || this.length > scratch.length) return this.keep();
    tenant = this;
    this.#borrowed = scratch.subarray(0, this.length);
    this.#fill(this.#borrowed);
    return this.#borrowed;
  }

  /** Valid for ever. */
  keep(): Buffer {
    if (!this.#kept) {
      this.#kept = Buffer.allocUnsafe(this.length);
      this.#fill(this.#kept);
    }
    return this.#kept;
  }
}
