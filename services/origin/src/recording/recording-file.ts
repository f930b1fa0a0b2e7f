import { open, rename } from 'node:fs/promises';
import type { RecordingFragment } from '@headwater/hls';
import { messageOf } from '@headwater/runtime';
import type { Archive } from './archive.ts';
import type { Entry } from './catalog.ts';
import { finishedName, makeId, unfinishedName } from './layout.ts';
import { type Contents, type HiddenIndex, Mp4File, roomBytesFor } from './mp4-file.ts';

/** One file, from its creation to its final name. Each call must have settled before the next. */
export class RecordingFile {
  readonly entry: Entry;
  readonly #archive: Archive;
  readonly #file: Mp4File;

  static async create(archive: Archive, path: string, startedAtMs: number): Promise<RecordingFile> {
    const id = makeId(startedAtMs);
    const entry = { id, path, startedAtMs, name: unfinishedName(id), isFinished: false, bytes: 0, durationMs: 0 };
    // First, or a scan would take the file for one that a crash left.
    archive.catalog.add(entry);
    try {
      return new RecordingFile(archive, entry, new Mp4File(await archive.create(entry), archive.disk));
    } catch (error) {
      archive.catalog.delete(id);
      throw error;
    }
  }

  /**
   * Finishes a file that a crash left, at its last whole fragment, and brings `entry` up to date. Gives the number of
   * bytes that were cut off, or undefined if there was no whole fragment and the file is removed.
   */
  static async repair(archive: Archive, entry: Entry): Promise<number | undefined> {
    const file = new Mp4File(await archive.disk.run(() => open(archive.fileOf(entry), 'r+')), archive.disk);
    try {
      return await archive.indexing.run(async () => {
        const contents = await file.readContents();
        if (!contents) return void (await archive.remove(entry));
        const cutBytes = entry.bytes - contents.bytes;
        Object.assign(entry, { bytes: contents.bytes, durationMs: Math.round(contents.durationMs) });
        await new RecordingFile(archive, entry, file).#seal(async () => contents);
        return cutBytes;
      });
    } finally {
      await file.close();
    }
  }

  private constructor(archive: Archive, entry: Entry, file: Mp4File) {
    this.#archive = archive;
    this.entry = entry;
    this.#file = file;
  }

  /** After a failure the file is good only for `finish`. */
  async append({ newFile, bytes, durationMs }: RecordingFragment): Promise<void> {
    const { entry } = this;
    await this.#archive.requireRoom(bytes.length);
    let position = entry.bytes;
    if (newFile) {
      const hasVideo = newFile.tracks.some(({ kind }) => kind === 'video');
      position = await this.#file.begin(
        newFile.init,
        roomBytesFor(this.#archive.rotateSecondsOf(entry.path), hasVideo),
      );
    }
    await this.#file.write([bytes], position);
    entry.bytes = position + bytes.length;
    entry.durationMs += durationMs;
  }

  /** An empty file is removed. */
  async finish(): Promise<void> {
    const archive = this.#archive;
    try {
      if (this.entry.bytes === 0) await archive.remove(this.entry);
      else await archive.indexing.run(() => this.#seal(() => this.#file.readContents()));
    } catch (error) {
      // The next scan finds it, and tries again.
      archive.catalog.delete(this.entry.id);
      throw error;
    } finally {
      await this.#file.close();
    }
  }

  async #seal(readContents: () => Promise<Contents | undefined>): Promise<void> {
    const { entry } = this;
    const archive = this.#archive;
    // What a failed write left must go, since FFmpeg may refuse the whole file for it.
    await this.#file.cutAndSync(entry.bytes);
    const index = await this.#tryToIndex(readContents);
    await this.#file.cutAndSync(index?.bytes ?? entry.bytes);
    entry.bytes = index?.bytes ?? entry.bytes;
    // The name changes first, because release 0.1.0 deletes an unfinished file in which it finds no fragment.
    const name = finishedName(entry.id, entry.durationMs);
    await archive.disk.run(() => rename(archive.fileOf(entry), archive.fileOf({ ...entry, name })));
    entry.name = name;
    await index?.reveal();
    entry.isFinished = true;
  }

  /** A file is worth keeping without its index, as when the disk is full. */
  async #tryToIndex(readContents: () => Promise<Contents | undefined>): Promise<HiddenIndex | undefined> {
    try {
      const contents = await readContents();
      if (contents?.bytes !== this.entry.bytes) throw new Error('it does not hold what was written to it');
      return await this.#file.writeIndex(contents);
    } catch (error) {
      const { path, id } = this.entry;
      this.#archive.options.log?.warn(
        { path, id },
        `a recording stays fragmented, without an index: ${messageOf(error)}`,
      );
      return undefined;
    }
  }
}
