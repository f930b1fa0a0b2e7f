import { readFile } from 'node:fs/promises';
import { Semaphore, StartError, writeFileAtomically } from '@headwater/runtime';
import { Unavailable } from '../unavailable.ts';
import {
  type Change,
  type Collection,
  type ConfigurationStore,
  FORMAT,
  newerFormat,
  POLICY_COLLECTIONS,
  type PolicyRecords,
  type StoredRecord,
} from './store.ts';

/** The file is this, as JSON. */
interface Content {
  readonly format: number;
  readonly version: number;
  readonly lostAtMs?: number | undefined;
  readonly collections: Partial<Record<Collection, readonly StoredRecord[]>>;
}

const EMPTY: Content = { format: FORMAT, version: 0, collections: {} };

/** The configuration of `headwater serve`: one JSON file, rewritten whole. A change takes effect once it is on disk. */
export class FileConfigurationStore implements ConfigurationStore {
  readonly #file: string | undefined;
  readonly #writes = new Semaphore(1);
  #content: Content;

  /** Throws a `StartError` for a file that it cannot use, rather than start with every stream unprotected. */
  static async open(file: string): Promise<FileConfigurationStore> {
    let content: Content;
    try {
      content = Object(JSON.parse(await readFile(file, 'utf8')));
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return new FileConfigurationStore(file);
      // A syntax error quotes the text around it, which may be secret.
      const problem = cause instanceof SyntaxError ? 'it is not JSON' : (cause as Error).message;
      throw new StartError(`cannot read ${file}: ${problem}; restore it from a backup, or remove it to start empty`);
    }
    if (content.format > FORMAT) throw new StartError(newerFormat(file, content.format));
    if (content.format !== FORMAT || !Number.isSafeInteger(content.version) || !content.collections) {
      throw new StartError(`${file} is not a Headwater configuration`);
    }
    return new FileConfigurationStore(file, content);
  }

  /** Without a file it lives in memory alone. */
  constructor(file?: string, content = EMPTY) {
    this.#file = file;
    this.#content = content;
  }

  async state() {
    return { version: this.#content.version, lostAtMs: this.#content.lostAtMs };
  }

  async readPolicy() {
    const { version, collections } = this.#content;
    const records = Object.fromEntries(POLICY_COLLECTIONS.map((name) => [name, collections[name] ?? []]));
    return { version, ...(records as PolicyRecords) };
  }

  async get(collection: Collection, id: string): Promise<StoredRecord | undefined> {
    return this.#content.collections[collection]?.find((record) => record.id === id);
  }

  async list(collection: Collection): Promise<StoredRecord[]> {
    return [...(this.#content.collections[collection] ?? [])];
  }

  async write(changes: readonly Change[], ifVersion?: number): Promise<number | undefined> {
    const written = await this.#change((content) => {
      if (ifVersion !== undefined && ifVersion !== content.version) return undefined;
      const collections = { ...content.collections };
      for (const { collection, id, record } of changes) {
        const others = collections[collection]?.filter((held) => held.id !== id) ?? [];
        collections[collection] = record ? [...others, record] : others;
      }
      return { ...content, collections, version: Math.max(content.version + 1, Date.now()) };
    });
    return written?.version;
  }

  async restore({ version, ...records }: { version: number } & PolicyRecords): Promise<boolean> {
    const written = await this.#change((content) => {
      if (version <= content.version) return undefined;
      const keys = content.collections.keys?.filter((key) => !records.revokedKeys.some(({ id }) => id === key.id));
      return { ...content, collections: { ...records, keys }, version, lostAtMs: Date.now() };
    });
    return written !== undefined;
  }

  async acknowledgeLoss(): Promise<void> {
    await this.#change((content) => ({ ...content, lostAtMs: undefined }));
  }

  #change(change: (content: Content) => Content | undefined): Promise<Content | undefined> {
    return this.#writes.run(async () => {
      const next = change(this.#content);
      if (next && this.#file) await this.#save(this.#file, next);
      this.#content = next ?? this.#content;
      return next;
    });
  }

  async #save(file: string, content: Content): Promise<void> {
    const { version } = await (await FileConfigurationStore.open(file)).state();
    if (version > this.#content.version) {
      throw new Unavailable(`another process has changed ${file}; give each its own dataDir, and restart this one`);
    }
    await writeFileAtomically(file, `${JSON.stringify(content, undefined, 2)}\n`);
  }
}
