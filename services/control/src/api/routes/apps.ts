import { randomBytes } from 'node:crypto';
import { AppPolicy, type IndexedPolicy, type Policy, RecordingPolicy, Webhooks } from '@headwater/cluster';
import { parseRange, redactUrl } from '@headwater/runtime';
import type { FastifyReply } from 'fastify';
import { Type } from 'typebox';
import type { Api, ApiContext } from '../context.ts';
import { NoContent, requirePath, requireUrl } from '../fields.ts';
import { Page, pageParameters, readPage } from '../paging.ts';
import { invalidField, Problem } from '../problem.ts';
import { nameUnconfirmed, UNCONFIRMED } from '../unconfirmed.ts';
import { Strict } from '../validation.ts';

type AppRecord = Policy['apps'][number];

const ADDRESS_LISTS = ['publishAllow', 'publishDeny', 'playAllow', 'playDeny'] as const;
const HOOKS = ['onPublish', 'onPlay', 'onPublishDone', 'onPlayDone'] as const;

const App = Type.Object({ app: Type.String(), ...AppPolicy.properties });
const body = Strict({
  ...AppPolicy.properties,
  webhooks: Type.Optional(Strict(Webhooks.properties)),
  recording: Type.Optional(Strict(RecordingPolicy.properties)),
});
/** Every field, but `webhooks` always has a secret, and `recording` always says whether it is enabled. */
const REMOVABLE = [
  ...Object.keys(AppPolicy.properties),
  ...Object.keys(Webhooks.properties).map((name) => `webhooks.${name}`),
  ...Object.keys(RecordingPolicy.properties).map((name) => `recording.${name}`),
].filter((name) => name !== 'webhooks.secret' && name !== 'recording.enabled');
const changes = Strict({
  ...body.properties,
  unset: Type.Optional(
    Type.Array(Type.Enum(REMOVABLE), {
      maxItems: REMOVABLE.length,
      description: 'Fields to take away, such as playAuth or webhooks.onPlay, before the others are set.',
    }),
  ),
});
const params = Strict({ app: Type.String({ description: 'The first segment of a path, such as live.' }) });

export function addAppRoutes(api: Api, { configuration, settings }: ApiContext): void {
  async function save(id: string, given: AppPolicy, unset: readonly string[] | 'all', reply: FastifyReply) {
    if (requirePath(id, settings, 'app').includes('/')) throw invalidField('app', 'must be one segment, with no "/"');
    check(given);
    const madeSecret = randomBytes(24).toString('hex');
    let record: AppRecord = { id };
    const unconfirmed = await configuration.update(({ lists }) => {
      const before = lists.apps.get(id);
      const kept = before && unset !== 'all' ? without(before, unset) : undefined;
      record = { ...kept, ...given, id };
      if (given.recording) record.recording = { ...kept?.recording, ...given.recording };
      if (given.webhooks) {
        record.webhooks = { secret: before?.webhooks?.secret ?? madeSecret, ...kept?.webhooks, ...given.webhooks };
      }
      return [{ collection: 'apps', id, record }];
    });
    nameUnconfirmed(reply, unconfirmed);
    const view = viewOf(record);
    return record.webhooks?.secret === madeSecret
      ? { ...view, webhooks: { ...view.webhooks, secret: madeSecret } }
      : view;
  }

  api.get(
    '/v1/apps',
    {
      schema: {
        summary: 'List the apps that have a policy',
        querystring: Strict(pageParameters),
        response: { 200: Page(App) },
      },
    },
    async ({ query }) => {
      const page = await readPage(query, async (range) => (await configuration.policy()).lists.apps.range(range));
      return { ...page, items: page.items.map(viewOf) };
    },
  );
  api.get(
    '/v1/apps/:app',
    { schema: { summary: "Show an app's policy", params, response: { 200: App } } },
    async (request) => viewOf(find(await configuration.policy(), request.params.app)),
  );
  api.put(
    '/v1/apps/:app',
    { schema: { summary: "Replace an app's policy", description: UNCONFIRMED, params, body, response: { 200: App } } },
    (request, reply) => save(request.params.app, request.body, 'all', reply),
  );
  api.patch(
    '/v1/apps/:app',
    {
      schema: {
        summary: "Change the given fields of an app's policy",
        description: UNCONFIRMED,
        params,
        body: changes,
        response: { 200: App },
      },
    },
    ({ params, body: { unset = [], ...given } }, reply) => save(params.app, given, unset, reply),
  );
  api.delete(
    '/v1/apps/:app',
    { schema: { summary: "Remove an app's policy", description: UNCONFIRMED, params, response: NoContent } },
    async (request, reply) => {
      const unconfirmed = await configuration.update((policy) => [
        { collection: 'apps', id: find(policy, request.params.app).id },
      ]);
      return nameUnconfirmed(reply, unconfirmed).code(204).send(null);
    },
  );
}

function find({ lists }: IndexedPolicy, id: string): AppRecord {
  const app = lists.apps.get(id);
  if (!app) throw new Problem(404, 'this app has no policy of its own', 'app');
  return app;
}

/** A copy that lacks the named fields. A dot in a name leads into a group, as in `webhooks.onPlay`. */
function without<Fields extends object>(fields: Fields, names: readonly string[], prefix = ''): Fields {
  const kept = Object.entries(fields).filter(([name]) => !names.includes(prefix + name));
  const copies = kept.map(([name, value]) => {
    const isGroup = typeof value === 'object' && !Array.isArray(value);
    return [name, isGroup ? without(value, names, `${name}.`) : value];
  });
  return Object.fromEntries(copies);
}

function check(policy: AppPolicy): void {
  for (const list of ADDRESS_LISTS) {
    const index = policy[list]?.findIndex((range) => !parseRange(range)) ?? -1;
    if (index >= 0) throw invalidField(`${list}.${index}`, 'must be an IP address or a CIDR range');
  }
  for (const hook of HOOKS) {
    const url = policy.webhooks?.[hook];
    if (url === undefined) continue;
    requireUrl(url, ['http', 'https'], `webhooks.${hook}`);
    if (url.includes('***')) {
      throw invalidField(`webhooks.${hook}`, 'is a URL as this API shows it; send it with its hidden part');
    }
  }
}

function viewOf({ id, webhooks, ...policy }: AppRecord): AppPolicy & { app: string } {
  if (!webhooks) return { app: id, ...policy };
  const { secret: _, ...shown } = webhooks;
  for (const hook of HOOKS) shown[hook] &&= redactUrl(shown[hook]);
  return { app: id, ...policy, webhooks: shown };
}
