import { createServer, type Server as HttpServer, IncomingMessage, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { Refusal, type SessionHost, toError } from '@headwater/hub';
import {
  AddressList,
  acceptProxyProtocol,
  clientAddressOf,
  type Logger,
  listen,
  type Settings,
} from '@headwater/runtime';
import { tcpOptions } from '@headwater/server';
import { publicUrl, reachableHost } from '../addresses.ts';
import { answerError, answerText } from './answers.ts';

/** A request, with what every handler needs of it. */
export interface HttpRequest {
  readonly raw: IncomingMessage;
  /** Decoded, and without the first slash: `live/show.flv`. */
  readonly path: string;
  readonly query: URLSearchParams;
  /** The client's, from behind any trusted proxies. */
  readonly address: string;
}

/** Returns false for a request that is not its own. If its promise rejects, the error is answered. */
export type HttpHandler = (request: HttpRequest, response: ServerResponse) => false | Promise<void>;
export type UpgradeHandler = (request: HttpRequest, socket: Duplex, head: Buffer) => boolean;

/** What a protocol can do with the node's HTTP port. */
export interface HttpRoutes {
  handle(handler: HttpHandler): void;
  handleUpgrade(handler: UpgradeHandler): void;
  /** Takes a connection from the port for links, on which only the cluster's own paths are served: those that start with a dot. */
  acceptFromCluster(socket: Duplex): void;
  /** Whether a page from this origin may play. */
  allowsOrigin(origin: string): boolean;
  /** Where clients reach the port, once it is open. */
  baseUrl(): Promise<string>;
}

/** Not a field, since the base class sets `upgrade` before fields exist. */
const askingToUpgrade = new WeakSet<IncomingMessage>();

/**
 * A server that takes WebSockets is handed every upgrade by Node, but Java's client and `curl --http2` offer `h2c` on
 * ordinary requests. This has those answered as if they had offered nothing.
 */
class WebSocketOnlyRequest extends IncomingMessage {
  get upgrade(): boolean {
    return askingToUpgrade.has(this) && this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(isAsked: boolean) {
    if (isAsked) askingToUpgrade.add(this);
    else askingToUpgrade.delete(this);
  }
}

/** A node's HTTP port: limits, client addresses and CORS here, and each protocol in a handler of its own. */
export class HttpPort implements HttpRoutes {
  readonly #settings: Settings;
  readonly #log: Logger;
  readonly #http: HttpServer;
  readonly #trustedProxies: AddressList;
  readonly #handlers: HttpHandler[] = [];
  readonly #upgradeHandlers: UpgradeHandler[] = [];
  readonly #clusterSockets = new WeakSet<Duplex>();
  /** As they were before PROXY headers were put in front: inside TLS, such a header would be the client's own. */
  readonly #connectionListeners: ReturnType<HttpServer['listeners']>;
  #listening: Promise<number> | undefined;

  constructor(sessions: SessionHost, settings: Settings, log: Logger) {
    this.#settings = settings;
    this.#log = log;
    this.#trustedProxies = new AddressList(settings.trustedProxies);
    const { setupMs } = settings.limits;
    const timeouts = { headersTimeout: setupMs, requestTimeout: 3 * setupMs, connectionsCheckingInterval: 1000 };
    // Balancers keep idle connections for a minute, and must be the ones to close them.
    this.#http = createServer(
      { ...timeouts, ...tcpOptions, keepAliveTimeout: 65_000, IncomingMessage: WebSocketOnlyRequest },
      (raw, response) => void this.answer(raw, response),
    );
    this.#http.on('upgrade', (raw, socket, head) => this.#upgrade(raw, socket, head));
    this.#http.on('connection', (socket) => {
      try {
        socket.once('close', sessions.reserveConnection());
      } catch (error) {
        sessions.reportError(toError(error), { address: socket.remoteAddress ?? 'unknown', protocol: 'http' });
        socket.destroy();
      }
    });
    this.#connectionListeners = this.#http.listeners('connection');
    acceptProxyProtocol(this.#http, settings, log);
  }

  handle(handler: HttpHandler): void {
    this.#handlers.push(handler);
  }

  handleUpgrade(handler: UpgradeHandler): void {
    this.#upgradeHandlers.push(handler);
  }

  /** Takes an HTTP/1.1 connection that another port has decrypted, and counts it against the limit. */
  accept(socket: Duplex): void {
    for (const listener of this.#connectionListeners) listener.call(this.#http, socket);
  }

  acceptFromCluster(socket: Duplex): void {
    this.#clusterSockets.add(socket);
    this.accept(socket);
  }

  allowsOrigin(origin: string): boolean {
    return this.#settings.corsOrigins.some((allowed) => allowed === '*' || allowed === origin);
  }

  async baseUrl(): Promise<string> {
    return publicUrl(this.#settings.publicHttpUrl, 'http', reachableHost(this.#settings), await this.port());
  }

  /** Opens the port the first time that it is called. */
  port(): Promise<number> {
    this.#listening ??= this.#listen();
    return this.#listening;
  }

  close(): void {
    this.#http.close().closeAllConnections();
  }

  async #listen(): Promise<number> {
    const port = await listen(this.#http, {
      host: this.#settings.host,
      port: this.#settings.httpPort,
      setting: 'httpPort',
    });
    // A failed accept, as when descriptors run out, must not end the process.
    this.#http.on('error', (error) =>
      this.#log.warn({ protocol: 'http' }, `cannot accept a connection: ${error.message}`),
    );
    return port;
  }

  /** Also takes HTTP/2 requests, in the form that `node:http2` has for compatibility. Never rejects. */
  async answer(raw: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      this.#addCorsHeaders(raw, response);
      if (raw.method === 'OPTIONS') return void response.writeHead(204).end();
      const request = this.#read(raw);
      for (const handler of this.#handlers) {
        const answering = handler(request, response);
        if (answering) return await answering;
      }
      answerText(response, 404, 'a stream is at /APP/NAME.m3u8 or /APP/NAME.flv');
    } catch (error) {
      if (!(error instanceof Refusal)) this.#log.error({ error }, 'an HTTP request failed');
      answerError(response, toError(error));
    }
  }

  #upgrade(raw: IncomingMessage, socket: Duplex, head: Buffer): void {
    socket.on('error', () => socket.destroy());
    const refuse = (status: string) =>
      socket.end(`HTTP/1.1 ${status}\r\nconnection: close\r\n\r\n`, () => socket.destroy());
    try {
      const request = this.#read(raw);
      if (!this.#upgradeHandlers.some((handler) => handler(request, socket, head))) refuse('404 Not Found');
    } catch {
      refuse('400 Bad Request');
    }
  }

  #read(raw: IncomingMessage): HttpRequest {
    if (this.#clusterSockets.has(raw.socket) && !raw.url?.startsWith('/.')) throw new Refusal('this port is for RTMPS');
    // Not `new URL`, which would resolve ".." where a path must be refused for it.
    const [, path = '', query = ''] = /^\/?([^?]*)\??(.*)$/s.exec(raw.url ?? '') ?? [];
    try {
      return {
        raw,
        path: decodeURIComponent(path),
        query: new URLSearchParams(query),
        address: clientAddressOf(raw, this.#trustedProxies),
      };
    } catch {
      throw new Refusal('the path is not valid percent-encoded UTF-8', { reason: 'invalid' });
    }
  }

  #addCorsHeaders({ headers: { origin }, method }: IncomingMessage, response: ServerResponse): void {
    if (this.allowsOrigin('*')) {
      response.setHeader('access-control-allow-origin', '*');
    } else {
      response.setHeader('vary', 'origin');
      if (origin && this.allowsOrigin(origin)) response.setHeader('access-control-allow-origin', origin);
    }
    if (method !== 'OPTIONS') return;
    response.setHeader('access-control-allow-headers', '*').setHeader('access-control-max-age', 86_400);
  }
}
