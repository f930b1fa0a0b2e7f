import { AppDefaults, messages } from '@headwater/cluster';
import { Type } from 'typebox';
import { askNodes } from '../../ask-nodes.ts';
import type { Api, ApiContext } from '../context.ts';
import { NoContent } from '../fields.ts';

const State = Type.Object({
  version: Type.Integer({ description: 'Grows with every change.' }),
  lostAt: Type.Optional(
    Type.String({ description: 'When the store was found to have lost data, until that is acknowledged.' }),
  ),
});

const Unconfirmed = Type.Object({
  nodes: Type.Array(Type.String(), {
    description: 'Empty if it is in force everywhere; * if the nodes cannot be listed.',
  }),
});

const Defaults = Type.Object({
  items: Type.Array(Type.Object({ node: Type.String(), ...AppDefaults.properties })),
  unreachable: Type.Array(Type.String(), {
    description: 'Nodes that did not answer. Those of release 0.1.0 never do.',
  }),
});

export function addConfigurationRoutes(api: Api, { bus, configuration, directory }: ApiContext): void {
  const { store } = configuration;
  api.get(
    '/v1/configuration',
    { schema: { summary: 'Show the state of the stored configuration', response: { 200: State } } },
    async () => {
      const { revision, lostAtMs } = await store.state();
      return { version: revision, lostAt: lostAtMs === undefined ? undefined : new Date(lostAtMs).toISOString() };
    },
  );

  api.get(
    '/v1/configuration/unconfirmed',
    { schema: { summary: 'Name the nodes that do not confirm the present policy', response: { 200: Unconfirmed } } },
    async () => ({ nodes: await configuration.unconfirmed() }),
  );

  api.get(
    '/v1/configuration/defaults',
    { schema: { summary: "Show what each node uses where an app's policy is silent", response: { 200: Defaults } } },
    async () => {
      const { replies, unreachable } = await askNodes(bus, await directory.nodes(), messages.describeDefaults, {});
      return { items: replies.map(({ node, reply }) => ({ node: node.id, ...reply })), unreachable };
    },
  );

  api.post(
    '/v1/configuration/acknowledge-loss',
    { schema: { summary: 'End the alert about lost configuration', response: NoContent } },
    async (_, reply) => {
      await store.acknowledgeLoss();
      return reply.code(204).send(null);
    },
  );
}
