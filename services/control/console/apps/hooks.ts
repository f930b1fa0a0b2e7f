import { useLive } from '../api/hooks.ts';
import type { Policy, PolicyField } from './policy.ts';

export interface Defaults {
  readonly items: readonly (Policy & { readonly node: string })[];
  readonly unreachable: readonly string[];
}

/** The nodes' settings, which apply where a policy is silent. Nodes need not agree. */
export const useDefaults = () => useLive<Defaults>('v1/configuration/defaults').answer;

/** An app that has no policy gets an empty one. */
export function usePolicy(app: string) {
  const { answer, error } = useLive<Policy>(`v1/apps/${encodeURIComponent(app)}`);
  return error?.status === 404 ? { policy: {} as Policy } : { policy: answer, error };
}

export function describeValue({ options, unit }: PolicyField, value: unknown): string {
  return options?.[String(value)] ?? (unit ? `${value} ${unit}` : String(value));
}

/** What applies to a field that is left out. */
export function describeDefault(field: PolicyField, defaults: Defaults | undefined): string {
  if (field.fallback) return field.fallback;
  const [first, ...others] = new Set(defaults?.items.map((item) => item[field.name]));
  if (first === undefined) return "Each node's own";
  if (others.length > 0) return 'Differs by node';
  const text = field.options?.[String(first)] ?? String(first);
  return defaults?.unreachable.length ? `${text}, where known` : text;
}
