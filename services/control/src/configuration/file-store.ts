import {
  type ListRange,
  POLICY_COLLECTIONS,
  type Policy,
  type PolicyCollection,
  type PolicyStep,
  RecordList,
} from '@headwater/cluster';
import { coalesced } from './coalesced.ts';
import { ConfigurationFile, type Content, EMPTY, revisionOf } from './configuration-file.ts';
import {
  type Change,
  type Collection,
  type ConfigurationStore,
  type KeyRecord,
  policyChangesIn,
  type StoredRecord,
} from './store.ts';

const KEPT_STEPS = 20;

type Records = { [Name in PolicyCollection]: Policy[Name][number] } & { keys: KeyRecord };

function listIn<Name extends Collection>({ collections }: Content, name: Name) {
  return (collections[name] ?? RecordList.of([])) as RecordList<Records[Name]>;
}

function withChanges(content: Content, changes: readonly Change[]): Content {
  const collections = { ...content.collections };
  for (const { collection, id, record } of changes) {
    collections[collection] = (collections[collection] ?? RecordList.of([])).with(id, record);
  }
  return { ...content, collections };
}

/** What the store will hold if the next write of the file succeeds. */
interface Draft {
  content: Content;
  steps: PolicyStep[];
}

/**
 * The configuration of `headwater serve`: one JSON file, replaced whole. A change takes effect once it is on disk, and
 * those that arrive during one write share the next.
 */
export class FileConfigurationStore implements ConfigurationStore {
  readonly #file: ConfigurationFile | undefined;
  readonly #edits: ((draft: Draft) => void)[] = [];
  #content: Content;
  #steps: PolicyStep[] = [];

  readonly #saveEdits = coalesced(async () => {
    const draft = { content: this.#content, steps: [...this.#steps] };
    for (const edit of this.#edits.splice(0)) edit(draft);
    if (draft.content !== this.#content) await this.#file?.write(draft.content, this.#content);
    this.#content = draft.content;
    this.#steps = draft.steps.slice(-KEPT_STEPS);
  });

  /** Throws a `StartError` for a file that it cannot use, rather than start with every stream unprotected. */
  static async open(path: string): Promise<FileConfigurationStore> {
    const file = new ConfigurationFile(path);
    const content = await file.read();
    // The first search by path sorts every key, which is best done before there is media to hold up.
    listIn(content, 'keys').range({ path: '' });
    return new FileConfigurationStore(file, content);
  }

  /** Without a file it lives in memory alone. */
  constructor(file?: ConfigurationFile, content = EMPTY) {
    this.#file = file;
    this.#content = content;
  }

  async state() {
    const content = this.#content;
    const createdMs = listIn(content, 'lineage').toArray()[0]?.startedAtMs;
    return { version: content.version, revision: revisionOf(content), createdMs, lostAtMs: content.lostAtMs };
  }

  async readPolicy(): Promise<Policy> {
    const records = POLICY_COLLECTIONS.map((name) => [name, listIn(this.#content, name).toArray()]);
    return { version: this.#content.version, ...Object.fromEntries(records) };
  }

  async *scan(collection: PolicyCollection): AsyncIterable<readonly StoredRecord[]> {
    yield* listIn(this.#content, collection).chunks;
  }

  async stepsAfter(from: number) {
    return { version: this.#content.version, steps: this.#steps.filter(({ version }) => version > from) };
  }

  async getKey(id: string): Promise<KeyRecord | undefined> {
    return listIn(this.#content, 'keys').get(id);
  }

  async listKeys(range: ListRange): Promise<KeyRecord[]> {
    return listIn(this.#content, 'keys').range(range);
  }

  write(changes: readonly Change[], ifVersion?: number): Promise<number | undefined> {
    return this.#edit((draft) => {
      const from = draft.content.version;
      if (ifVersion !== undefined && ifVersion !== from) return undefined;
      const revision = Math.max(revisionOf(draft.content) + 1, Date.now());
      const step = { from, version: revision, changes: policyChangesIn(changes) };
      const version = step.changes.length > 0 ? revision : from;
      draft.content = { ...withChanges(draft.content, changes), version, revision };
      if (step.changes.length > 0) draft.steps.push(step);
      return version;
    });
  }

  restore(policy: Policy): Promise<boolean> {
    return this.#edit((draft) => {
      if (policy.version <= draft.content.version) return false;
      const revocations = policy.revokedKeys.map(({ id }): Change => ({ collection: 'keys', id }));
      const kept = withChanges(draft.content, revocations);
      const lists = POLICY_COLLECTIONS.map((name) => [name, RecordList.of<StoredRecord>(policy[name])]);
      const collections = { ...kept.collections, ...Object.fromEntries(lists) };
      draft.content = { ...kept, collections, version: policy.version, lostAtMs: Date.now() };
      return true;
    });
  }

  noteLoss(): Promise<void> {
    return this.#setLostAt(Date.now());
  }

  acknowledgeLoss(): Promise<void> {
    return this.#setLostAt(undefined);
  }

  #setLostAt(lostAtMs: number | undefined): Promise<void> {
    return this.#edit((draft) => {
      draft.content = { ...draft.content, lostAtMs };
    });
  }

  /** Resolves to what `edit` returned, once its draft is on disk. */
  async #edit<Result>(edit: (draft: Draft) => Result): Promise<Result> {
    let result: Result | undefined;
    this.#edits.push((draft) => {
      result = edit(draft);
    });
    await this.#saveEdits();
    return result as Result;
  }
}
