import type { Socket } from 'node:net';
import { createServer, type TLSSocket, type Server as TlsServer } from 'node:tls';
import type { Peer } from '@headwater/hub';
import { ProtocolError } from '@headwater/media';
import { isPeerGone } from '../sockets/hang-up.ts';
import { type Acceptor, type HandshakeOptions, Handshakes, SilentPeer } from './acceptor.ts';
import type { CertificateSource } from './certificates.ts';
import { peekNeedsTls12 } from './client-hello.ts';
import { peekByte } from './read-bytes.ts';
import type { TunnelHandler } from './tunnel-handler.ts';

export interface RtmpsOptions extends HandshakeOptions {
  readonly certificates: CertificateSource;
  /** Serves RTMPTS on the same port: a client that starts with `POST` goes here. Default: RTMPS alone. */
  readonly tunnels?: TunnelHandler;
  /** Takes a client that starts with `GET`, such as one that wants HTTPS on the same port. Default: RTMPS alone. */
  readonly onGet?: (socket: TLSSocket) => void;
}

const GET = 'G'.charCodeAt(0);
const POST = 'P'.charCodeAt(0);

/** Terminates TLS on accepted TCP connections, and passes them on. */
export class RtmpsAcceptor {
  readonly #next: Acceptor;
  readonly #options: RtmpsOptions;
  readonly #handshakes: Handshakes;
  /** These never listen: they are given their connections. */
  readonly #newest: TlsServer;
  readonly #tls12: TlsServer;
  /**
   * Handshakes in progress, keyed by address and port of both ends, since a TLS socket does not expose its TCP socket.
   */
  readonly #waiting = new Map<string, (outcome: TLSSocket | Error) => void>();

  constructor(next: Acceptor, options: RtmpsOptions) {
    this.#next = next;
    this.#options = options;
    this.#handshakes = new Handshakes('TLS', options);
    this.#newest = this.#createServer();
    this.#tls12 = this.#createServer();
    this.#useCertificates();
    options.certificates.on('reload', this.#useCertificates);
  }

  /** The peer's protocol becomes `rtmps`, or `rtmpts`. Bytes that were put back with `unshift` are read first. */
  accept(socket: Socket, peer: Peer): void {
    const securePeer = { ...peer, protocol: 'rtmps' };
    void this.#handshakes.run(socket, securePeer, async () => {
      const secure = await this.#secure(socket);
      const { tunnels, onGet } = this.#options;
      const first = tunnels || onGet ? await peekByte(secure) : undefined;
      if (tunnels && first === POST) tunnels.serve(secure, peer);
      else if (onGet && first === GET) onGet(secure);
      else this.#next.accept(secure, securePeer);
    });
  }

  /** Drops the connections that have not been handed on. */
  close(): void {
    this.#options.certificates.off('reload', this.#useCertificates);
    this.#handshakes.close();
  }

  readonly #useCertificates = () => {
    const { tlsOptions } = this.#options.certificates;
    this.#newest.setSecureContext(tlsOptions);
    this.#tls12.setSecureContext({ ...tlsOptions, maxVersion: 'TLSv1.2' });
  };

  #createServer(): TlsServer {
    return createServer(this.#options.certificates.tlsOptions)
      .on('secureConnection', (socket) => this.#waiting.get(endsOf(socket))?.(socket))
      .on('tlsClientError', (error, socket) => {
        this.#waiting.get(endsOf(socket))?.(describeFailure(error));
        socket.destroy();
      });
  }

  async #secure(socket: Socket): Promise<TLSSocket> {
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
    return outcome.on('error', () => {});
  }
}

function endsOf({ remoteAddress, remotePort, localAddress, localPort }: Socket): string {
  return `${remoteAddress} ${remotePort} ${localAddress} ${localPort}`;
}

function describeFailure(cause: Error & { reason?: string }): Error {
  const reason = isPeerGone(cause) ? 'the client left, perhaps over the certificate' : (cause.reason ?? cause.message);
  return new ProtocolError(`the TLS handshake failed: ${reason}`, { cause });
}
