import { Identifier, messages, type RequestOf, SessionReport } from '@headwater/cluster';
import { Type } from 'typebox';
import { askNodes } from '../../ask-nodes.ts';
import type { Api, ApiContext } from '../context.ts';
import { ById, NoContent, StreamPath } from '../fields.ts';
import { boundsOf, GatheredPage, pageById, pageParameters } from '../paging.ts';
import { Problem } from '../problem.ts';
import { addOtherBytes, mergeSessions } from '../roaming-viewers.ts';
import { Strict } from '../validation.ts';

const Session = Type.Object({
  ...SessionReport.properties,
  nodes: Type.Array(Identifier, { description: 'Each node where it has a session. An HLS viewer may use several.' }),
});

export function addSessionRoutes(api: Api, context: ApiContext): void {
  const querystring = Strict({
    path: Type.Optional(StreamPath),
    node: Type.Optional(Identifier),
    role: Type.Optional(SessionReport.properties.role),
    protocol: Type.Optional(Type.String({ maxLength: 20 })),
    ...pageParameters,
  });
  api.get(
    '/v1/sessions',
    { schema: { summary: 'List publishers and viewers', querystring, response: { 200: GatheredPage(Session) } } },
    async ({ query }) => {
      const { path, role, protocol } = query;
      const { after, limit } = boundsOf(query);
      const nodes = (await context.directory.nodes()).filter(({ id }) => (query.node ?? id) === id);
      const request = { path, role, protocol, after, limit: limit + 1 };
      const { replies, unreachable } = await askNodes(context.bus, nodes, messages.listSessions, request);
      const page = pageById(mergeSessions(replies), query);
      await addOtherBytes(context.bus, page.items, replies);
      return { ...page, unreachable };
    },
  );

  api.delete(
    '/v1/sessions/:id',
    { schema: { summary: 'Disconnect a publisher or a viewer', params: ById, response: NoContent } },
    async ({ params }, reply) => {
      if (!(await kick(context, { session: params.id }))) {
        throw new Problem(404, 'there is no session with this id', 'id');
      }
      return reply.code(204).send(null);
    },
  );
}

/** Disconnects a client wherever it is. Resolves to false only if every node says that it is not there. */
export async function kick({ bus, directory }: ApiContext, target: RequestOf<typeof messages.kick>): Promise<boolean> {
  const { replies, unreachable } = await askNodes(bus, await directory.nodes(), messages.kick, target);
  if (replies.some(({ reply }) => reply.found)) return true;
  if (unreachable.length > 0) throw new Problem(503, `it was not found, but ${unreachable.join(', ')} did not answer`);
  return false;
}
