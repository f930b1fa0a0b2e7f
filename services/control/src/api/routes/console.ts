import type { FastifyReply } from 'fastify';
import { Type } from 'typebox';
import { type Asset, openAsset } from '../../console/assets.ts';
import { SECURITY_HEADERS } from '../../console/security-headers.ts';
import type { Api } from '../context.ts';
import { Problem } from '../problem.ts';
import { Strict } from '../validation.ts';

const PAGE = 'index.html';

/** The page holds no data of its own, so it is public; all that it shows needs the token. */
export function addConsoleRoutes(api: Api): void {
  const response = { 200: { description: 'A web page.', content: { 'text/html': { schema: Type.String() } } } };
  api.get('/', { schema: { summary: 'The console', security: [], response } }, async (_, reply) => {
    const page = await openAsset(PAGE);
    if (!page) throw new Problem(404, 'the console is not built; run npm run build');
    return send(reply, page);
  });

  const params = Strict({ name: Type.String() });
  api.get('/console/:name', { schema: { hide: true, security: [], params } }, async (request, reply) => {
    const { name } = request.params;
    const asset = name === PAGE ? undefined : await openAsset(name);
    if (!asset) throw new Problem(404, 'the console has no such file', 'name');
    return send(reply.header('cache-control', 'public, max-age=31536000, immutable'), asset);
  });
}

function send<Reply extends FastifyReply>(reply: Reply, { contentType, bytes, body }: Asset): Reply {
  reply.headers({ ...SECURITY_HEADERS, 'content-type': contentType, 'content-length': bytes }).send(body);
  return reply;
}
