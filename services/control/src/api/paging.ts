import type { ListRange } from '@headwater/cluster';
import { type TSchema, Type } from 'typebox';
import { invalidField } from './problem.ts';

const DEFAULT_LIMIT = 100;

export const pageParameters = {
  limit: Type.Optional(Type.Integer({ minimum: 1, maximum: 500, description: `Default ${DEFAULT_LIMIT}.` })),
  cursor: Type.Optional(Type.String({ maxLength: 4096, description: 'The nextCursor of the page before.' })),
};

export interface PageQuery {
  readonly limit?: number;
  readonly cursor?: string;
}

const nextCursor = Type.Union([Type.String(), Type.Null()], { description: 'Null on the last page.' });

export const unreachable = Type.Array(Type.String(), {
  description: 'Nodes that did not answer. Unless this is empty, what they know is missing.',
});

export const Page = <Item extends TSchema>(item: Item) => Type.Object({ items: Type.Array(item), nextCursor });

/** A page of items gathered from nodes, with the ids of the nodes that did not answer. */
export const GatheredPage = <Item extends TSchema>(item: Item) =>
  Type.Object({ items: Type.Array(item), nextCursor, unreachable });

/** Fetch one more than `limit`, so that `pageOf` can tell whether another page follows. */
export function boundsOf({ limit = DEFAULT_LIMIT, cursor }: PageQuery): { after: string | undefined; limit: number } {
  const after = cursor === undefined ? undefined : Buffer.from(cursor, 'base64url').toString();
  if (after !== undefined && toCursor(after) !== cursor) {
    throw invalidField('cursor', 'is not one that this API gave out');
  }
  return { after, limit };
}

/** `items` are in order, and start after the cursor. */
export function pageOf<Item>(items: readonly Item[], query: PageQuery, keyOf: (item: Item) => string) {
  const { limit } = boundsOf(query);
  const last = items.length > limit ? items[limit - 1] : undefined;
  return { items: items.slice(0, limit), nextCursor: last === undefined ? null : toCursor(keyOf(last)) };
}

/** Asks `read` for just the records of one page. */
export async function readPage<Item extends { readonly id: string }>(
  query: PageQuery & { readonly path?: string },
  read: (range: ListRange & { limit: number }) => readonly Item[] | Promise<readonly Item[]>,
) {
  const { after, limit } = boundsOf(query);
  return pageOf(await read({ path: query.path, after, limit: limit + 1 }), query, ({ id }) => id);
}

export function pageById<Item extends { readonly id: string }>(items: readonly Item[], query: PageQuery) {
  const { after = '' } = boundsOf(query);
  const rest = items.filter(({ id }) => id > after).sort((a, b) => (a.id < b.id ? -1 : 1));
  return pageOf(rest, query, ({ id }) => id);
}

function toCursor(key: string): string {
  return Buffer.from(key).toString('base64url');
}
