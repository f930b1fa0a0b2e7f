import { messages, NodeLoad, NodeStatus } from '@headwater/cluster';
import { Type } from 'typebox';
import { askNodes } from '../../ask-nodes.ts';
import type { Api, ApiContext } from '../context.ts';
import { ById } from '../fields.ts';
import { Page, pageById, pageParameters } from '../paging.ts';
import { Problem } from '../problem.ts';
import { Strict } from '../validation.ts';

const { id, role, region, state, rtmpUrl, httpUrl } = NodeStatus.properties;
const Node = Type.Object({ id, role, region, state, rtmpUrl, httpUrl, startedAt: Type.String(), load: NodeLoad });

function viewOf({ id, role, region, state, rtmpUrl, httpUrl, startedAtMs, load }: NodeStatus) {
  // A full node lowers this in order to be left out of routing, but a person wants to see the setting.
  const maxConnections = load.budgets?.connections.limit ?? load.maxConnections;
  const startedAt = new Date(startedAtMs).toISOString();
  return { id, role, region, state, rtmpUrl, httpUrl, startedAt, load: { ...load, maxConnections } };
}

export function addNodeRoutes(api: Api, { bus, directory }: ApiContext): void {
  const filters = { role: Type.Optional(role), region: Type.Optional(region), state: Type.Optional(state) };
  api.get(
    '/v1/nodes',
    {
      schema: {
        summary: 'List nodes',
        querystring: Strict({ ...filters, ...pageParameters }),
        response: { 200: Page(Node) },
      },
    },
    async ({ query }) => {
      const matches = (node: NodeStatus) =>
        (['role', 'region', 'state'] as const).every(
          (key) => !query[key] || query[key].toLowerCase() === node[key].toLowerCase(),
        );
      return pageById((await directory.nodes()).filter(matches).map(viewOf), query);
    },
  );

  api.post(
    '/v1/nodes/:id/drain',
    { schema: { summary: 'Drain a node, which then exits', params: ById, response: { 202: Node } } },
    async ({ params }, reply) => {
      const node = (await directory.nodes()).find((candidate) => candidate.id === params.id);
      if (!node) throw new Problem(404, 'there is no node with this id', 'id');
      const { unreachable } = await askNodes(bus, [node], messages.drain, {});
      if (unreachable.length > 0) throw new Problem(503, `the node ${node.id} did not answer`);
      return reply.code(202).send(viewOf({ ...node, state: 'draining' }));
    },
  );
}
