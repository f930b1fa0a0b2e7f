import { createServer } from 'node:net';
import { acceptProxyProtocol, listen, openCertificates, plainAddress } from '@headwater/runtime';
import { CertificateSource, type HttpService, HttpsAcceptor, tcpOptions } from '@headwater/server';
import type { Api, ApiContext } from './context.ts';

export interface HttpsPort {
  readonly port: number;
  /** Takes no more connections or HTTP/2 requests, and resolves when the last connection has gone. */
  close(): Promise<void>;
  closeAllConnections(): void;
}

/**
 * Serves the API over TLS, if `apiHttpsPort` is set. Call it before the API's own server is made to read PROXY headers:
 * inside TLS, such a header would be the client's own.
 */
export async function openHttpsPort(api: Api, { settings, log }: ApiContext): Promise<HttpsPort | undefined> {
  const { host, apiHttpsPort, limits } = settings;
  if (apiHttpsPort === undefined) return undefined;
  const connectionListeners = api.server.listeners('connection');
  const service: HttpService = {
    accept(socket) {
      for (const listener of connectionListeners) listener.call(api.server, socket);
    },
    answer(request, response) {
      response.setTimeout(api.server.timeout, () => response.destroy());
      api.routing(request, response);
    },
  };
  const acceptor = new HttpsAcceptor(service, {
    certificates: await openCertificates(CertificateSource, settings, log),
    handshakeMs: limits.setupMs,
    maxHandshakes: limits.connections,
    setupMs: limits.setupMs,
    idleMs: api.server.keepAliveTimeout,
    onError: (error, peer) => log.warn(peer, `connection closed: ${error.message}`),
  });
  const server = createServer(tcpOptions, (socket) =>
    acceptor.accept(socket, plainAddress(socket.remoteAddress ?? 'unknown')),
  );
  server.maxConnections = limits.connections;
  acceptProxyProtocol(server, settings, log);
  const port = await listen(server, { host, port: apiHttpsPort, setting: 'apiHttpsPort' });
  // A failed accept, as when descriptors run out, must not end the process.
  server.on('error', (error) => log.warn({ port }, `cannot accept a connection: ${error.message}`));
  return {
    port,
    close() {
      acceptor.drain();
      return new Promise((resolve) => server.close(() => resolve()));
    },
    closeAllConnections: () => acceptor.close(),
  };
}
