import { type FileHandle, rename } from 'node:fs/promises';
import type { Archive } from './archive.ts';
import type { Entry } from './catalog.ts';
import { finishedName, makeId, unfinishedName } from './layout.ts';

/** One file, from its creation to its final name. Each call must have settled before the next. */
export class RecordingFile {
  readonly entry: Entry;
  readonly #archive: Archive;
  readonly #handle: FileHandle;

  static async create(archive: Archive, path: string, startedAtMs: number): Promise<RecordingFile> {
    const id = makeId(startedAtMs);
    const entry = { id, path, startedAtMs, name: unfinishedName(id), isFinished: false, bytes: 0, durationMs: 0 };
    // First, or a scan would take the file for one that a crash left.
    archive.catalog.add(entry);
    try {
      return new RecordingFile(archive, entry, await archive.create(entry));
    } catch (error) {
      archive.catalog.delete(id);
      throw error;
    }
  }

  private constructor(archive: Archive, entry: Entry, handle: FileHandle) {
    this.#archive = archive;
    this.entry = entry;
    this.#handle = handle;
  }

  /** After a failure the file is good only for `finish`. */
  async append(bytes: Buffer, durationMs: number): Promise<void> {
    await this.#archive.requireRoom(bytes.length);
    await this.#archive.disk.run(() => this.#handle.appendFile(bytes));
    this.entry.bytes += bytes.length;
    this.entry.durationMs += durationMs;
  }

  /** Cuts off what a failed write left, which FFmpeg may refuse the whole file for. An empty file is removed. */
  async finish(): Promise<void> {
    const { entry } = this;
    const archive = this.#archive;
    try {
      await archive.disk.run(() => this.#close());
      if (entry.bytes === 0) return await archive.remove(entry);
      const name = finishedName(entry.id, entry.durationMs);
      await archive.disk.run(() => rename(archive.fileOf(entry), archive.fileOf({ ...entry, name })));
      Object.assign(entry, { name, isFinished: true });
    } catch (error) {
      // The next scan finds it, and tries again.
      archive.catalog.delete(entry.id);
      throw error;
    }
  }

  async #close(): Promise<void> {
    try {
      await this.#handle.truncate(this.entry.bytes);
      await this.#handle.datasync();
    } finally {
      await this.#handle.close();
    }
  }
}
