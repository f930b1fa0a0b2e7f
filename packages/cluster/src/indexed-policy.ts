import { POLICY_COLLECTIONS, type Policy, type PolicyChange, type PolicyCollection } from './messages/policy.ts';
import { type Keyed, RecordList } from './record-list.ts';

type Lists = { readonly [Name in PolicyCollection]: RecordList<Policy[Name][number]> };

/**
 * One version of the policy, as nodes and control hold it. Look records up in `lists`: the arrays are made on demand,
 * at the cost of their whole length.
 */
export class IndexedPolicy implements Policy {
  readonly version: number;
  /** A list that a change did not touch is the same object in the next version, and so is each untouched record. */
  readonly lists: Lists;

  static of(policy: Partial<Policy>): IndexedPolicy {
    const lists = POLICY_COLLECTIONS.map((name) => [name, RecordList.of<Keyed>(policy[name] ?? [])]);
    return new IndexedPolicy(policy.version ?? 0, Object.fromEntries(lists));
  }

  private constructor(version: number, lists: Lists) {
    this.version = version;
    this.lists = lists;
  }

  get lineage() {
    return this.lists.lineage.toArray();
  }

  get apps() {
    return this.lists.apps.toArray();
  }

  get restreams() {
    return this.lists.restreams.toArray();
  }

  get sources() {
    return this.lists.sources.toArray();
  }

  get revokedKeys() {
    return this.lists.revokedKeys.toArray();
  }

  get tokenKeys() {
    return this.lists.tokenKeys.toArray();
  }

  with({ version, changes }: { version: number; changes: readonly PolicyChange[] }): IndexedPolicy {
    const lists: Record<PolicyCollection, RecordList<Keyed>> = { ...this.lists };
    for (const { collection, id, record } of changes) lists[collection] = lists[collection].with(id, record);
    return new IndexedPolicy(version, lists as Lists);
  }

  /** The changes that set those of the records that this policy lacks, or has in another form. */
  changesToSet(collection: PolicyCollection, records: readonly Keyed[]): PolicyChange[] {
    const differs = (record: Keyed) => {
      const held = this.lists[collection].get(record.id);
      return !held || JSON.stringify(held) !== JSON.stringify(record);
    };
    return records.filter(differs).map((record) => ({ collection, id: record.id, record }) as PolicyChange);
  }

  /** The changes that remove every record but those with the given ids. */
  changesToKeep(collection: PolicyCollection, ids: ReadonlySet<string>): PolicyChange[] {
    return this[collection].filter(({ id }) => !ids.has(id)).map(({ id }) => ({ collection, id }));
  }

  changesTo(other: Policy): PolicyChange[] {
    return POLICY_COLLECTIONS.flatMap((name) => [
      ...this.changesToSet(name, other[name]),
      ...this.changesToKeep(name, new Set(other[name].map(({ id }) => id))),
    ]);
  }

  toJSON(): Policy {
    const { version, lineage, apps, restreams, sources, revokedKeys, tokenKeys } = this;
    return { version, lineage, apps, restreams, sources, revokedKeys, tokenKeys };
  }
}
