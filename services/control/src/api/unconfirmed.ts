import type { FastifyReply } from 'fastify';

/** Proxies refuse an answer whose headers pass a few kilobytes. */
const MAX_CHARACTERS = 2000;

export const UNCONFIRMED =
  'The change is stored. If some nodes have not confirmed that it is in force, the header Headwater-Unconfirmed names them, and Headwater-Unconfirmed-Count counts them.';

/** Names the nodes that may lack a change. It uses headers, since many of these answers have no body. */
export function nameUnconfirmed(reply: FastifyReply, nodes: readonly string[]): FastifyReply {
  if (nodes.length === 0) return reply;
  const all = nodes.join(', ');
  const names = all.length > MAX_CHARACTERS ? all.slice(0, all.lastIndexOf(',', MAX_CHARACTERS)) : all;
  return reply.headers({ 'headwater-unconfirmed': names, 'headwater-unconfirmed-count': nodes.length });
}
