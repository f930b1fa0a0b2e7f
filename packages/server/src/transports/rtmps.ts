import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { Peer } from '@headwater/hub';
import { type Acceptor, type HandshakeOptions, Handshakes } from './acceptor.ts';
import type { CertificateSource } from './certificates.ts';
import { peekByte } from './read-bytes.ts';
import { TlsTerminator } from './tls-terminator.ts';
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
  readonly #tls: TlsTerminator;

  constructor(next: Acceptor, options: RtmpsOptions) {
    this.#next = next;
    this.#options = options;
    this.#handshakes = new Handshakes('TLS', options);
    this.#tls = new TlsTerminator(options.certificates);
  }

  /** The peer's protocol becomes `rtmps`, or `rtmpts`. Bytes that were put back with `unshift` are read first. */
  accept(socket: Socket, peer: Peer): void {
    const securePeer = { ...peer, protocol: 'rtmps' };
    void this.#handshakes.run(socket, securePeer, async () => {
      const secure = await this.#tls.secure(socket);
      const { tunnels, onGet } = this.#options;
      const first = tunnels || onGet ? await peekByte(secure) : undefined;
      if (tunnels && first === POST) tunnels.serve(secure, peer);
      else if (onGet && first === GET) onGet(secure);
      else this.#next.accept(secure, securePeer);
    });
  }

  /** Drops the connections that have not been handed on. */
  close(): void {
    this.#tls.close();
    this.#handshakes.close();
  }
}
