import { type FileHandle, mkdir, open, readdir, readFile, rm, rmdir, statfs } from 'node:fs/promises';
import { join } from 'node:path';
import { DEFAULT_ROTATE_SECONDS } from '@headwater/cluster';
import { type Log, Semaphore, writeFileAtomically } from '@headwater/runtime';
import { Catalog, type Entry } from './catalog.ts';
import { encodeLabel, folderNameOf, LABEL_FILE, VERSION_FOLDER } from './layout.ts';

export interface ArchiveOptions {
  readonly dir: string;
  readonly bufferBytes: number;
  readonly minFreeBytes: number;
  readonly log?: Log;
  /** The `rotateSeconds` of this stream's app, if it has one. */
  readonly rotateSecondsOf?: (path: string) => number | undefined;
}

/** Half of Node's thread pool. A disk that hangs must leave threads for name lookups and for checking tokens. */
const DISK_THREADS = 2;
/** An index is built in memory, and that of a day takes over 50 MB. */
const INDEXES_AT_ONCE = 4;

/** An origin's folder of recordings. */
export class Archive {
  readonly root: string;
  readonly options: ArchiveOptions;
  readonly catalog = new Catalog();
  /** Every use of the disk goes through here. */
  readonly disk = new Semaphore(DISK_THREADS);
  readonly indexing = new Semaphore(INDEXES_AT_ONCE);
  /** What all recordings together have waiting to be written. */
  waitingBytes = 0;
  /** Keeps an empty folder from being removed while a file is being made in it. */
  readonly #folderChanges = new Semaphore(1);

  constructor(options: ArchiveOptions) {
    this.options = options;
    this.root = join(options.dir, VERSION_FOLDER);
  }

  fileOf({ path, name }: Pick<Entry, 'path' | 'name'>): string {
    return join(this.root, folderNameOf(path), name);
  }

  rotateSecondsOf(path: string): number {
    return this.options.rotateSecondsOf?.(path) ?? DEFAULT_ROTATE_SECONDS;
  }

  create(entry: Entry): Promise<FileHandle> {
    return this.#changeFolder(async () => {
      const { path } = entry;
      const [labelFile, label] = [this.fileOf({ path, name: LABEL_FILE }), encodeLabel(path)];
      await mkdir(join(this.root, folderNameOf(path)), { recursive: true });
      if ((await readFile(labelFile, 'utf8').catch(() => '')) !== label) await writeFileAtomically(labelFile, label);
      return open(this.fileOf(entry), 'wx+');
    });
  }

  /** The disk may also hold the embedded store and logs, which must not be the ones to find it full. */
  async requireRoom(bytes: number): Promise<void> {
    const { minFreeBytes } = this.options;
    if (minFreeBytes === 0) return;
    const { bavail, bsize, blocks } = await this.disk.run(() => statfs(this.root));
    // Some network file systems report no size at all.
    if (blocks > 0 && bavail * bsize - bytes < minFreeBytes) {
      throw new Error(`the disk has less than ${minFreeBytes} bytes to spare (recording.minFreeBytes)`);
    }
  }

  async remove(entry: Entry): Promise<void> {
    await this.disk.run(() => rm(this.fileOf(entry), { force: true }));
    this.catalog.delete(entry.id);
  }

  removeFolderIfEmpty(folderName: string): Promise<void> {
    return this.#changeFolder(async () => {
      const folder = join(this.root, folderName);
      if ((await readdir(folder)).some((name) => name !== LABEL_FILE)) return;
      await rm(join(folder, LABEL_FILE), { force: true });
      await rmdir(folder);
    });
  }

  #changeFolder<T>(change: () => Promise<T>): Promise<T> {
    return this.#folderChanges.run(() => this.disk.run(change));
  }
}

export function isMissing(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === 'ENOENT';
}
