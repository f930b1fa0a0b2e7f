import type { RecordingFragment } from '@headwater/hls';
import { messageOf, Semaphore } from '@headwater/runtime';
import type { Archive } from './archive.ts';
import type { Entry } from './catalog.ts';
import { RecordingFile } from './recording-file.ts';

export interface SpoolListener {
  /** A file has its first fragment. */
  opened(entry: Entry): void;
  written(fragment: RecordingFragment): void;
  finished(entry: Entry): void;
  failed(reason: string): void;
}

/** A disk that takes this long over one fragment is reported, though nothing is lost until the buffer is full. */
const SLOW_MS = 10_000;

/**
 * Takes one stream's fragments at once and writes them when it can. After a failed write it drops the rest of that
 * file, so that no file has a hole, and tries again with the next.
 */
export class Spool {
  readonly #archive: Archive;
  readonly #path: string;
  readonly #listener: SpoolListener;
  readonly #inOrder = new Semaphore(1);
  #file: RecordingFile | undefined;
  #finishing: Promise<void> | undefined;
  #hasFailedWrite = false;

  constructor(archive: Archive, path: string, listener: SpoolListener) {
    this.#archive = archive;
    this.#path = path;
    this.#listener = listener;
  }

  get needsNewFile(): boolean {
    return this.#hasFailedWrite;
  }

  add(fragment: RecordingFragment, wallClockMs: number): void {
    const archive = this.#archive;
    const { length } = fragment.bytes;
    if (fragment.newFile) this.#hasFailedWrite = false;
    archive.waitingBytes += length;
    void this.#inOrder.run(async () => {
      const timer = setTimeout(() => this.#listener.failed(`the disk has taken nothing for ${SLOW_MS} ms`), SLOW_MS);
      await this.#write(fragment, wallClockMs);
      clearTimeout(timer);
      archive.waitingBytes -= length;
    });
  }

  /** Resolves when all that was added is on disk, or lost. */
  close(): Promise<void> {
    return this.#inOrder.run(() => this.#finishFile());
  }

  async #write(fragment: RecordingFragment, wallClockMs: number): Promise<void> {
    const { newFile } = fragment;
    try {
      if (newFile) {
        // Indexing reads the whole file's fragments, which the next file need not wait for.
        await this.#finishing;
        this.#finishing = this.#finishFile();
        this.#file = await RecordingFile.create(this.#archive, this.#path, wallClockMs);
      }
      if (!this.#file) return;
      await this.#file.append(fragment);
      if (newFile) this.#listener.opened(this.#file.entry);
      this.#listener.written(fragment);
    } catch (error) {
      this.#hasFailedWrite = true;
      await this.#finishFile();
      this.#listener.failed(messageOf(error));
    }
  }

  async #finishFile(): Promise<void> {
    const file = this.#file;
    this.#file = undefined;
    // Files are finished in order.
    await this.#finishing;
    try {
      await file?.finish();
      if (file?.entry.isFinished) this.#listener.finished(file.entry);
    } catch (error) {
      this.#listener.failed(messageOf(error));
    }
  }
}
