import { open } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { Type } from 'typebox';
import type { Api } from '../context.ts';
import { Problem } from '../problem.ts';
import { Strict } from '../validation.ts';

/** This code is bundled into dist/ or dist/chunks/, and the console into dist/console/. */
const FOLDER = new URL(/\/chunks\/[^/]+$/.test(import.meta.url) ? '../console/' : 'console/', import.meta.url);

const CONTENT_TYPES = new Map([
  ['html', 'text/html; charset=utf-8'],
  ['js', 'text/javascript; charset=utf-8'],
  ['css', 'text/css; charset=utf-8'],
  ['svg', 'image/svg+xml'],
  ['woff2', 'font/woff2'],
]);

interface Asset {
  readonly contentType: string;
  readonly bytes: number;
  readonly body: Readable;
}

/** Streams from the disk each time, so that the console costs control no memory. Undefined if there is no such file. */
async function openAsset(name: string): Promise<Asset | undefined> {
  const contentType = CONTENT_TYPES.get(/^[\w-]{1,100}\.(\w+)$/.exec(name)?.[1] ?? '');
  if (!contentType) return undefined;
  const file = await open(new URL(name, FOLDER)).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
  });
  return file ? { contentType, bytes: (await file.stat()).size, body: file.createReadStream() } : undefined;
}

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "font-src 'self'",
  "img-src 'self'",
  // Edges come and go while the page is open, so the player's hosts cannot be listed.
  "connect-src 'self' http: https:",
  'media-src blob: http: https:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  // With no policy allowed, the browser refuses to turn any string into markup or script.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

const SECURITY_HEADERS = {
  'content-security-policy': CONTENT_SECURITY_POLICY,
  'referrer-policy': 'no-referrer',
};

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
