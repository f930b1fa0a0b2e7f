import { uint8At, uint24At } from './bytes.ts';
import { LimitError, ProtocolError } from './errors.ts';
import type { Frame, FrameKind } from './frame.ts';

const SIGNATURE = Buffer.from('FLV');
const FILE_HEADER_BYTES = 9;
const TAG_HEADER_BYTES = 11;
/** The size of the previous tag, which follows the file header and each tag. */
const TRAILER_BYTES = 4;
const MAX_TAG_BYTES = 0xffffff;
const ENCRYPTED = 0x20;
const TAG_TYPES = { audio: 8, video: 9, data: 18 } as const;
const TAG_KINDS: Readonly<Record<number, FrameKind>> = { 8: 'audio', 9: 'video', 18: 'data' };
/** AMF3 data, which some recorders copy from RTMP. */
const SKIPPED_TAG_TYPE = 15;

/** The 13 bytes that precede the first tag. Browser players wait for every track that this header declares. */
export function encodeFlvHeader(tracks: { readonly audio: boolean; readonly video: boolean }): Buffer {
  const flags = (tracks.audio ? 4 : 0) | (tracks.video ? 1 : 0);
  return Buffer.of(...SIGNATURE, 1, flags, 0, 0, 0, FILE_HEADER_BYTES, 0, 0, 0, 0);
}

/** Tags, or frames, in one buffer. Time is written modulo 2^32. */
export function encodeFlvTags(tags: readonly FlvTag[]): Buffer {
  const bytes = Buffer.allocUnsafe(flvTagsSize(tags));
  writeFlvTags(bytes, 0, tags);
  return bytes;
}

/** The room that `writeFlvTags` needs. */
export function flvTagsSize(tags: readonly FlvTag[]): number {
  let size = 0;
  for (const { kind, data } of tags) {
    if (data.length > MAX_TAG_BYTES) {
      throw new LimitError(`${kind} frame of ${data.length} bytes is over the ${MAX_TAG_BYTES}-byte limit of FLV`);
    }
    size += TAG_HEADER_BYTES + data.length + TRAILER_BYTES;
  }
  return size;
}

/** `encodeFlvTags` into the caller's memory. */
export function writeFlvTags(bytes: Buffer, offset: number, tags: readonly FlvTag[]): void {
  let at = offset;
  for (const { kind, timestampMs, data } of tags) {
    bytes.writeInt32BE((TAG_TYPES[kind] << 24) | data.length, at);
    // The top byte of the time comes last.
    bytes.writeInt32BE((timestampMs << 8) | (timestampMs >>> 24), at + 4);
    bytes.writeUIntBE(0, at + 8, 3);
    bytes.set(data, at + TAG_HEADER_BYTES);
    at = bytes.writeUInt32BE(TAG_HEADER_BYTES + data.length, at + TAG_HEADER_BYTES + data.length);
  }
}

export interface FlvTag {
  readonly kind: FrameKind;
  /** As in the file: unsigned, 32 bits. */
  readonly timestampMs: number;
  /** The tag's body, in memory of its own. */
  readonly data: Buffer;
}

export interface FlvReaderOptions {
  /** A larger tag is a `LimitError`. The reader holds one unfinished tag at most. Default 8 MiB. */
  readonly maxTagBytes?: number;
}

/** Reads an FLV file or stream that arrives in pieces of any size. */
export class FlvReader {
  readonly #maxTagBytes: number;
  #state: 'fileHeader' | 'tagHeader' | 'body' = 'fileHeader';
  /** The header or body being filled. It grows with the bytes received, whatever size was declared. */
  #part = Buffer.alloc(0);
  #filledBytes = 0;
  #wantedBytes = FILE_HEADER_BYTES;
  #skipBytes = 0;
  #positionBytes = 0;
  #kind: FrameKind | undefined;
  #timestampMs = 0;
  #error: Error | undefined;

  constructor({ maxTagBytes = 8 * 1024 * 1024 }: FlvReaderOptions = {}) {
    this.#maxTagBytes = maxTagBytes;
  }

  /** Whether input that ended here would have been cut short. A missing size after the last tag loses nothing. */
  get midTag(): boolean {
    return this.#state === 'body' || this.#filledBytes > 0;
  }

