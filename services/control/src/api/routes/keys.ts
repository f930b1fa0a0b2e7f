import { keyIdOf } from '@headwater/cluster';
import { Type } from 'typebox';
import type { KeyRecord } from '../../configuration/store.ts';
import type { Api, ApiContext } from '../context.ts';
import { ById, ByPath, NoContent, requirePath, StreamPath } from '../fields.ts';
import { Page, pageParameters, readPage } from '../paging.ts';
import { Problem } from '../problem.ts';
import { nameUnconfirmed, UNCONFIRMED } from '../unconfirmed.ts';
import { Strict } from '../validation.ts';

const Key = Type.Object({ id: Type.String(), path: Type.String(), createdAt: Type.String() });
const NewKey = Type.Object({ ...Key.properties, key: Type.String({ description: 'Shown only now.' }) });

const viewOf = ({ id, path, createdAt }: KeyRecord) => ({ id, path, createdAt });

export function addKeyRoutes(api: Api, { keys, settings }: ApiContext): void {
  const querystring = Strict({ path: Type.Optional(StreamPath), ...pageParameters });
  api.get(
    '/v1/keys',
    { schema: { summary: 'List publish keys', querystring, response: { 200: Page(Key) } } },
    async ({ query }) => {
      const page = await readPage(query, (range) => keys.list(range));
      return { ...page, items: page.items.map(viewOf) };
    },
  );

  api.post(
    '/v1/keys',
    { schema: { summary: 'Make a publish key for one path', body: ByPath, response: { 201: NewKey } } },
    async ({ body }, reply) => {
      const made = await keys.create(requirePath(body.path, settings));
      return reply.code(201).send({ ...viewOf(made), key: made.key });
    },
  );

  api.delete(
    '/v1/keys/:id',
    {
      schema: {
        summary: 'Revoke a publish key, and end its publish',
        description: UNCONFIRMED,
        params: ById,
        response: NoContent,
      },
    },
    async ({ params }, reply) => {
      const id = keyIdOf(params.id) ?? params.id;
      if (!(await keys.get(id))) throw new Problem(404, 'there is no key with this id', 'id');
      return nameUnconfirmed(reply, await keys.revoke(id))
        .code(204)
        .send(null);
    },
  );
}
