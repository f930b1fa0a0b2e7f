import { Type } from 'typebox';
import type { Api, ApiContext } from '../context.ts';
import { NoContent } from '../fields.ts';

const State = Type.Object({
  version: Type.Integer({ description: 'Grows with every change.' }),
  lostAt: Type.Optional(
    Type.String({ description: 'When the store was found to have lost data, until that is acknowledged.' }),
  ),
});

export function addConfigurationRoutes(api: Api, { configuration: { store } }: ApiContext): void {
  api.get(
    '/v1/configuration',
    { schema: { summary: 'Show the state of the stored configuration', response: { 200: State } } },
    async () => {
      const { version, lostAtMs } = await store.state();
      return { version, lostAt: lostAtMs === undefined ? undefined : new Date(lostAtMs).toISOString() };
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
