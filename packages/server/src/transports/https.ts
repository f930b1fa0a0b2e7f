import { type IncomingMessage, maxHeaderSize, type ServerResponse } from 'node:http';
import {
  createServer,
  type Http2Server,
  type Http2ServerRequest,
  Http2ServerResponse,
  type IncomingHttpHeaders,
  type ServerHttp2Stream,
} from 'node:http2';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { Peer } from '@headwater/hub';
import { type HandshakeOptions, Handshakes } from './acceptor.ts';
import type { CertificateSource } from './certificates.ts';
import { HTTP2_LIMITS, Http2Connection, type Http2Timeouts } from './http2-connection.ts';
import { TlsTerminator } from './tls-terminator.ts';

/** An HTTP server that is given its work. */
export interface HttpService {
  /** Takes a decrypted HTTP/1.1 connection, and applies its own limits to it. */
  accept(socket: TLSSocket): void;
  /** May take an HTTP/2 request as it is. If it does not, `answer` gets it. */
  takeStream?(stream: ServerHttp2Stream, headers: IncomingHttpHeaders): boolean;
  /** Takes an HTTP/2 request, in objects that stand in for those of `node:http`. */
  answer(request: IncomingMessage, response: ServerResponse): unknown;
}

export interface HttpsOptions extends HandshakeOptions, Http2Timeouts {
  readonly certificates: CertificateSource;
  /** Counts an HTTP/2 connection until the result is called. Throws if there is no room. */
  readonly reserveConnection?: () => () => void;
}

/** Closes the gaps between Node's stand-in and a `ServerResponse`. */
class Http2Response<Request extends Http2ServerRequest = Http2ServerRequest> extends Http2ServerResponse<Request> {
  constructor(stream: Http2Response['stream']) {
    super(stream);
    // Not a getter of the class, which the base class's type forbids.
    Object.defineProperty(this, 'destroyed', DESTROYED);
  }

  /** Calls can be chained, and `connection`, which HTTP/2 has no use for, is dropped without a warning. */
  override setHeader(name: string, value: number | string | readonly string[]): this {
    if (name.toLowerCase() !== 'connection') super.setHeader(name, value);
    return this;
  }

  /** Without an error, the client would be told that all went well. */
  override destroy(error = new Error('the response was cut off')): this {
    this.stream.destroy(error);
    return this;
  }
}

const DESTROYED = {
  get(this: Http2Response): boolean {
    return this.stream.destroyed || this.stream.closed;
  },
};

/** Terminates TLS on accepted TCP connections, and passes on HTTP/1.1 or HTTP/2, as the client chooses. */
export class HttpsAcceptor {
  readonly #service: HttpService;
  readonly #options: HttpsOptions;
  readonly #handshakes: Handshakes;
  readonly #tls: TlsTerminator;
  /** It never listens: it is given its connections. */
  readonly #http2: Http2Server;
  readonly #connections = new Set<Http2Connection>();
  #draining = false;

  constructor(service: HttpService, options: HttpsOptions) {
    this.#service = service;
    this.#options = options;
    this.#handshakes = new Handshakes('TLS', options);
    this.#tls = new TlsTerminator(options.certificates, ['h2', 'http/1.1', 'http/1.0']);
    this.#http2 = createServer({ ...HTTP2_LIMITS, Http2ServerResponse: Http2Response }, (request, response) =>
      service.answer(request as unknown as IncomingMessage, response as unknown as ServerResponse),
    );
    // That handler has Node listen for streams, to make its stand-ins.
    const [makeStandIns] = this.#http2.listeners('stream');
    this.#http2.removeAllListeners('stream').on('stream', (stream, headers, flags, rawHeaders: string[] = []) => {
      // Node applies the limit only once the client has acknowledged it.
      if (rawHeaders.reduce((sum, text) => sum + text.length, 0) > maxHeaderSize) refuseHeaders(stream);
      else if (!service.takeStream?.(stream, headers))
        makeStandIns?.call(this.#http2, stream, headers, flags, rawHeaders);
    });
  }

  accept(socket: Socket, address: string): void {
    const peer = { address, protocol: 'https' };
    void this.#handshakes.run(socket, peer, async () => {
      const secure = await this.#tls.secure(socket);
      if (secure.alpnProtocol === 'h2') this.#acceptHttp2(secure, peer);
      else this.#service.accept(secure);
    });
  }

  /** Sends GOAWAY on every HTTP/2 connection, and on each new one at its first request. Requests in progress go on. */
  drain(): void {
    this.#draining = true;
    for (const connection of this.#connections) connection.goAway();
  }

  /** Drops every connection but those that the service has taken. */
  close(): void {
    this.#tls.close();
    this.#handshakes.close();
    for (const connection of this.#connections) connection.destroy();
  }

  #acceptHttp2(socket: TLSSocket, peer: Peer): void {
    if (socket.destroyed) return;
    const { reserveConnection, onError } = this.#options;
    if (reserveConnection) socket.once('close', reserveConnection());
    this.#http2.once('session', (session) => {
      const connection = new Http2Connection(session, socket, this.#options, (error) => onError?.(error, peer));
      this.#connections.add(connection);
      socket.once('close', () => this.#connections.delete(connection));
      if (this.#draining) session.once('stream', () => connection.goAway());
    });
    this.#http2.emit('connection', socket);
  }
}

function refuseHeaders(stream: ServerHttp2Stream): void {
  stream.on('error', () => stream.destroy());
  if (!stream.destroyed && !stream.closed) stream.respond({ ':status': 431 }, { endStream: true });
}