  /**
   * Returns the tags that `bytes` completes. If damage follows some, they are returned all the same, and the error
   * is thrown by the next call of `push` or `end`.
   * @throws ProtocolError or LimitError, after which the reader is of no further use.
   */
  push(bytes: Uint8Array): FlvTag[] {
    const tags: FlvTag[] = [];
    for (let at = 0; at < bytes.length && !this.#error; ) {
      const count = Math.min(this.#skipBytes || this.#wantedBytes - this.#filledBytes, bytes.length - at);
      if (this.#skipBytes > 0) this.#skipBytes -= count;
      else this.#append(bytes.subarray(at, at + count));
      at += count;
      this.#positionBytes += count;
      while (this.#filledBytes === this.#wantedBytes && !this.#error) this.#finishPart(tags);
    }
    if (this.#error && tags.length === 0) throw this.#error;
    return tags;
  }

  /** Call at the end of the input. Throws if it was damaged, cut short or not FLV. */
  end(): void {
    if (this.#error) throw this.#error;
    if (this.#state === 'fileHeader') throw new ProtocolError(`not FLV: only ${this.#positionBytes} bytes long`);
    if (this.midTag) throw new ProtocolError(`FLV ends in the middle of a tag, at byte ${this.#positionBytes}`);
  }

  #append(bytes: Uint8Array): void {
    const neededBytes = this.#filledBytes + bytes.length;
    if (neededBytes > this.#part.length) {
      const grown = Buffer.allocUnsafe(Math.min(this.#wantedBytes, neededBytes * 2));
      this.#part.copy(grown, 0, 0, this.#filledBytes);
      this.#part = grown;
    }
    this.#part.set(bytes, this.#filledBytes);
    this.#filledBytes = neededBytes;
  }

  #finishPart(tags: FlvTag[]): void {
    const part = this.#part;
    this.#part = Buffer.alloc(0);
    this.#filledBytes = 0;
    if (this.#state === 'fileHeader') {
      this.#readFileHeader(part);
    } else if (this.#state === 'tagHeader') {
      this.#readTagHeader(part);
    } else {
      if (this.#kind) tags.push({ kind: this.#kind, timestampMs: this.#timestampMs, data: part });
      // Muxers often get the trailing size wrong, so it is not checked.
      this.#expectTagAfter(TRAILER_BYTES);
    }
  }

  #readFileHeader(header: Buffer): void {
    if (!SIGNATURE.equals(header.subarray(0, SIGNATURE.length))) {
      this.#error = new ProtocolError(`not FLV: it starts with the bytes ${header.toString('hex', 0, 4)}`);
      return;
    }
    this.#expectTagAfter(Math.max(0, header.readUInt32BE(5) - FILE_HEADER_BYTES) + TRAILER_BYTES);
  }

  #readTagHeader(header: Buffer): void {
    const type = uint8At(header, 0);
    const size = uint24At(header, 1);
    const where = `FLV tag at byte ${this.#positionBytes - TAG_HEADER_BYTES}`;
    this.#kind = TAG_KINDS[type];
    if (!this.#kind && type !== SKIPPED_TAG_TYPE) {
      const cause = TAG_KINDS[type & ~ENCRYPTED] ? 'is encrypted' : `has the unknown type ${type}`;
      this.#error = new ProtocolError(`${where} ${cause}`);
    } else if (size > this.#maxTagBytes) {
      this.#error = new LimitError(`${where} has ${size} bytes, over the ${this.#maxTagBytes}-byte limit`);
    }
    this.#timestampMs = uint8At(header, 7) * 2 ** 24 + uint24At(header, 4);
    this.#state = 'body';
    this.#wantedBytes = size;
  }

  #expectTagAfter(skipBytes: number): void {
    this.#state = 'tagHeader';
    this.#wantedBytes = TAG_HEADER_BYTES;
    this.#skipBytes = skipBytes;
  }
}

/** Turns frames into the bytes of an FLV file. It fits into `stream.pipeline` as it is. */
export async function* toFlv(frames: AsyncIterable<Frame> | Iterable<Frame>): AsyncGenerator<Buffer> {
  yield encodeFlvHeader({ audio: true, video: true });
  for await (const frame of frames) yield encodeFlvTags([frame]);
}
