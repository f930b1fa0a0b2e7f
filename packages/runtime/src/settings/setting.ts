import type { Format } from './formats.ts';

export interface Setting<T> {
  readonly format: Format<T>;
  readonly default: T;
  readonly doc: string;
  /** A sensitive value is never repeated in an error. */
  readonly sensitive: boolean;
}

export interface Schema {
  readonly [name: string]: Setting<unknown> | Schema;
}

export type ValuesOf<S> = { readonly [K in keyof S]: S[K] extends Setting<infer T> ? T : ValuesOf<S[K]> };

export function setting<T>(format: Format<T>, byDefault: NoInfer<T>, doc: string): Setting<T> {
  return { format, default: byDefault, doc, sensitive: false };
}

export function optional<T>(format: Format<T>, doc: string): Setting<T | undefined> {
  return setting<T | undefined>(format, undefined, doc);
}

export function secret<T>(format: Format<T>, doc: string): Setting<T | undefined> {
  return { ...optional(format, doc), sensitive: true };
}

export function isSetting(entry: Setting<unknown> | Schema): entry is Setting<unknown> {
  return typeof entry.doc === 'string';
}
