import { useEffect, useState } from 'preact/hooks';
import { messageOf, withQuery } from './client.ts';
import { useConnection, useNodes } from './hooks.ts';
import type { Route } from './types.ts';

/**
 * The nearest edge's addresses, or an origin's for an encoder that no edge can take. Control spreads its answers over
 * the nodes, and an address should hold still while someone copies it, so this asks again only when its node is no
 * longer ready.
 */
export function useRoute(path: string, intent: 'play' | 'publish') {
  const { client } = useConnection();
  const { items: nodes } = useNodes();
  const [found, setFound] = useState<{ route?: Route; problem?: string }>({});
  const node = found.route?.node;

  // Each new list of nodes may ask once. An answer may not, or a node that the list lacks would make a loop.
  useEffect(() => {
    if (nodes?.some(({ id, state }) => id === node && state === 'ready')) return;
    const ask = (role?: string) => client.request<Route>('GET', withQuery('v1/route', { path, intent, role }));
    (intent === 'play' ? ask() : ask('edge').catch(() => ask())).then(
      (route) => setFound({ route }),
      (error) => setFound({ problem: messageOf(error) }),
    );
  }, [client, path, intent, nodes]);
  return { ...found, role: nodes?.find(({ id }) => id === node)?.role };
}
