/** A queue of received bytes. Its memory is proportional to the most that it has held, and total copying is linear. */
export class ByteQueue {
  #store = Buffer.alloc(0);
  #start = 0;
  #end = 0;

  /** A view, which the next `append` may overwrite. */
  get bytes(): Buffer {
    return this.#store.subarray(this.#start, this.#end);
  }

  append(more: Uint8Array): void {
    if (this.#end + more.length > this.#store.length) this.#makeRoom(more.length);
    this.#store.set(more, this.#end);
    this.#end += more.length;
  }

  drop(count: number): void {
    this.#start += count;
  }

  /** Leaves half of the store free, so that at least as many bytes are appended as were copied before the next copy. */
  #makeRoom(extraBytes: number): void {
    const held = this.bytes;
    const wantedBytes = 2 * (held.length + extraBytes);
    if (wantedBytes > this.#store.length) this.#store = Buffer.allocUnsafe(wantedBytes);
    this.#end = held.copy(this.#store);
    this.#start = 0;
  }
}
