import type { ComponentChildren } from 'preact';
import type { List } from '../api/hooks.ts';
import { streamLink } from '../shell/location.ts';
import { ListNotices } from './notice.tsx';

export interface Column<Item> {
  readonly title: string;
  readonly cell: (item: Item) => ComponentChildren;
  readonly kind?: 'main' | 'action';
}

interface Layout<Item> {
  /** Those that are false are left out. */
  readonly columns: readonly (Column<Item> | false)[];
  readonly keyOf: (item: Item) => string;
}

export const pathColumn: Column<{ path: string }> = {
  title: 'Stream',
  kind: 'main',
  cell: ({ path }) => <a href={streamLink(path)}>{path}</a>,
};

/** A page of a live list. */
export function Table<Item>({ list, empty, ...layout }: Layout<Item> & { list: List<Item>; empty: string }) {
  const { items, error } = list;
  return (
    <>
      <ListNotices list={list} />
      {items?.length ? <Rows items={items} {...layout} /> : <p class="empty">{items ? empty : !error && 'Loading…'}</p>}
      <Pager list={list} />
    </>
  );
}

/** On a phone each row becomes a block, whose cells take their labels from `data-title`. */
export function Rows<Item>({ items, columns, keyOf }: Layout<Item> & { items: readonly Item[] }) {
  const shown = columns.filter((column) => column !== false);
  return (
    <table>
      <thead>
        <tr>
          {shown.map(({ title, kind }) => (
            <th key={title} scope="col" class={kind}>
              <span class={kind === 'action' ? 'unseen' : undefined}>{title}</span>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {items.map((item) => (
          <tr key={keyOf(item)}>
            {shown.map(({ title, kind, cell }) => (
              <td key={title} class={kind} data-title={kind ? undefined : title}>
                {cell(item)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function Pager({ list: { previous, next } }: { list: List<unknown> }) {
  if (!previous && !next) return null;
  return (
    <footer class="row">
      <button type="button" disabled={!previous} onClick={previous}>
        Previous
      </button>
      <button type="button" disabled={!next} onClick={next}>
        Next
      </button>
    </footer>
  );
}
