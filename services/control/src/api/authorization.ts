import { createHash, timingSafeEqual } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { Problem } from './problem.ts';

export interface ApiTokens {
  readonly admin: string;
  readonly readOnly: string | undefined;
}

/** Hashed first, so that not even the length shows in the time taken. */
function matches(given: string, token: string | undefined): boolean {
  const digest = (text: string) => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(token ?? '')) && token !== undefined;
}

/** A route is public only if its schema says `security: []`, so the API's description cannot disagree with the check. */
export function authorize(request: FastifyRequest, tokens: ApiTokens): void {
  if (request.is404 || request.routeOptions.schema?.security?.length === 0) return;
  const given = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  if (given === undefined) {
    throw new Problem(401, 'send the API token as "Authorization: Bearer TOKEN"', 'authorization');
  }
  const [isAdmin, isReader] = [matches(given, tokens.admin), matches(given, tokens.readOnly)];
  if (!isAdmin && !isReader) throw new Problem(401, 'the API token is not valid', 'authorization');
  if (!isAdmin && request.method !== 'GET') throw new Problem(403, 'this API token can only read', 'authorization');
}
