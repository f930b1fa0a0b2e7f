import { Identifier } from '@headwater/cluster';
import { AddressList, clientAddressOf } from '@headwater/runtime';
import type { FastifyRequest } from 'fastify';
import { Type } from 'typebox';
import type { Api, ApiContext } from '../context.ts';
import { requirePath, StreamPath } from '../fields.ts';
import { invalidField, Problem } from '../problem.ts';
import { Strict } from '../validation.ts';

const Route = Type.Object({
  node: Type.String({ description: "Where a region's nodes share one address, any of them may answer." }),
  region: Type.String(),
  urls: Type.Object({ rtmp: Type.String(), flv: Type.String(), hls: Type.String() }),
});

const region = Type.Optional(
  Type.String({ ...Identifier, description: "In place of the one found from the client's address." }),
);

export function addRoutingRoutes(api: Api, { router, settings }: ApiContext): void {
  const trustedProxies = new AddressList(settings.trustedProxies);

  async function route(request: FastifyRequest, path: string, intent: 'play' | 'publish', named: string | undefined) {
    requirePath(path, settings);
    const { regions } = router;
    const from = named
      ? regions.placeOfRegion(named)
      : regions.placeOfAddress(clientAddressOf(request.raw, trustedProxies));
    const role = intent === 'play' ? 'edge' : 'origin';
    const node = await router.choose({ role, from, path: intent === 'play' ? path : undefined });
    if (!node) throw new Problem(503, `no ${role} is ready and has room`);
    // RTMP clients send the path as it is written; HTTP needs it escaped.
    const http = `${node.httpUrl}/${path.split('/').map(encodeURIComponent).join('/')}`;
    return {
      node: node.id,
      region: node.region,
      urls: { rtmp: `${node.rtmpUrl}/${path}`, flv: `${http}.flv`, hls: `${http}.m3u8` },
    };
  }

  const intent = Type.Optional(Type.Enum(['play', 'publish'], { description: 'Default play.' }));
  api.get(
    '/v1/route',
    {
      schema: {
        summary: 'Find the nearest node',
        security: [],
        querystring: Strict({ path: StreamPath, intent, region }),
        response: { 200: Route },
      },
    },
    async (request, reply) => {
      const { query } = request;
      reply.header('access-control-allow-origin', '*');
      return route(request, query.path, query.intent ?? 'play', query.region);
    },
  );

  api.get(
    '/play/*',
    {
      schema: {
        summary: 'Redirect a player to the nearest edge',
        description: 'The rest of the query, such as a play token, is passed on.',
        security: [],
        params: Strict({ path: Type.String({ description: 'A path that ends in .m3u8 or .flv.' }) }),
        querystring: Type.Object({ region }),
        response: { 302: Type.Null({ description: 'The address on the edge is in Location.' }) },
      },
    },
    async (request, reply) => {
      reply.header('access-control-allow-origin', '*');
      const [, path, extension] = /^(.*)\.(m3u8|flv)$/s.exec(request.params.path) ?? [];
      if (path === undefined) throw invalidField('path', 'must end in .m3u8 or .flv');
      const { urls } = await route(request, path, 'play', request.query.region);
      const query = new URL(request.url, 'http://control').searchParams;
      query.delete('region');
      return reply.redirect(`${extension === 'flv' ? urls.flv : urls.hls}${query.size > 0 ? `?${query}` : ''}`);
    },
  );
}
