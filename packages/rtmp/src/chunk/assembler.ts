import { overLimit } from '../limits.ts';

/** The most that one shared block holds, however large the read. */
const MAX_BLOCK_BYTES = 256 * 1024;
/** The most memory that a connection may reserve for bytes that it has declared but not yet sent. */
const MAX_CREDIT_BYTES = 1024 * 1024;

const NO_BYTES = Buffer.alloc(0);
/** Reused as the first block of every read with `lend`, so that such a read usually allocates nothing. */
const lentBlock = Buffer.allocUnsafeSlow(1024 * 1024);

/** The body of the message in progress on one chunk stream. */
export class PartialBody {
  /** As the header declared it. */
  length = 0;
  filled = 0;
  capacity = 0;
  /** The body is at `start` in here. */
  memory: Buffer = NO_BYTES;
  start = 0;
  /** Whether `memory` is a block that holds other bodies too. */
  shared = false;
}

/**
 * Gathers chunk payloads into message bodies, and allocates their memory.
 *
 * Messages that begin and end in one read share one block of about that read's size. A message that spans reads gets
 * its own buffer. If the peer has already sent enough complete messages, that buffer has its full size at once, so the
 * bytes are copied only once. Otherwise it grows by doubling, so declaring a large message reserves almost nothing.
 * Node's buffer pool is avoided, because a cached header would keep a whole slab of it alive.
 */
export class BodyAssembler {
  readonly #maxUnfinishedBytes: number;
  readonly #checkMemory: ((bytes: number) => void) | undefined;
  #block: Buffer = NO_BYTES;
  #blockUsed = 0;
  #unfinishedInBlocks = 0;
  #unfinishedBytes = 0;
  #reservedBytes = 0;
  #finishedBytes = 0;

  constructor(maxUnfinishedBytes: number, checkMemory?: (bytes: number) => void) {
    this.#maxUnfinishedBytes = maxUnfinishedBytes;
    this.#checkMemory = checkMemory;
  }

  /** Makes room for a body that is expected to end within the `unreadBytes` left of this read. */
  placeInBlock(body: PartialBody, unreadBytes: number, lend: boolean): void {
    if (lend && this.#block === NO_BYTES) this.#block = lentBlock;
    if (this.#blockUsed + body.length > this.#block.length) {
      // Each interleaved message would size a block by the same unread bytes, so only one at a time may allocate one.
      if (this.#unfinishedInBlocks > 0) return;
      this.#block = Buffer.allocUnsafeSlow(Math.max(body.length, Math.min(unreadBytes, MAX_BLOCK_BYTES)));
      this.#blockUsed = 0;
    }
    body.memory = this.#block;
    body.start = this.#blockUsed;
    body.capacity = body.length;
    body.shared = true;
    this.#blockUsed += body.length;
    this.#reservedBytes += body.length;
    this.#unfinishedInBlocks++;
  }

  append(body: PartialBody, source: Buffer, start: number, count: number): void {
    const filled = body.filled + count;
    // The last byte of a message finishes it, so it never counts as waiting.
    const waiting = this.#unfinishedBytes + count - (filled === body.length ? 1 : 0);
    if (waiting > this.#maxUnfinishedBytes) {
      throw overLimit(`${waiting} bytes of unfinished messages`, this.#maxUnfinishedBytes, 'unfinishedBytes');
    }
    if (filled > body.capacity) {
      const creditBytes =
        Math.min(this.#finishedBytes, MAX_CREDIT_BYTES) - (this.#reservedBytes - this.#unfinishedBytes);
      const capacity = Math.min(body.length, filled + Math.max(filled, creditBytes));
      if (capacity > MAX_BLOCK_BYTES) this.#checkMemory?.(capacity);
      this.#move(body, capacity);
    }
    source.copy(body.memory, body.start + body.filled, start, start + count);
    body.filled = filled;
    this.#unfinishedBytes += count;
  }

  finish(body: PartialBody): Buffer {
    const bytes = body.shared ? body.memory.subarray(body.start, body.start + body.length) : body.memory;
    this.#finishedBytes += body.length;
    this.discard(body);
    return bytes;
  }

  discard(body: PartialBody): void {
    if (body.shared) this.#unfinishedInBlocks--;
    this.#unfinishedBytes -= body.filled;
    this.#reservedBytes -= body.capacity;
    body.memory = NO_BYTES;
    body.shared = false;
    body.filled = body.capacity = body.start = 0;
  }

  /** Releases this read's block. A body that was expected to end in it, but did not, is copied to its own buffer. */
  endRead(bodies: ReadonlyMap<number, PartialBody>): void {
    this.#block = NO_BYTES;
    this.#blockUsed = 0;
    if (this.#unfinishedInBlocks === 0) return;
    for (const body of bodies.values()) if (body.shared) this.#move(body, body.filled);
  }

  #move(body: PartialBody, capacity: number): void {
    const memory = Buffer.allocUnsafeSlow(capacity);
    if (body.filled > 0) body.memory.copy(memory, 0, body.start, body.start + body.filled);
    if (body.shared) this.#unfinishedInBlocks--;
    this.#reservedBytes += capacity - body.capacity;
    body.memory = memory;
    body.capacity = capacity;
    body.start = 0;
    body.shared = false;
  }
}
