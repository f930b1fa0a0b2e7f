import { randomBytes } from 'node:crypto';
import { parseCameraUrl } from '@headwater/baichuan';
import { type IndexedPolicy, messages, RelayReport, type Restream, type Source } from '@headwater/cluster';
import { messageOf, redactUrl } from '@headwater/runtime';
import { Type } from 'typebox';
import { askNodes, originsIn } from '../../ask-nodes.ts';
import type { Api, ApiContext } from '../context.ts';
import { ById, NoContent, requirePath, requireUrl, StreamPath } from '../fields.ts';
import { GatheredPage, pageParameters, readPage } from '../paging.ts';
import { invalidField, Problem } from '../problem.ts';
import { nameUnconfirmed, UNCONFIRMED } from '../unconfirmed.ts';
import { Strict } from '../validation.ts';

type RelayRecord = Restream | Source;

const { node, state, since, failures, lastError, retryAt } = RelayReport.properties;
const Relay = Type.Object({
  id: Type.String(),
  path: Type.String(),
  url: Type.String({ description: 'With its credentials, query and stream key hidden.' }),
  onDemand: Type.Optional(Type.Boolean()),
  createdAt: Type.String(),
  state,
  node: Type.Optional(node),
  since: Type.Optional(since),
  failures,
  lastError,
  retryAt,
});

const url = Type.String({ maxLength: 2048 });
const onDemand = Type.Optional(Type.Boolean({ description: 'Pull only while someone watches. Default false.' }));

export function addRelayRoutes(api: Api, context: ApiContext): void {
  const { configuration, settings } = context;
  const recordOf = (body: { path: string; url: string }) => ({
    id: randomBytes(8).toString('hex'),
    path: requirePath(body.path, settings),
    url: body.url,
    createdAt: new Date().toISOString(),
  });

  api.post(
    '/v1/restreams',
    {
      schema: {
        summary: 'Push a stream to another service',
        description: UNCONFIRMED,
        body: Strict({ path: StreamPath, url }),
        response: { 201: Relay },
      },
    },
    async ({ body }, reply) => {
      checkRelayUrl(body.url, 'restreams');
      const record: Restream = recordOf(body);
      const unconfirmed = await configuration.update(({ lists }) => {
        const isRepeat = lists.restreams.range({ path: record.path }).some((other) => other.url === record.url);
        if (isRepeat) throw new Problem(409, 'this path is already pushed to this url', 'url');
        return [{ collection: 'restreams', id: record.id, record }];
      });
      return nameUnconfirmed(reply, unconfirmed)
        .code(201)
        .send(await describeNew(context, record));
    },
  );

  api.post(
    '/v1/sources',
    {
      schema: {
        summary: 'Pull a stream in from outside',
        description: UNCONFIRMED,
        body: Strict({ path: StreamPath, url, onDemand }),
        response: { 201: Relay },
      },
    },
    async ({ body }, reply) => {
      checkRelayUrl(body.url, 'sources');
      const record: Source = { ...recordOf(body), onDemand: body.onDemand ?? false };
      const unconfirmed = await configuration.update(({ lists }) => {
        if (lists.sources.range({ path: record.path }).length > 0) {
          throw new Problem(409, 'this path already has a source', 'path');
        }
        return [{ collection: 'sources', id: record.id, record }];
      });
      return nameUnconfirmed(reply, unconfirmed)
        .code(201)
        .send(await describeNew(context, record));
    },
  );

  addReadAndRemove(api, context, 'restreams');
  addReadAndRemove(api, context, 'sources');
}

