import { readFile } from 'node:fs/promises';
import {
  creationTimeOf,
  type ListRange,
  POLICY_COLLECTIONS,
  type Policy,
  type PolicyCollection,
  type PolicyStep,
  RecordList,
} from '@headwater/cluster';
import { Semaphore, StartError, writeFileAtomically } from '@headwater/runtime';
import { Unavailable } from '../unavailable.ts';
import {
  type Change,
  type Collection,
  type ConfigurationStore,
  FORMAT,
  type KeyRecord,
  newerFormat,
  policyChangesIn,
  type StoredRecord,
} from './store.ts';

/** The file is this, as JSON. */
interface Content {
  readonly format: number;
  readonly version: number;
  /** Release 0.1.0 raises only the version. */
  readonly revision?: number;
  readonly lostAtMs?: number | undefined;
  readonly collections: Partial<Record<Collection, readonly StoredRecord[]>>;
}

const EMPTY: Content = { format: FORMAT, version: 0, collections: {} };
const KEPT_STEPS = 20;

const revisionOf = ({ version, revision = 0 }: Content) => Math.max(version, revision);
const keysOf = ({ collections }: Content) => RecordList.of((collections.keys ?? []) as KeyRecord[]);

/** The configuration of `headwater serve`: one JSON file, rewritten whole. A change takes effect once it is on disk. */
export class FileConfigurationStore implements ConfigurationStore {
  readonly #file: string | undefined;
  readonly #writes = new Semaphore(1);
  #content: Content;
  #keys: RecordList<KeyRecord>;
  #steps: PolicyStep[] = [];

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
    this.#keys = keysOf(content);
  }

  async state() {
    const { version, lostAtMs } = this.#content;
    return { version, revision: revisionOf(this.#content), createdMs: creationTimeOf(this.#policy()), lostAtMs };
  }

  async readPolicy(): Promise<Policy> {
    return this.#policy();
  }

  async *scan(collection: PolicyCollection): AsyncIterable<readonly StoredRecord[]> {
    yield this.#policy()[collection];
  }

  async stepsAfter(from: number) {
    return { version: this.#content.version, steps: this.#steps.filter(({ version }) => version > from) };
  }

  async getKey(id: string): Promise<KeyRecord | undefined> {
    return this.#keys.get(id);
  }

  async listKeys(range: ListRange): Promise<KeyRecord[]> {
    return this.#keys.range(range);
  }

  write(changes: readonly Change[], ifVersion?: number): Promise<number | undefined> {
    return this.#writes.run(async () => {
      const content = this.#content;
      if (ifVersion !== undefined && ifVersion !== content.version) return undefined;
      const collections = { ...content.collections };
      let keys = this.#keys;
      for (const { collection, id, record } of changes) {
        if (collection === 'keys') {
          keys = keys.with(id, record as KeyRecord | undefined);
        } else {
          const others = collections[collection]?.filter((held) => held.id !== id) ?? [];
          collections[collection] = record ? [...others, record] : others;
        }
      }
      const revision = Math.max(revisionOf(content) + 1, Date.now());
      const step = { from: content.version, version: revision, changes: policyChangesIn(changes) };
      const version = step.changes.length > 0 ? revision : content.version;
      await this.#save({ ...content, collections: { ...collections, keys: keys.toArray() }, version, revision });
      this.#keys = keys;
      if (step.changes.length > 0) this.#steps = [...this.#steps, step].slice(-KEPT_STEPS);
      return version;
    });
  }

  restore({ version, ...records }: Policy): Promise<boolean> {
    return this.#writes.run(async () => {
      if (version <= this.#content.version) return false;
      const revoked = new Set(records.revokedKeys.map(({ id }) => id));
      const keys = this.#keys.toArray().filter(({ id }) => !revoked.has(id));
      await this.#save({ ...this.#content, collections: { ...records, keys }, version, lostAtMs: Date.now() });
      this.#keys = keysOf(this.#content);
      return true;
    });
  }

  noteLoss(): Promise<void> {
    return this.#writes.run(() => this.#save({ ...this.#content, lostAtMs: Date.now() }));
  }

  acknowledgeLoss(): Promise<void> {
    return this.#writes.run(() => this.#save({ ...this.#content, lostAtMs: undefined }));
  }

  #policy(): Policy {
    const { version, collections } = this.#content;
    const records = Object.fromEntries(POLICY_COLLECTIONS.map((name) => [name, collections[name] ?? []]));
    return { version, ...records } as Policy;
  }

  async #save(content: Content): Promise<void> {
    const file = this.#file;
    if (file) {
      const { revision } = await (await FileConfigurationStore.open(file)).state();
      if (revision > revisionOf(this.#content)) {
        throw new Unavailable(`another process has changed ${file}; give each its own dataDir, and restart this one`);
      }
      await writeFileAtomically(file, `${JSON.stringify(content, undefined, 2)}\n`);
    }
    this.#content = content;
  }
}
