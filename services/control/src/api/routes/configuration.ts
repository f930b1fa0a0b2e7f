import { Type } from 'typebox';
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

export function addConfigurationRoutes(api: Api, { configuration }: ApiContext): void {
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

  api.post(
    '/v1/configuration/acknowledge-loss',
    { schema: { summary: 'End the alert about lost configuration', response: NoContent } },
    async (_, reply) => {
      await store.acknowledgeLoss();
      return reply.code(204).send(null);
    },
  );
}