function addReadAndRemove(api: Api, context: ApiContext, collection: 'restreams' | 'sources'): void {
  const { configuration } = context;
  const noun = collection.slice(0, -1);
  const find = ({ lists }: IndexedPolicy, id: string) => {
    const record = lists[collection].get(id);
    if (!record) throw new Problem(404, `there is no ${noun} with this id`, 'id');
    return record;
  };

  const querystring = Strict({ path: Type.Optional(StreamPath), ...pageParameters });
  api.get(
    `/v1/${collection}`,
    { schema: { summary: `List ${collection}`, querystring, response: { 200: GatheredPage(Relay) } } },
    async ({ query }) => {
      const page = await readPage<RelayRecord>(query, async (range) =>
        (await configuration.policy()).lists[collection].range(range),
      );
      return { ...page, ...(await describe(context, page.items)) };
    },
  );
  api.get(
    `/v1/${collection}/:id`,
    { schema: { summary: `Show a ${noun}`, params: ById, response: { 200: Relay } } },
    async ({ params }) => describeOne(context, find(await configuration.policy(), params.id)),
  );
  api.delete(
    `/v1/${collection}/:id`,
    { schema: { summary: `Remove a ${noun}`, description: UNCONFIRMED, params: ById, response: NoContent } },
    async ({ params }, reply) => {
      const unconfirmed = await configuration.update((policy) => [{ collection, id: find(policy, params.id).id }]);
      return nameUnconfirmed(reply, unconfirmed).code(204).send(null);
    },
  );
}

function viewOf(record: RelayRecord, reports: readonly RelayReport[]) {
  // An origin still reports a relay that has moved to another origin, so a live report is preferred to the most recent
  // one.
  const own = reports.filter(({ id }) => id === record.id).sort((a, b) => b.since.localeCompare(a.since));
  const report = own.find((candidate) => candidate.state === 'live') ?? own[0];
  return { ...record, url: shownUrl(record.url), ...(report ?? { state: 'idle' as const, failures: 0 }) };
}

async function askOrigins({ bus, directory }: ApiContext, records: readonly RelayRecord[]) {
  const origins = records.length > 0 ? await originsIn(directory) : [];
  const { replies, unreachable } = await askNodes(bus, origins, messages.describeRelays, {
    ids: records.map(({ id }) => id),
  });
  return { reports: replies.flatMap(({ reply }) => reply.relays), unreachable };
}

async function describe(context: ApiContext, records: readonly RelayRecord[]) {
  const { reports, unreachable } = await askOrigins(context, records);
  return { items: records.map((record) => viewOf(record, reports)), unreachable };
}

async function describeOne(context: ApiContext, record: RelayRecord) {
  return viewOf(record, (await askOrigins(context, [record])).reports);
}

/** A new relay has no past on other origins, so only its path's owner is asked. It is stored whether or not that works. */
async function describeNew({ bus, directory }: ApiContext, record: RelayRecord) {
  const owner = (await directory.lookup(record.path).catch(() => undefined))?.owner;
  const { replies } = await askNodes(bus, owner ? [owner] : [], messages.describeRelays, { ids: [record.id] });
  return viewOf(record, replies[0]?.reply.relays ?? []);
}

const SCHEMES = { restreams: ['rtmp', 'rtmps'], sources: ['rtmp', 'rtmps', 'baichuan'] };

function checkRelayUrl(text: string, use: keyof typeof SCHEMES): void {
  const url = requireUrl(text, SCHEMES[use]);
  try {
    if (url.protocol === 'baichuan:') parseCameraUrl(text);
    else if (!/^\/[^/]+/.test(url.pathname)) throw new Error('it must name a stream, as rtmp://host/app/name does');
  } catch (error) {
    throw invalidField('url', `is not valid: ${messageOf(error)}`);
  }
}

/**
 * The URL as the API shows it. Whatever follows an RTMP app is a stream key and is hidden too. A camera's channel is
 * kept.
 */
function shownUrl(url: string): string {
  const channel = /^baichuan:.*(\?channel=\d+)$/i.exec(url)?.[1] ?? '';
  const hidden = redactUrl(url.slice(0, url.length - channel.length));
  return hidden.replace(/^(rtmp\w*:\/\/[^/]+\/(?:[^/?]+\/)?).+$/is, '$1***') + channel;
}
