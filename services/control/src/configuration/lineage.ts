import type { Policy } from '@headwater/cluster';
import { type Change, POLICY_COLLECTIONS, type StoredRecord } from './store.ts';

/** What the first write to a store adds to its own changes. */
export function creationChanges({ lineage }: Policy): Change[] {
  const record = { id: 'first', startedAtMs: Date.now() };
  return lineage.length === 0 ? [{ collection: 'lineage', id: record.id, record }] : [];
}

/** The policy from before a loss that went unnoticed, with whatever has been configured since. */
export function mergeAfterLoss(before: Policy, since: Policy): Policy {
  const union = (older: readonly StoredRecord[], newer: readonly StoredRecord[]) => [
    ...new Map([...older, ...newer].map((record) => [record.id, record])).values(),
  ];
  const records = Object.fromEntries(POLICY_COLLECTIONS.map((name) => [name, union(before[name], since[name])]));
  // Generations count from the start of a lineage, so going by the younger one could bring revoked tokens back.
  const tokenKeys = before.tokenKeys.length > 0 ? before.tokenKeys : since.tokenKeys;
  return {
    ...before,
    ...records,
    tokenKeys,
    lineage: before.lineage,
    version: Math.max(before.version, since.version) + 1,
  };
}
