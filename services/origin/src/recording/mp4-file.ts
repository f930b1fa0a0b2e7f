/**
 * A recording is written as fragments, so that it plays wherever it is cut off. At the end it becomes an ordinary MP4,
 * which players open without reading every fragment, and no sample moves:
 *
 *   while it is written    ftyp  moov  free (room)      moof mdat  moof mdat
 *   finished               ftyp  free        moov  mdat ....................
 *   if the room is small   ftyp  mdat ......................................  moov
 *
 * The new `moov` is first written inside a `free` box. One write of a few bytes then turns the first form into another.
 */
import type { FileHandle } from 'node:fs/promises';
import { MovieIndex } from '@headwater/hls';
import type { Semaphore } from '@headwater/runtime';

const HEADER_BYTES = 8;
const LARGE_HEADER_BYTES = 16;
const BLOCK_BYTES = 4096;
const MAX_DESCRIPTION_BYTES = 16 * 1024 * 1024;
/** Enough for a `moov`'s `mvhd`, which comes first in it. */
const MOVIE_HEADER_BYTES = 128;
const TOP_LEVEL = ['ftyp', 'moov', 'free', 'moof', 'mdat'];

/** What the tables take for each second: of 60 pictures with B-frames and their sound, and of sound alone. */
const TABLE_BYTES_PER_SECOND = { video: 1400, audio: 300 };
/** A file ends at the first keyframe after its time is up. */
const OVERRUN_SECONDS = 10;
/** Most files end long before a very long `rotateSeconds`, and their room would be wasted. */
const MAX_ROOM_SECONDS = 1200;

interface Box {
  readonly type: string;
  readonly start: number;
  readonly end: number;
}

export interface Contents {
  /** Where the last whole fragment ends, in bytes and in time. */
  readonly bytes: number;
  readonly durationMs: number;
  /** Absent if the file is an ordinary MP4 already. */
  readonly fragments?: { readonly moov: Box; readonly room: Box | undefined; readonly index: MovieIndex | Error };
}

/** A new `moov` that is on the disk but not yet in force. */
export interface HiddenIndex {
  /** The file's size with it. */
  readonly bytes: number;
  reveal(): Promise<void>;
}

/** In whole blocks, so that fragments stay aligned as the muxer made them. */
export function roomBytesFor(rotateSeconds: number, hasVideo: boolean): number {
  const seconds = Math.min(rotateSeconds, MAX_ROOM_SECONDS) + OVERRUN_SECONDS;
  return Math.ceil((seconds * TABLE_BYTES_PER_SECOND[hasVideo ? 'video' : 'audio']) / BLOCK_BYTES) * BLOCK_BYTES;
}

/** An open recording. Each use of the disk takes its own turn, so that reading a long file holds up no other's writes. */
export class Mp4File {
  readonly #handle: FileHandle;
  readonly #disk: Semaphore;
  /** The last read. A `moof` and the headers around it mostly come in one. */
  #block = { start: 0, bytes: Buffer.alloc(0) };

  constructor(handle: FileHandle, disk: Semaphore) {
    this.#handle = handle;
    this.#disk = disk;
  }

  /** Gives the place of the first fragment. The room is a hole, which most file systems do not store. */
  async begin(init: Buffer, roomBytes: number): Promise<number> {
    await this.write([init, header('free', roomBytes)], 0);
    return init.length + roomBytes;
  }

  async write(pieces: readonly Buffer[], position: number): Promise<void> {
    let at = position;
    for (const piece of pieces) {
      for (let done = 0; done < piece.length; ) {
        const { bytesWritten } = await this.#disk.run(() => this.#handle.write(piece, done, piece.length - done, at));
        done += bytesWritten;
        at += bytesWritten;
      }
    }
  }

