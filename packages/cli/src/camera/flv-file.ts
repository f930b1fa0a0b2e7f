import { closeSync, fstatSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { encodeFlvHeader, encodeFlvTags, type Frame } from '@headwater/media';

/**
 * An FLV file that is created at its first frame, so that an input with no media does not overwrite an existing file.
 */
export class FlvFile {
  readonly #path: string;
  readonly #tracks = { audio: false, video: false };
  #descriptor: number | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  get isEmpty(): boolean {
    return !this.#tracks.audio && !this.#tracks.video;
  }

  write(frames: readonly Frame[]): void {
    if (frames.length === 0) return;
    if (this.#descriptor === undefined) {
      this.#descriptor = openSync(this.#path, 'w');
      writeFileSync(this.#descriptor, encodeFlvHeader({ audio: true, video: true }));
    }
    for (const { kind } of frames) if (kind !== 'data') this.#tracks[kind] = true;
    writeFileSync(this.#descriptor, encodeFlvTags(frames));
  }

  close(): void {
    if (this.#descriptor === undefined) return;
    // Rewrite the header now that the tracks are known, because players wait for every track that it declares.
    const header = encodeFlvHeader(this.#tracks);
    if (fstatSync(this.#descriptor).isFile()) writeSync(this.#descriptor, header, 0, header.length, 0);
    closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}
