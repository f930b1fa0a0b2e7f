import { type Frame, type FrameKind, restoreFrame } from '@headwater/media';

const PAGE_BYTES = 32 * 1024;
const MAX_SPARE_PAGES = 512;
const KINDS: readonly FrameKind[] = ['audio', 'video', 'data'];
/** Kind (1), length (4) and timestamp (8). */
const PREFIX_BYTES = 13;

const sparePages: Buffer[] = [];
const prefix = Buffer.alloc(PREFIX_BYTES);
const prefixView = new DataView(prefix.buffer, prefix.byteOffset);

function takePage(): Buffer {
  return sparePages.pop() ?? Buffer.allocUnsafeSlow(PAGE_BYTES);
}

/** Valid until the next call. */
function prefixOf({ kind, timestampMs, data }: Frame): Buffer {
  prefixView.setUint8(0, KINDS.indexOf(kind));
  prefixView.setUint32(1, data.length, true);
  prefixView.setFloat64(5, timestampMs, true);
  return prefix;
}

/**
 * A queue of frames, packed into pages that are used again. Frames that were kept as objects would outlive the young
 * generation and force a full garbage collection for every 64 MiB of video, which costs more than the whole relay.
 * Frames go in and come out as copies, so nobody holds a view of a page.
 */
export class FrameLog {
  readonly #pages: Buffer[] = [];
  /** Offsets count from the first byte ever appended, so those of prepended frames may be negative. */
  #firstPageOffset = 0;
  #endOffset = 0;
  /** The last page that was appended to. */
  #page: Buffer | undefined;

  /** Where the next frame will start. */
  get endOffset(): number {
    return this.#endOffset;
  }

  append(frame: Frame): void {
    const { data } = frame;
    const position = this.#endOffset % PAGE_BYTES;
    const page = this.#page;
    const bytes = prefixOf(frame);
    if (page && position > 0 && position + PREFIX_BYTES + data.length <= PAGE_BYTES) {
      // For so few bytes, a loop is several times as fast as `set`.
      for (let index = 0; index < PREFIX_BYTES; index++) page[position + index] = bytes[index] as number;
      page.set(data, position + PREFIX_BYTES);
      this.#endOffset += PREFIX_BYTES + data.length;
    } else {
      this.#write(bytes);
      this.#write(data);
    }
  }

  /** Puts a frame before the first, which starts at `firstOffset`. Returns where the new one starts. */
  prepend(frame: Frame, firstOffset: number): number {
    const offset = firstOffset - PREFIX_BYTES - frame.data.length;
    for (; this.#firstPageOffset > offset; this.#firstPageOffset -= PAGE_BYTES) this.#pages.unshift(takePage());
    this.#overwrite(offset, prefixOf(frame));
    this.#overwrite(offset + PREFIX_BYTES, frame.data);
    return offset;
  }

  /** The frames from the one that starts at `offset` to the end: in `memory` if they fit, else in their own. */
  readFrom(offset: number, memory?: Buffer): Frame[] {
    const length = this.#endOffset - offset;
    const bytes = memory && length <= memory.length ? memory.subarray(0, length) : Buffer.allocUnsafe(length);
    for (let copied = 0; copied < bytes.length; ) {
      const position = offset + copied - this.#firstPageOffset;
      copied += (this.#pages[Math.floor(position / PAGE_BYTES)] as Buffer).copy(bytes, copied, position % PAGE_BYTES);
    }
    const frames: Frame[] = [];
    for (let start = 0; start < bytes.length; ) {
      const end = start + PREFIX_BYTES + bytes.readUInt32LE(start + 1);
      const kind = KINDS[bytes.readUInt8(start)] as FrameKind;
      // Rounding changes no value. It yields a small integer, where a boxed double would make V8 box every frame's time.
      const timestampMs = Math.round(bytes.readDoubleLE(start + 5));
      frames.push(restoreFrame(kind, timestampMs, bytes.subarray(start + PREFIX_BYTES, end)));
      start = end;
    }
    return frames;
  }

  discardBefore(offset: number): void {
    const pages = this.#pages.splice(0, Math.floor((offset - this.#firstPageOffset) / PAGE_BYTES));
    this.#firstPageOffset += pages.length * PAGE_BYTES;
    sparePages.push(...pages.slice(0, MAX_SPARE_PAGES - sparePages.length));
  }

  #overwrite(offset: number, bytes: Buffer): void {
    for (let copied = 0; copied < bytes.length; ) {
      const position = offset + copied - this.#firstPageOffset;
      copied += bytes.copy(this.#pages[Math.floor(position / PAGE_BYTES)] as Buffer, position % PAGE_BYTES, copied);
    }
  }

  #write(bytes: Buffer): void {
    const { length } = bytes;
    for (let written = 0; written < length; ) {
      const position = this.#endOffset % PAGE_BYTES;
      if (position === 0 || !this.#page) {
        this.#page = takePage();
        this.#pages.push(this.#page);
      }
      const count = Math.min(length - written, PAGE_BYTES - position);
      this.#page.set(count === length ? bytes : bytes.subarray(written, written + count), position);
      written += count;
      this.#endOffset += count;
    }
  }
}
