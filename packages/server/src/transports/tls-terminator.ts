import { Socket } from 'node:net';
import { createServer, type TLSSocket, type Server as TlsServer } from 'node:tls';
import { ProtocolError } from '@headwater/media';
import { isPeerGone } from '../sockets/hang-up.ts';
import { SilentPeer } from './acceptor.ts';
import type { CertificateSource } from './certificates.ts';
import { peekNeedsTls12 } from './client-hello.ts';

/** The server's side of the TLS handshake, on connections that something else has accepted. */
export class TlsTerminator {
  readonly #certificates: CertificateSource;
  /** These never listen: they are given their connections. */
  readonly #newest: TlsServer;
  readonly #tls12: TlsServer;
  /**
   * Handshakes in progress, keyed by address and port of both ends, since a TLS socket does not expose its TCP socket.
   */
  readonly #waiting = new Map<string, (outcome: TLSSocket | Error) => void>();

  /** `protocols` are those that ALPN may choose, best first. */
  constructor(certificates: CertificateSource, protocols?: string[]) {
    this.#certificates = certificates;
    this.#newest = this.#createServer(protocols);
    this.#tls12 = this.#createServer(protocols);
    this.#useCertificates();
    certificates.on('reload', this.#useCertificates);
  }

  /** Bytes that were put back with `unshift` are read first. Settles once the socket is destroyed, if not before. */
  async secure(socket: Socket): Promise<TLSSocket> {
    const server = (await peekNeedsTls12(socket)) ? this.#tls12 : this.#newest;
    if (socket.remotePort === undefined) throw new SilentPeer('the connection has no TCP peer');
    const ends = endsOf(socket);
    const outcome = await new Promise<TLSSocket | Error>((resolve) => {
      this.#waiting.set(ends, resolve);
      socket.once('close', () => resolve(new Error('the client left during the TLS handshake')));
      server.emit('connection', socket);
    });
    this.#waiting.delete(ends);
    if (outcome instanceof Error) throw outcome;
    // A PROXY header may have named the client.
    Object.defineProperty(outcome, 'remoteAddress', { value: socket.remoteAddress });
    return outcome.on('error', () => {});
  }

  close(): void {
    this.#certificates.off('reload', this.#useCertificates);
  }

  readonly #useCertificates = () => {
    const { tlsOptions } = this.#certificates;
    this.#newest.setSecureContext(tlsOptions);
    this.#tls12.setSecureContext({ ...tlsOptions, maxVersion: 'TLSv1.2' });
  };

  #createServer(ALPNProtocols: string[] | undefined): TlsServer {
    return createServer({ ...this.#certificates.tlsOptions, ALPNProtocols })
      .on('secureConnection', (socket) => this.#waiting.get(endsOf(socket))?.(socket))
      .on('tlsClientError', (error, socket) => {
        this.#waiting.get(endsOf(socket))?.(describeFailure(error));
        socket.destroy();
      });
  }
}

/** As the kernel has them, whatever a PROXY header has said. */
function endsOf(socket: Socket): string {
  const remoteAddress = Reflect.get(Socket.prototype, 'remoteAddress', socket);
  return `${remoteAddress} ${socket.remotePort} ${socket.localAddress} ${socket.localPort}`;
}

function describeFailure(cause: Error & { reason?: string }): Error {
  const reason = isPeerGone(cause) ? 'the client left, perhaps over the certificate' : (cause.reason ?? cause.message);
  return new ProtocolError(`the TLS handshake failed: ${reason}`, { cause });
}
