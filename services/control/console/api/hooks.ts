import { createContext } from 'preact';
import { useContext, useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { withQuery } from './client.ts';
import type { Connection } from './connection.ts';
import type { ClusterNode, Page, Stream } from './types.ts';

export const ConnectionContext = createContext<Connection | undefined>(undefined);

export function useConnection(): Connection {
  const connection = useContext(ConnectionContext);
  if (!connection) throw new Error('this part of the console needs a signed-in connection');
  return connection;
}

/** The latest answer from `url`. The component renders again whenever it is refreshed. */
export function useLive<Answer>(url: string) {
  const connection = useConnection();
  const [, setRefreshes] = useState(0);
  useLayoutEffect(() => connection.watch(url, () => setRefreshes((count) => count + 1)), [connection, url]);
  return connection.latest<Answer>(url);
}

export type List<Item> = ReturnType<typeof useList<Item>>;

/** One live page of a list, and the ways to its neighbours. A new `url` starts again at the first page. */
export function useList<Item>(url: string) {
  const [trail, setTrail] = useState({ url, cursors: [] as string[] });
  const cursors = trail.url === url ? trail.cursors : [];
  const { answer, error } = useLive<Page<Item>>(withQuery(url, { cursor: cursors.at(-1) }));
  const nextCursor = answer?.nextCursor;
  return {
    items: answer?.items,
    unreachable: answer?.unreachable ?? [],
    error,
    previous: cursors.length > 0 ? () => setTrail({ url, cursors: cursors.slice(0, -1) }) : undefined,
    next: nextCursor ? () => setTrail({ url, cursors: [...cursors, nextCursor] }) : undefined,
  };
}

/** Also feeds the charts of the streams in it, as `bitrate:PATH` and `viewers:PATH`. */
export function useStreams(query: { prefix?: string; limit?: number } = {}): List<Stream> {
  const { history } = useConnection();
  const list = useList<Stream>(withQuery('v1/streams', query));
  const { items = [] } = list;
  useMemo(() => {
    history.record(items.map(({ path, bitsPerSecond }) => [`bitrate:${path}`, bitsPerSecond]));
    history.record(items.map(({ path, viewers }) => [`viewers:${path}`, viewers]));
  }, [history, items]);
  return list;
}

/** Also feeds the charts of the whole cluster, which are named after the fields of a node's load. */
export function useNodes(): List<ClusterNode> {
  const { history } = useConnection();
  const list = useList<ClusterNode>('v1/nodes?limit=500');
  const { items } = list;
  useMemo(() => {
    const fields = ['viewers', 'inBitsPerSecond', 'outBitsPerSecond'] as const;
    if (items) history.record(fields.map((field) => [field, items.reduce((sum, { load }) => sum + load[field], 0)]));
  }, [history, items]);
  return list;
}
