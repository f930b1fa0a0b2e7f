import { type FileHandle, open } from 'node:fs/promises';
import { toError } from '@headwater/hub';
import { encodeFlvHeader } from '@headwater/media';
import { Failure } from './failure.ts';
import type { Tracks } from './flv-encoder.ts';

export interface Output {
  /** Takes whole tags, and resolves when there is room for more. */
  write(bytes: Buffer): Promise<void>;
  close(tracks: Tracks): Promise<void>;
}

const FLAGS_OFFSET = 4;

export function standardOutput(): Output {
  process.stdout.on('error', () => {});
  return {
    write: (bytes) =>
      new Promise((resolve, reject) => {
        process.stdout.write(bytes, (error) => (error ? reject(cannot('write to', 'stdout', error)) : resolve()));
      }),
    close: async () => {},
  };
}

/** A file, or a device or named pipe. A file always ends with a whole tag, even when the disk fills. */
export class FileOutput implements Output {
  readonly #path: string;
  readonly #file: FileHandle;
  readonly #seekable: boolean;
  #sizeBytes: number;
  #written = false;

  /** With `keepBytes` the file exists, and stays as it is until the first write cuts it to that size. */
  static async open(path: string, keepBytes?: number): Promise<FileOutput> {
    try {
      const file = await open(path, keepBytes === undefined ? 'w' : 'r+');
      return new FileOutput(path, file, (await file.stat()).isFile(), keepBytes ?? 0);
    } catch (error) {
      throw cannot('open', path, error);
    }
  }

  private constructor(path: string, file: FileHandle, seekable: boolean, sizeBytes: number) {
    this.#path = path;
    this.#file = file;
    this.#seekable = seekable;
    this.#sizeBytes = sizeBytes;
  }

  async write(bytes: Buffer): Promise<void> {
    try {
      if (!this.#written) await this.#cut();
      this.#written = true;
      for (let done = 0; done < bytes.length; ) {
        const position = this.#seekable ? this.#sizeBytes + done : null;
        done += (await this.#file.write(bytes, done, bytes.length - done, position)).bytesWritten;
      }
      this.#sizeBytes += bytes.length;
    } catch (error) {
      // Remove the partial tag. If that fails too, the write's error is still the one to report.
      await this.#cut().catch(() => {});
      throw cannot('write to', this.#path, error);
    }
  }

  /** Corrects the header, since players ignore a track that it does not declare. */
  async close(tracks: Tracks): Promise<void> {
    try {
      if (this.#seekable && this.#written && this.#sizeBytes > 0) {
        await this.#file.write(encodeFlvHeader(tracks), FLAGS_OFFSET, 1, FLAGS_OFFSET);
      }
      await this.#file.close();
    } catch (error) {
      throw cannot('write to', this.#path, error);
    }
  }

  async #cut(): Promise<void> {
    if (this.#seekable) await this.#file.truncate(this.#sizeBytes);
  }
}

export function cannot(verb: string, path: string, error: unknown): Failure {
  return new Failure(`cannot ${verb} ${path}: ${toError(error).message.replace(/, \w+( '.*')?$/s, '')}`);
}
