import { createHash, timingSafeEqual } from 'node:crypto';
import swagger from '@fastify/swagger';
import { acceptProxyProtocol, Counter, listen, type Registry } from '@headwater/runtime';
import { type FastifyReply, type FastifyRequest, fastify } from 'fastify';
import { Type } from 'typebox';
import type { Api, ApiContext } from './context.ts';
import { openHttpsPort } from './https.ts';
import { Problem, ProblemDocument, problemFor, sendProblem } from './problem.ts';
import { addAppRoutes } from './routes/apps.ts';
import { addConfigurationRoutes } from './routes/configuration.ts';
import { addConsoleRoutes } from './routes/console.ts';
import { addEventRoutes } from './routes/events.ts';
import { addKeyRoutes } from './routes/keys.ts';
import { addNodeRoutes } from './routes/nodes.ts';
import { addRecordingRoutes } from './routes/recordings.ts';
import { addRelayRoutes } from './routes/relays.ts';
import { addRoutingRoutes } from './routes/routing.ts';
import { addSessionRoutes } from './routes/sessions.ts';
import { addStreamRoutes } from './routes/streams.ts';
import { addTokenRoutes } from './routes/tokens.ts';
import { compileValidator, type SchemaTypes } from './validation.ts';

const ROUTES = [
  addNodeRoutes,
  addStreamRoutes,
  addSessionRoutes,
  addRoutingRoutes,
  addAppRoutes,
  addKeyRoutes,
  addTokenRoutes,
  addRelayRoutes,
  addConfigurationRoutes,
  addRecordingRoutes,
  addEventRoutes,
  addConsoleRoutes,
];

const CLOSE_MS = 2000;

export interface RunningApi {
  readonly port: number;
  readonly httpsPort: number | undefined;
  close(): Promise<void>;
}

/** Serves the control API. Each route's schema both checks its requests and describes it in /openapi.json. */
export async function startApi(context: ApiContext, tokens: () => ApiTokens, metrics: Registry): Promise<RunningApi> {
  const { settings, log } = context;
  const { apiBodyBytes, pathBytes, setupMs } = settings.limits;
  const answerError = (error: unknown, reply: FastifyReply) => {
    const problem = problemFor(error, apiBodyBytes);
    if (!problem) log.error({ error, route: reply.request.routeOptions.url }, 'a request failed');
    return sendProblem(reply, problem ?? new Problem(500, "the request failed; control's log has the reason"));
  };

  const api: Api = fastify({
    bodyLimit: apiBodyBytes,
    requestTimeout: 3 * setupMs,
    http: { headersTimeout: setupMs, connectionsCheckingInterval: 1000 },
    // Drops a client that stops reading, within twice this. The event stream is never silent for so long.
    connectionTimeout: 20_000,
    exposeHeadRoutes: false,
    routerOptions: { maxParamLength: 3 * pathBytes },
    // Otherwise Fastify loads compilers of its own, which would never be used.
    schemaController: { compilersFactory: { buildValidator: unused, buildSerializer: unused } },
    frameworkErrors: (error, _, reply) => answerError(error, reply),
  }).withTypeProvider<SchemaTypes>();
  api.setValidatorCompiler(compileValidator);
  api.setSerializerCompiler(() => (body) => JSON.stringify(body));
  api.setErrorHandler((error, _, reply) => answerError(error, reply));
  api.setNotFoundHandler((_, reply) => sendProblem(reply, new Problem(404, 'no such route; /openapi.json lists them')));
  acceptOnlyJson(api);
  api.addHook('onRequest', async (request, reply) => {
    reply.headers({ 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' });
    authorize(request, tokens());
  });
  // A stream's path keeps its slashes, so its routes end in a wildcard.
  api.addHook('preValidation', async (request) => {
    const { '*': path } = request.params as Record<string, string | undefined>;
    if (path !== undefined) request.params = { path };
  });
  countRequests(api, metrics);
  await describe(api);
  for (const addRoutes of ROUTES) addRoutes(api, context);

  await api.ready();
  api.server.maxConnections = settings.limits.connections;
  const https = await openHttpsPort(api, context);
  acceptProxyProtocol(api.server, settings, log);
  const port = await listen(api.server, { host: settings.host, port: settings.apiPort, setting: 'apiPort' });
  return {
    port,
    httpsPort: https?.port,
    async close() {
      const closed = new Promise((resolve) => api.server.close(resolve));
      const timer = setTimeout(() => {
        for (const server of [api.server, https]) server?.closeAllConnections();
      }, CLOSE_MS);
      await Promise.all([api.close(), closed, https?.close()]);
      clearTimeout(timer);
    },
  };
}

function unused(): never {
  throw new Error('the API sets its own compilers');
}

/** Many clients send the JSON content type on every request, with a body or not. */
function acceptOnlyJson(api: Api): void {
  const parseJson = api.getDefaultJsonParser('error', 'error');
  api.removeAllContentTypeParsers();
  api.addContentTypeParser('application/json', { parseAs: 'string' }, (request, body, done) => {
    if (body.length === 0) done(null, undefined);
    else void parseJson(request, String(body), done);
  });
}

function countRequests(api: Api, metrics: Registry): void {
  const requests = new Counter({
    name: 'headwater_api_requests_total',
    help: 'API requests answered.',
    labelNames: ['route', 'status'],
    registers: [metrics],
  });
  api.addHook('onResponse', async ({ is404, method, routeOptions }, { statusCode }) => {
    requests.inc({ route: is404 ? 'none' : `${method} ${routeOptions.url}`, status: statusCode });
  });
}

async function describe(api: Api): Promise<void> {
  const problem = { description: 'A problem.', content: { 'application/problem+json': { schema: ProblemDocument } } };
  await api.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Headwater control API', version: '1' },
      components: { securitySchemes: { apiToken: { type: 'http', scheme: 'bearer' } } },
      security: [{ apiToken: [] }],
    },
    transform: ({ schema, url }) => ({
      url: url.replace('*', ':path'),
      schema: { ...schema, response: { ...(schema?.response as object), default: problem } },
    }),
  });
  const schema = {
    summary: 'This description',
    security: [],
    response: { 200: Type.Unknown({ description: 'OpenAPI 3.1.' }) },
  };
  api.get('/openapi.json', { schema }, async () => api.swagger());
}

/** There are two of a kind while one replaces the other. */
export interface ApiTokens {
  readonly admin: readonly (string | undefined)[];
  readonly readOnly: readonly (string | undefined)[];
}

/** Compares hashes, so that the time taken does not reveal even the token's length. */
function matches(given: string, token: string | undefined): boolean {
  const digest = (text: string) => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(token ?? '')) && token !== undefined;
}

/** A route is public only if its schema says `security: []`, so the API's description cannot disagree with the check. */
function authorize(request: FastifyRequest, tokens: ApiTokens): void {
  if (request.is404 || request.routeOptions.schema?.security?.length === 0) return;
  const given = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  if (given === undefined) {
    throw new Problem(401, 'send the API token as "Authorization: Bearer TOKEN"', 'authorization');
  }
  const [isAdmin, isReader] = [tokens.admin, tokens.readOnly].map((list) =>
    list.some((token) => matches(given, token)),
  );
  if (!isAdmin && !isReader) throw new Problem(401, 'the API token is not valid', 'authorization');
  if (!isAdmin && request.method !== 'GET') throw new Problem(403, 'this API token can only read', 'authorization');
}