  /** Makes this the file's size, and waits until all of it is on the disk. */
  cutAndSync(bytes: number): Promise<void> {
    return this.#disk.run(async () => {
      await this.#handle.truncate(bytes);
      await this.#handle.datasync();
    });
  }

  close(): Promise<void> {
    return this.#disk.run(() => this.#handle.close());
  }

  /** Undefined if it has no whole fragment. */
  async readContents(): Promise<Contents | undefined> {
    const { size } = await this.#disk.run(() => this.#handle.stat());
    let movie: { moov: Box; index: MovieIndex } | undefined;
    let room: Box | undefined;
    let previous: Box | undefined;
    let damage: Error | undefined;
    let bytes = 0;
    for await (const box of this.#wholeBoxes(size)) {
      if (box.type === 'moov') {
        const durationMs = MovieIndex.statedMs(await this.#read(box.start, MOVIE_HEADER_BYTES));
        if (durationMs > 0) return { bytes: size, durationMs };
        movie = { moov: box, index: new MovieIndex(await this.#readBox(box)) };
      } else if (box.type === 'free' && previous?.type === 'moov') {
        room = box;
      } else if (box.type === 'mdat' && previous?.type === 'moof') {
        const moof = await this.#readBox(previous);
        try {
          movie?.index.add(moof, previous.start);
        } catch (error) {
          damage = error as Error;
        }
        bytes = box.end;
      }
      previous = box;
    }
    if (!movie || bytes === 0) return undefined;
    const { moov, index } = movie;
    return { bytes, durationMs: index.durationMs, fragments: { moov, room, index: damage ?? index } };
  }

  /** Whether this fails or not, the file plays as it did. */
  async writeIndex({ bytes, fragments }: Contents): Promise<HiddenIndex | undefined> {
    if (!fragments) return undefined;
    const { moov, room, index } = fragments;
    if (index instanceof Error) throw index;
    const pieces = index.finish();
    const indexBytes = pieces.reduce((sum, piece) => sum + piece.length, 0);
    // It lies in the file's first sector, which a disk writes whole or not at all.
    const replaceOldHeader = (replacement: Buffer) => async () => {
      await this.write([replacement], moov.start);
      await this.#disk.run(() => this.#handle.datasync());
    };

    if (room && HEADER_BYTES + indexBytes + LARGE_HEADER_BYTES <= room.end - room.start) {
      const start = room.start + HEADER_BYTES;
      await this.write([Buffer.concat([...pieces, mdatHeader(bytes - start - indexBytes)])], start);
      return { bytes, reveal: replaceOldHeader(header('free', start - moov.start)) };
    }
    await this.write([header('free', HEADER_BYTES + indexBytes), ...pieces], bytes);
    const start = bytes + HEADER_BYTES;
    return { bytes: start + indexBytes, reveal: replaceOldHeader(mdatHeader(start - moov.start)) };
  }

  async *#wholeBoxes(size: number): AsyncGenerator<Box> {
    for (let start = 0; start + HEADER_BYTES <= size; ) {
      const bytes = await this.#read(start, Math.min(LARGE_HEADER_BYTES, size - start));
      const isLarge = bytes.readUInt32BE(0) === 1 && bytes.length === LARGE_HEADER_BYTES;
      const end = start + (isLarge ? Number(bytes.readBigUInt64BE(HEADER_BYTES)) : bytes.readUInt32BE(0));
      const type = bytes.toString('latin1', 4, HEADER_BYTES);
      // After a power cut a file may end in zeros.
      if (end < start + HEADER_BYTES || end > size || !TOP_LEVEL.includes(type)) return;
      yield { type, start, end };
      start = end;
    }
  }

  #readBox({ start, end }: Box): Promise<Buffer> {
    return this.#read(start, Math.min(end - start, MAX_DESCRIPTION_BYTES));
  }

  async #read(start: number, length: number): Promise<Buffer> {
    if (start < this.#block.start || start + length > this.#block.start + this.#block.bytes.length) {
      const bytes = Buffer.allocUnsafe(Math.max(length, 2 * BLOCK_BYTES));
      const { bytesRead } = await this.#disk.run(() => this.#handle.read(bytes, 0, bytes.length, start));
      this.#block = { start, bytes: bytes.subarray(0, bytesRead) };
    }
    const from = start - this.#block.start;
    return this.#block.bytes.subarray(from, from + length);
  }
}

function header(type: string, boxBytes: number): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES);
  bytes.write(type, bytes.writeUInt32BE(boxBytes), 'latin1');
  return bytes;
}

/** With a 64-bit size, since a file may pass 4 GiB. */
function mdatHeader(boxBytes: number): Buffer {
  const size = Buffer.alloc(8);
  size.writeBigUInt64BE(BigInt(boxBytes));
  return Buffer.concat([header('mdat', 1), size]);
}
