import {
  acceptsGzip,
  chooseOthers,
  DIRECTIONS_FILE,
  type Directions,
  isScript,
  PAGE_SUFFIX,
  pageFor,
  scriptNamed,
} from '@headwater/watch';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { RouteRequest } from '../../routing/router.ts';
import type { ApiContext } from '../context.ts';
import { requirePath } from '../fields.ts';
import { Problem } from '../problem.ts';

const PREFIX = '/play/';

/** Whether this name under `/play/` is the watch page, or something that its player asks for. */
export function isForWatchPage(name: string): boolean {
  return name.endsWith(PAGE_SUFFIX) || name === DIRECTIONS_FILE || isScript(name);
}

/** Control serves the page itself, and does not redirect to a node, so that a link and a reload outlive any node. */
export async function answerWatchPage(
  { router, settings }: ApiContext,
  name: string,
  client: Pick<RouteRequest, 'from' | 'secure'>,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<void> {
  const [rawPath = '', query] = request.url.slice(PREFIX.length).split('?', 2);
  if (name === DIRECTIONS_FILE) {
    const path = new URLSearchParams(query).get('path') ?? undefined;
    if (path !== undefined) requirePath(path, settings);
    // Only the first choice is worth asking the edges which of them has the stream.
    const others = await chooseOthers((avoid) =>
      router.choose({ role: 'edge', ...client, avoid, path: avoid.length === 0 ? path : undefined }),
    );
    const directions: Directions = { serves: false, others };
    return void (await reply.header('cache-control', 'no-store').send(directions));
  }
  const isPage = name.endsWith(PAGE_SUFFIX);
  if (isPage) requirePath(name.slice(0, -PAGE_SUFFIX.length), settings);
  const file = isPage
    ? pageFor(rawPath.split('/').length - 1, settings.frameOrigins)
    : await scriptNamed(name, acceptsGzip(request.headers));
  if (!file) throw new Problem(404, 'the player has no such file', 'path');
  await reply.headers(file.headers).send(file.bytes);
}
