import { createServer, type IncomingMessage } from 'node:http';
import { Registry } from 'prom-client';
import { listen } from './listen.ts';

export interface OpsServerOptions {
  readonly host: string;
  readonly port: number;
  /** Why the process should get no traffic, or `undefined` when it is ready. */
  unreadyReason(): string | undefined | Promise<string | undefined>;
  /** What is wrong with a process that is ready all the same. */
  fault?(): string | undefined;
  /** In Prometheus's text format. */
  metrics(): Promise<string>;
}

export interface OpsServer {
  readonly port: number;
  close(): Promise<void>;
}

interface Answer {
  readonly status: number;
  readonly body: string;
  readonly headers?: Record<string, string>;
}

const REQUEST_TIMEOUT_MS = 10_000;

/** Serves /healthz, /readyz and /metrics. */
export async function startOpsServer(options: OpsServerOptions): Promise<OpsServer> {
  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS }, async (request, response) => {
    const { status, body, headers } = await answer(request, options).catch(failure);
    response.writeHead(status, {
      'content-type': 'text/plain; charset=utf-8',
      'cache-control': 'no-store',
      ...headers,
    });
    response.end(body);
  });
  return {
    port: await listen(server, { host: options.host, port: options.port, setting: 'opsPort' }),
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

async function answer({ method, url = '' }: IncomingMessage, options: OpsServerOptions): Promise<Answer> {
  if (method !== 'GET' && method !== 'HEAD') return { status: 405, body: 'use GET\n', headers: { allow: 'GET, HEAD' } };
  switch (url.split('?')[0]) {
    case '/healthz':
      return { status: 200, body: 'ok\n' };
    case '/readyz': {
      const reason = await options.unreadyReason();
      if (reason !== undefined) return { status: 503, body: `${reason}\n` };
      const fault = options.fault?.();
      return { status: 200, body: fault ? `ready, but ${fault}\n` : 'ready\n' };
    }
    case '/metrics':
      return {
        status: 200,
        body: await options.metrics(),
        headers: { 'content-type': Registry.PROMETHEUS_CONTENT_TYPE },
      };
    default:
      return { status: 404, body: 'this port serves /healthz, /readyz and /metrics\n' };
  }
}

function failure(error: unknown): Answer {
  return { status: 500, body: `${error instanceof Error ? error.message : error}\n` };
}
