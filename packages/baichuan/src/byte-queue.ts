/** Bytes that have arrived and are not yet used. Memory follows what it holds, and copying is linear overall. */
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

  /** Leaves half of the store free, so that each move is paid for by as many new bytes. */
  #makeRoom(extraBytes: number): void {
    const held = this.bytes;
    const wantedBytes = 2 * (held.length + extraBytes);
    if (wantedBytes > this.#store.length) this.#store = Buffer.allocUnsafe(wantedBytes);
    this.#end = held.copy(this.#store);
    this.#start = 0;
  }
}
