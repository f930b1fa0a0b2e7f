import { createServer } from 'node:net';
import { openCertificates, plainAddress } from '@headwater/runtime';
import { CertificateSource, type HttpService, HttpsAcceptor, tcpOptions } from '@headwater/server';
import { publicUrl } from '../addresses.ts';
import type { ProtocolHost } from '../protocol.ts';
import { IDLE_MS } from './http-port.ts';

export interface HttpsPort extends Pick<HttpsAcceptor, 'drain' | 'close'> {
  /** Where clients reach the port. */
  readonly baseUrl: string;
}

/** Serves all that `http` does over TLS. Undefined unless `httpsPort` is set. */
export async function openHttpsPort(node: ProtocolHost, http: HttpService): Promise<HttpsPort | undefined> {
  const { settings, limits, log } = node;
  if (settings.httpsPort === undefined) return undefined;
  const acceptor = new HttpsAcceptor(http, {
    certificates: await openCertificates(CertificateSource, settings, log),
    handshakeMs: limits.setupMs,
    maxHandshakes: limits.connections,
    setupMs: limits.setupMs,
    idleMs: IDLE_MS,
    reserveConnection: node.reserveConnection,
    onError: node.reportError,
  });
  const server = createServer(tcpOptions, (socket) =>
    acceptor.accept(socket, plainAddress(socket.remoteAddress ?? 'unknown')),
  );
  const port = await node.listen(server, settings.httpsPort, 'httpsPort');
  return {
    baseUrl: publicUrl(settings.publicHttpsUrl, 'https', node.host, port),
    drain: () => acceptor.drain(),
    close: () => acceptor.close(),
  };
}
