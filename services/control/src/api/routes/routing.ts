import { Identifier, type NodeAddress } from '@headwater/cluster';
import { AddressList, clientAddressOf } from '@headwater/runtime';
import type { FastifyRequest } from 'fastify';
import { Type } from 'typebox';
import type { Role } from '../../directory/available-nodes.ts';
import type { Api, ApiContext } from '../context.ts';
import { requirePath, StreamPath } from '../fields.ts';
import { invalidField, Problem } from '../problem.ts';
import { Strict } from '../validation.ts';
import { answerWatchPage, isForWatchPage } from './watch.ts';

const Route = Type.Object({
  node: Type.String({ description: "Where a region's nodes share one address, any of them may answer." }),
  region: Type.String(),
  urls: Type.Object(
    { rtmp: Type.String(), flv: Type.String(), hls: Type.String() },
    { additionalProperties: Type.String(), description: "The stream's address by each protocol that the node runs." },
  ),
  warning: Type.Optional(Type.String({ description: "Says so if no node is in the client's region." })),
});

/** Time for the nodes of a new cluster to join. */
const CHECK_REGIONS_AFTER_MS = 30_000;
/** Anyone may name a region, so only this many are logged. */
const MAX_LOGGED_REGIONS = 100;

const region = Type.Optional(
  Type.String({ ...Identifier, description: "In place of the one found from the client's address." }),
);

/** A node of release 0.1.0 names only its two base URLs. */
function templatesOf({ urls, rtmpUrl, httpUrl }: NodeAddress): Record<string, string> {
  return urls ?? { rtmp: `${rtmpUrl}/{rawPath}`, flv: `${httpUrl}/{path}.flv`, hls: `${httpUrl}/{path}.m3u8` };
}

function templatesFor(node: NodeAddress, secure: boolean): Record<string, string> {
  const { httpUrl, httpsUrl } = node;
  if (!secure || !httpsUrl) return templatesOf(node);
  const overHttps = (url: string) => (url.startsWith(`${httpUrl}/`) ? httpsUrl + url.slice(httpUrl.length) : url);
  return Object.fromEntries(Object.entries(templatesOf(node)).map(([name, url]) => [name, overHttps(url)]));
}

function fillIn(template: string, path: string): string {
  const encoded = path.split('/').map(encodeURIComponent).join('/');
  return template.replace(/\{(path|rawPath)\}/g, (_, name) => (name === 'path' ? encoded : path));
}

export function addRoutingRoutes(api: Api, context: ApiContext): void {
  const { router, settings, log } = context;
  const trustedProxies = new AddressList(settings.trustedProxies);

  function cameByHttps({ raw: { socket, headers } }: FastifyRequest): boolean {
    const forwarded = headers['x-forwarded-proto'];
    const isTrusted = forwarded && trustedProxies.has(socket.remoteAddress ?? '');
    return isTrusted ? /^https\b/i.test(String(forwarded)) : 'encrypted' in socket;
  }

  const loggedRegions = new Set<string>();
  /** A misspelt region would otherwise send its clients far away, with nothing to show for it. */
  function reportIfEmpty(region: string): string | undefined {
    if (!router.isEmpty(region)) return undefined;
    const warning = `no node is in the region ${region}, so its clients are sent to another`;
    if (!loggedRegions.has(region) && loggedRegions.size < MAX_LOGGED_REGIONS) {
      loggedRegions.add(region);
      log.warn({ region }, warning);
    }
    return warning;
  }
  setTimeout(() => router.regions.configured.map(reportIfEmpty), CHECK_REGIONS_AFTER_MS).unref();

  function placeOf(request: FastifyRequest, region: string | undefined) {
    const { regions } = router;
    return region
      ? regions.placeOfRegion(region)
      : regions.placeOfAddress(clientAddressOf(request.raw, trustedProxies));
  }

  async function chooseNode(
    request: FastifyRequest,
    path: string,
    intent: 'play' | 'publish',
    named: string | undefined,
    secure: boolean,
    role: Role = intent === 'play' ? 'edge' : 'origin',
  ) {
    requirePath(path, settings);
    const from = placeOf(request, named);
    const node = await router.choose({ role, from, ...(intent === 'play' && { path, secure }) });
    if (!node) throw new Problem(503, `no ${role} is ready and has room`);
    const warning = from.region && from.region !== node.region ? reportIfEmpty(from.region) : undefined;
    return { node, warning };
  }

  const intent = Type.Optional(Type.Enum(['play', 'publish'], { description: 'Default play.' }));
  const role = Type.Optional(
    Type.Enum(['origin', 'edge'], {
      description: "Where to publish. Default origin; a publish through an edge outlives its origin's death.",
    }),
  );
  const scheme = Type.Optional(
    Type.Enum(['http', 'https'], {
      description: 'Of the URLs, where the node has both. Default: that of this request.',
    }),
  );
  api.get(
    '/v1/route',
    {
      schema: {
        summary: 'Find the nearest node',
        security: [],
        querystring: Strict({ path: StreamPath, intent, role, region, scheme }),
        response: { 200: Route },
      },
    },
    async (request, reply) => {
      const { query } = request;
      reply.header('access-control-allow-origin', '*');
      const secure = query.scheme ? query.scheme === 'https' : cameByHttps(request);
      const { intent = 'play', role } = query;
      if (intent === 'play' && role === 'origin') throw invalidField('role', 'can be origin only with intent=publish');
      const { node, warning } = await chooseNode(request, query.path, intent, query.region, secure, role);
      const urls = Object.entries(templatesFor(node, secure)).map(([name, template]) => [
        name,
        fillIn(template, query.path),
      ]);
      return { node: node.id, region: node.region, urls: Object.fromEntries(urls), warning };
    },
  );

  api.get(
    '/play/*',
    {
      schema: {
        summary: 'Redirect a player to the nearest edge',
        description: 'The rest of the query, such as a play token, is passed on.',
        security: [],
        params: Strict({
          path: Type.String({ description: 'A path that ends in .m3u8 or .flv, or in .html for the watch page.' }),
        }),
        querystring: Type.Object({ region }),
        response: { 302: Type.Null({ description: 'The address on the edge is in Location.' }) },
      },
    },
    async (request, reply) => {
      reply.header('access-control-allow-origin', '*');
      const name = request.params.path;
      const secure = cameByHttps(request);
      if (isForWatchPage(name)) {
        return answerWatchPage(context, name, { from: placeOf(request, request.query.region), secure }, request, reply);
      }
      const [, path = '', extension = ''] = /^(.+?)(\.\w+)?$/s.exec(name) ?? [];
      const { node } = await chooseNode(request, path, 'play', request.query.region, secure);
      const byExtension = new Map(
        Object.values(templatesFor(node, secure)).flatMap((template) => {
          const [, suffix] = /^https?:.*\{path\}(\.\w+)$/.exec(template) ?? [];
          return suffix ? [[suffix, template] as const] : [];
        }),
      );
      const template = byExtension.get(extension);
      if (!template) throw invalidField('path', `must end in ${[...byExtension.keys()].sort().reverse().join(' or ')}`);
      const query = new URL(request.url, 'http://control').searchParams;
      query.delete('region');
      return reply.redirect(`${fillIn(template, path)}${query.size > 0 ? `?${query}` : ''}`);
    },
  );
}
