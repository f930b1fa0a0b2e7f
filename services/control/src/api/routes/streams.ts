import {
  type Claim,
  LinkReport,
  messages,
  type NodeStatus,
  type StreamReport,
  StreamWarning,
  Track,
} from '@headwater/cluster';
import { type Static, Type } from 'typebox';
import { askNodes } from '../../ask-nodes.ts';
import type { Api, ApiContext } from '../context.ts';
import { ByPath, NoContent, requirePath } from '../fields.ts';
import { boundsOf, GatheredPage, pageOf, pageParameters, unreachable } from '../paging.ts';
import { Problem } from '../problem.ts';
import { countRepeats } from '../roaming-viewers.ts';
import { Strict } from '../validation.ts';
import { kick } from './sessions.ts';

/** A fault near the origin may draw a warning from every edge. */
const MAX_WARNINGS = 20;

const Stream = Type.Object({
  path: Type.String(),
  origin: Type.String({ description: 'The node that owns it.' }),
  ingest: Type.Optional(Type.String({ description: 'The node that the encoder is connected to.' })),
  epoch: Type.Integer({ description: 'Grows whenever the path gets a new owner or publisher.' }),
  startedAt: Type.Optional(Type.String()),
  viewers: Type.Integer({ description: 'An HLS viewer counts once here, and on each node that it uses.' }),
  tracks: Type.Array(Track),
  bitsPerSecond: Type.Number(),
  framesPerSecond: Type.Number(),
  gopMs: Type.Number(),
  nodes: Type.Array(
    Type.Object({
      id: Type.String(),
      role: Type.String(),
      region: Type.String(),
      viewers: Type.Integer(),
      upstream: Type.Optional(Type.String({ description: 'The node that it pulls from.' })),
    }),
    { description: 'Every node that carries it.' },
  ),
  links: Type.Array(LinkReport, { description: 'Between those nodes, but for any with one of release 0.1.0.' }),
  warnings: Type.Array(StreamWarning, {
    maxItems: MAX_WARNINGS,
    description: 'What harms it now, from every node that carries it.',
  }),
});

export function addStreamRoutes(api: Api, context: ApiContext): void {
  const { directory, settings } = context;
  const prefix = Type.Optional(
    Type.String({ maxLength: 1024, description: 'Only paths that start so, such as live/.' }),
  );
  api.get(
    '/v1/streams',
    {
      schema: {
        summary: 'List live streams',
        querystring: Strict({ prefix, ...pageParameters }),
        response: { 200: GatheredPage(Stream) },
      },
    },
    async ({ query }) => {
      const { after, limit } = boundsOf(query);
      const claims = await directory.claims({ prefix: query.prefix ?? '', after, limit: limit + 1 });
      const page = pageOf(claims, query, ({ path }) => path);
      return { ...page, ...(await describe(context, page.items)) };
    },
  );

  const response = { 200: Type.Object({ ...Stream.properties, unreachable }) };
  api.get(
    '/v1/streams/*',
    { schema: { summary: 'Describe a live stream', params: ByPath, response } },
    async ({ params }) => {
      const { claim, recovering } = await directory.lookup(requirePath(params.path, settings));
      if (!claim && recovering) throw new Problem(503, 'the directory is being rebuilt');
      if (!claim) throw new Problem(404, 'nobody publishes this path', 'path');
      const { items, unreachable } = await describe(context, [claim]);
      return { ...(items[0] as Static<typeof Stream>), unreachable };
    },
  );

  api.delete(
    '/v1/streams/*',
    { schema: { summary: "Disconnect a stream's publisher", params: ByPath, response: NoContent } },
    async ({ params }, reply) => {
      if (!(await kick(context, { path: requirePath(params.path, settings) }))) {
        throw new Problem(404, 'nobody publishes this path', 'path');
      }
      return reply.code(204).send(null);
    },
  );
}

async function describe({ bus, directory }: ApiContext, claims: readonly Claim[]) {
  const paths = claims.map(({ path }) => path);
  const nodes = paths.length > 0 ? await directory.nodes() : [];
  const { replies, unreachable } = await askNodes(bus, nodes, messages.describeStreams, { paths });
  const reports = new Map(paths.map((path) => [path, [] as (StreamReport & { node: NodeStatus })[]]));
  for (const { node, reply } of replies) {
    for (const stream of reply.streams) reports.get(stream.path)?.push({ node, ...stream });
  }

  const repeats = await countRepeats(bus, replies);
  const items = claims.map(({ path, node: origin, epoch }): Static<typeof Stream> => {
    const pathReports = reports.get(path) ?? [];
    const ingest = pathReports.find((report) => report.ingest);
    // Prefer the report of the encoder's own node. It knows when the publish started; an origin knows only when it got
    // the stream.
    const media = (ingest ?? pathReports.find(({ node }) => node.id === origin))?.media;
    return {
      path,
      origin,
      ingest: ingest?.node.id,
      epoch,
      viewers: pathReports.reduce((sum, { viewers }) => sum + viewers, 0) - (repeats.get(path) ?? 0),
      ...(media ?? { tracks: [], bitsPerSecond: 0, framesPerSecond: 0, gopMs: 0 }),
      nodes: pathReports.map(({ node: { id, role, region }, viewers, upstream }) => ({
        id,
        role,
        region,
        viewers,
        upstream,
      })),
      links: pathReports.flatMap(({ links = [] }) => links),
      warnings: warningsOf(pathReports),
    };
  });
  return { items, unreachable };
}

/** Lists each warning once, since both ends of a link may give the same one. */
function warningsOf(reports: readonly StreamReport[]): StreamWarning[] {
  const all = reports.flatMap(({ warnings = [] }) => warnings);
  const distinct = new Map(all.map((warning) => [`${warning.code} ${warning.message}`, warning]));
  return [...distinct.values()].slice(0, MAX_WARNINGS);
}
