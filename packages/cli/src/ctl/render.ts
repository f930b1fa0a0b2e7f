import type { Json } from './api-client.ts';

/** A heading, and how to get that cell from an item. */
export type Columns<Item = Json> = Record<string, (item: Item) => unknown>;

/**
 * Formats a value and escapes control characters, since names and errors come from clients and could hold terminal
 * escapes.
 */
export function plain(value: unknown): string {
  if (value === undefined || value === null || value === '') return '-';
  return textOf(value).replace(
    /[\p{Cc}\p{Bidi_Control}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(plain).join(', ');
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

function align(rows: readonly (readonly string[])[]): string {
  const widths =
    rows[0]?.map((_, column) => rows.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0)) ?? [];
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export function table<Item>(items: readonly Item[], columns: Columns<Item>): string {
  return align([Object.keys(columns), ...items.map((item) => Object.values(columns).map((cell) => plain(cell(item))))]);
}

/** One line for each field, with nested objects as dotted names. */
export function fields(object: Json): string {
  return align(flatten(object, ''));
}

function flatten(value: unknown, name: string): string[][] {
  if (!isNested(value)) return [[name, plain(value)]];
  return Object.entries(value).flatMap(([key, inner]) => flatten(inner, name ? `${name}.${key}` : key));
}

/** An empty object, or a list of simple values, fits on one line. */
function isNested(value: unknown): value is object {
  if (Array.isArray(value)) return value.some((item) => typeof item === 'object');
  return typeof value === 'object' && value !== null && Object.keys(value).length > 0;
}

function scaled(value: number, units: readonly string[]): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(value, 1)) / 3), units.length - 1);
  return `${(value / 1000 ** power).toFixed(power > 0 ? 1 : 0)} ${units[power]}`;
}

export const bitrate = (bitsPerSecond: number) => scaled(bitsPerSecond, ['bit/s', 'kbit/s', 'Mbit/s', 'Gbit/s']);
export const size = (bytes: number) => scaled(bytes, ['B', 'kB', 'MB', 'GB', 'TB']);

export function age(since: string | undefined): string | undefined {
  if (!since) return undefined;
  const seconds = Math.max(0, Math.floor((Date.now() - Date.parse(since)) / 1000));
  if (seconds < 120) return `${seconds}s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)}m` : `${Math.floor(seconds / 3600)}h`;
}
