import { PlayTokens } from '@headwater/cluster';
import { Type } from 'typebox';
import type { Api, ApiContext } from '../context.ts';
import { NoContent, requirePath, StreamPath } from '../fields.ts';
import { nameUnconfirmed, UNCONFIRMED } from '../unconfirmed.ts';
import { Strict } from '../validation.ts';

const DEFAULT_SECONDS = 3600;
const LONGEST_SECONDS = 366 * 24 * 3600;

export function addTokenRoutes(api: Api, { configuration, settings, secrets }: ApiContext): void {
  const tokens = new PlayTokens(secrets);
  const expiresIn = Type.Optional(
    Type.Integer({ minimum: 1, maximum: LONGEST_SECONDS, description: `Seconds. Default ${DEFAULT_SECONDS}.` }),
  );
  api.post(
    '/v1/tokens',
    {
      schema: {
        summary: 'Make a play token for one path',
        body: Strict({ path: StreamPath, expiresIn }),
        response: { 201: Type.Object({ token: Type.String(), expiresAt: Type.String() }) },
      },
    },
    async ({ body }, reply) => {
      const path = requirePath(body.path, settings);
      const policy = await configuration.policy();
      // A token's expiry is in whole seconds. Round up, so that it lasts at least as long as was asked.
      const expiresAt = new Date((Math.ceil(Date.now() / 1000) + (body.expiresIn ?? DEFAULT_SECONDS)) * 1000);
      return reply
        .code(201)
        .send({ token: await tokens.sign(path, expiresAt, policy), expiresAt: expiresAt.toISOString() });
    },
  );

  const revoke = Type.Optional(Type.Boolean({ description: 'Also end the tokens of the key that signed until now.' }));
  api.post(
    '/v1/tokens/rotate',
    {
      schema: {
        summary: 'Sign play tokens with a new key',
        description: `Tokens of the key before stay valid until they expire, or until the next rotation. ${UNCONFIRMED}`,
        body: Strict({ revoke }),
        response: NoContent,
      },
    },
    async ({ body }, reply) => {
      const unconfirmed = await configuration.update(({ tokenKeys: [keys] }) => {
        const before = keys?.current ?? 0;
        const record = { id: 'generations', current: before + 1, oldest: body.revoke ? before + 1 : before };
        return [{ collection: 'tokenKeys', id: record.id, record }];
      });
      return nameUnconfirmed(reply, unconfirmed).code(204).send(null);
    },
  );
}
