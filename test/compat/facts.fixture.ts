import { expect } from 'vitest';

/**
 * A build is described by facts, one string each, such as `edge --tick-ms defaults to 100`. Today's build may add
 * facts, but has to keep all of the release's.
 */
export function expectAllKept(released: readonly string[], current: readonly string[]): void {
  expect(released, 'what was read from the release').not.toEqual([]);
  const kept = new Set(current);
  const lost = [...new Set(released)].filter((fact) => !kept.has(fact));
  expect(lost, "what the release has and today's build lacks").toEqual([]);
}
