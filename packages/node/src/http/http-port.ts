import { createServer, type Server as HttpServer, IncomingMessage, type ServerResponse } from 'node:http';
import type { IncomingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { Refusal, type SessionHost, toError } from '@headwater/hub';
import { LimitError } from '@headwater/media';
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
import { answerError, answerText, httpStatusFor, textAnswer } from './answers.ts';
import { clientOf, type Exchange, type ExchangeHandler, type PortServices, parseUrl } from './exchange.ts';
import { takeHttp2Stream } from './http2-exchange.ts';
import { NodeExchange } from './node-exchange.ts';
import { QuickConnections } from './quick-connections.ts';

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
  /** For answers that are whole and shared, which cost far less this way. */
  handleExchange(handler: ExchangeHandler): void;
  handleUpgrade(handler: UpgradeHandler): void;
  /** Takes a connection from the port for links, on which only the cluster's own paths are served: those that start with a dot. */
  acceptFromCluster(socket: Duplex): void;
  /** Whether a page from this origin may play. */
  allowsOrigin(origin: string): boolean;
  /** Where clients reach the port, once it is open. */
  baseUrl(): Promise<string>;
}

/** Balancers keep idle connections for a minute, and must be the ones to close them. */
export const IDLE_MS = 65_000;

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
  readonly #exchangeHandlers: ExchangeHandler[] = [];
  readonly #sessions: SessionHost;
  readonly #services: PortServices;
  readonly #quick: QuickConnections;
  /** The listener with which Node starts to read a connection. */
  readonly #giveToNode: (socket: Duplex) => void;
  #listening: Promise<number> | undefined;

  constructor(sessions: SessionHost, settings: Settings, log: Logger) {
    this.#sessions = sessions;
    this.#settings = settings;
    this.#log = log;
    this.#trustedProxies = new AddressList(settings.trustedProxies);
    const { setupMs, viewerStallMs } = settings.limits;
    const timeouts = { headersTimeout: setupMs, requestTimeout: 3 * setupMs, connectionsCheckingInterval: 1000 };
    this.#http = createServer(
      { ...timeouts, ...tcpOptions, keepAliveTimeout: IDLE_MS, IncomingMessage: WebSocketOnlyRequest },
      (raw, response) => void this.answer(raw, response),
    );
    this.#http.on('upgrade', (raw, socket, head) => this.#upgrade(raw, socket, head));
    this.#giveToNode = (this.#http.listeners('connection')[0] as (socket: Duplex) => void).bind(this.#http);
    this.#http.removeAllListeners('connection').on('connection', (socket) => this.accept(socket));
    this.#services = {
      limits: { setupMs, idleMs: IDLE_MS, stallMs: viewerStallMs },
      clientOf: (headers, socket) => clientOf(headers, clientAddressOf({ headers, socket }, this.#trustedProxies)),
      corsHeadersFor: (origin) => this.#corsHeadersFor(origin),
      dispatch: (exchange) => this.#dispatch(exchange),
      answerTo: (error) => {
        this.#logUnexpected(error);
        const { status, text } = httpStatusFor(toError(error));
        return textAnswer(status, text);
      },
    };
    this.#quick = new QuickConnections(this.#services, (socket, unread) => {
      this.#giveToNode(socket);
      socket.emit('data', unread);
    });
    acceptProxyProtocol(this.#http, settings, log);
  }

  handle(handler: HttpHandler): void {
    this.#handlers.push(handler);
  }

  handleExchange(handler: ExchangeHandler): void {
    this.#exchangeHandlers.push(handler);
  }

  handleUpgrade(handler: UpgradeHandler): void {
    this.#upgradeHandlers.push(handler);
  }

  /** Takes an HTTP/1.1 connection, perhaps one that another port has decrypted, and counts it against the limit. */
  accept(socket: Duplex): void {
    try {
      socket.once('close', this.#sessions.reserveConnection());
    } catch (error) {
      const address = (socket as Partial<Socket>).remoteAddress ?? 'unknown';
      this.#sessions.reportError(toError(error), { address, protocol: 'http' });
      socket.destroy();
      return;
    }
    if (socket instanceof Socket && !this.#clusterSockets.has(socket)) this.#quick.accept(socket);
    else this.#giveToNode(socket);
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
    this.#quick.close();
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

  takeStream(stream: ServerHttp2Stream, headers: IncomingHttpHeaders): boolean {
    return takeHttp2Stream(stream, headers, this.#services);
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
      const exchange = new NodeExchange(raw, response, clientOf(raw.headers, request.address), this.#services);
      if (this.#dispatch(exchange)) return;
      answerText(response, 404, 'a stream is at /APP/NAME.m3u8 or /APP/NAME.flv');
    } catch (error) {
      this.#logUnexpected(error);
      answerError(response, toError(error));
    }
  }

  #logUnexpected(error: unknown): void {
    if (!(error instanceof Refusal || error instanceof LimitError))
      this.#log.error({ error }, 'an HTTP request failed');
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
    const { path, query } = parseUrl(raw.url ?? '');
    return { raw, path, query, address: clientAddressOf(raw, this.#trustedProxies) };
  }

  #dispatch(exchange: Exchange): boolean {
    try {
      for (const handler of this.#exchangeHandlers) if (handler(exchange)) return true;
      return false;
    } catch (error) {
      exchange.fail(error);
      return true;
    }
  }

  #addCorsHeaders({ headers: { origin }, method }: IncomingMessage, response: ServerResponse): void {
    for (const [name, value] of this.#corsHeadersFor(origin)) response.setHeader(name, value);
    if (method !== 'OPTIONS') return;
    response.setHeader('access-control-allow-headers', '*').setHeader('access-control-max-age', 86_400);
  }

  #corsHeadersFor(origin: string | undefined): [string, string][] {
    if (this.allowsOrigin('*')) return [['access-control-allow-origin', '*']];
    const vary: [string, string] = ['vary', 'origin'];
    return origin && this.allowsOrigin(origin) ? [vary, ['access-control-allow-origin', origin]] : [vary];
  }
}
