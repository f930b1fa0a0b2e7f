import { useEffect, useState } from 'preact/hooks';
import { messageOf, withQuery } from './client.ts';
import { useConnection, useNodes } from './hooks.ts';
import type { Route } from './types.ts';

/**
 * The nearest node's addresses. Control spreads its answers over the nodes, and an address should hold still while
 * someone copies it, so this asks again only when its node is no longer ready.
 */
export function useRoute(path: string, intent: 'play' | 'publish') {
  const { client } = useConnection();
  const { items: nodes } = useNodes();
  const [found, setFound] = useState<{ route?: Route; problem?: string }>({});
  const node = found.route?.node;

  // Each new list of nodes may ask once. An answer may not, or a node that the list lacks would make a loop.
  useEffect(() => {
    if (nodes?.some(({ id, state }) => id === node && state === 'ready')) return;
    client.request<Route>('GET', withQuery('v1/route', { path, intent })).then(
      (route) => setFound({ route }),
      (error) => setFound({ problem: messageOf(error) }),
    );
  }, [client, path, intent, nodes]);
  return found;
}
