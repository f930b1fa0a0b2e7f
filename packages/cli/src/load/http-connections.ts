/** One viewer's connection to one server, by either version of HTTP. It carries one request at a time. */
import { randomBytes } from 'node:crypto';
import { type ClientHttp2Session, connect } from 'node:http2';
import type { Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { toError } from '@headwater/hub';
import { type ResponseListener, ResponseReader } from './response-reader.ts';
import { openSocket } from './sockets.ts';

export interface HttpConnection {
  readonly isOpen: boolean;
  /** Resolves at the end of the body. Whatever `onBody` throws closes the connection, and rejects this. */
  get(url: URL, listener: ResponseListener): Promise<void>;
  /** For a WebSocket. */
  write?(bytes: Buffer): void;
  close(): void;
}

/** Longer than a server holds a blocking reload, or an entry while a stream starts. */
export const SILENCE_MS = 30_000;
const USER_AGENT = 'headwater-load';
/** Chromium's windows. With the default of 64 KiB, the round trip would set the speed. */
const WINDOW_BYTES = { stream: 6 * 1024 * 1024, session: 15 * 1024 * 1024 };
const MAX_UNSENT_BYTES = 64 * 1024;

const silence = () => new Error(`the server sent nothing for ${SILENCE_MS} ms`);
const cutOff = () => new Error('the server closed the connection');

export const isSecure = ({ protocol }: URL) => protocol === 'https:' || protocol === 'wss:';
export const isWebSocket = ({ protocol }: URL) => protocol === 'ws:' || protocol === 'wss:';

export class Http1Connection implements HttpConnection {
  readonly #socket: Socket;
  #request: { reader: ResponseReader; resolve(): void; reject(error: Error): void } | undefined;

  constructor(url: URL, secureContext: SecureContext) {
    const port = Number(url.port || (isSecure(url) ? 443 : 80));
    const endpoint = { host: url.hostname, port, secureContext: isSecure(url) ? secureContext : undefined };
    this.#socket = openSocket(endpoint, (bytes) => this.#receive(bytes))
      .setTimeout(SILENCE_MS, () => this.#socket.destroy(silence()))
      .on('error', (error) => this.#request?.reject(error))
      .on('close', () =>
        this.#request?.reader.endsAtClose ? this.#request.resolve() : this.#request?.reject(cutOff()),
      );
  }

  get isOpen(): boolean {
    return this.#socket.writable;
  }

  get(url: URL, listener: ResponseListener): Promise<void> {
    const upgrade = isWebSocket(url)
      ? `Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: ${randomBytes(16).toString('base64')}\r\n`
      : '';
    this.#socket.write(
      `GET ${url.pathname}${url.search} HTTP/1.1\r\nHost: ${url.host}\r\nUser-Agent: ${USER_AGENT}\r\n${upgrade}\r\n`,
    );
    return new Promise((resolve, reject) => {
      this.#request = { reader: new ResponseReader(listener), resolve, reject };
    });
  }

  write(bytes: Buffer): void {
    if (this.#socket.writableLength < MAX_UNSENT_BYTES) this.#socket.write(bytes);
  }

  close(): void {
    this.#socket.destroy();
  }

  #receive(bytes: Buffer): void {
    const request = this.#request;
    try {
      if (request && !request.reader.push(bytes)) return;
      this.#request = undefined;
      if (!request?.reader.keepsAlive) this.close();
      request?.resolve();
    } catch (error) {
      this.#socket.destroy(toError(error));
    }
  }
}

export class Http2Connection implements HttpConnection {
  readonly #session: ClientHttp2Session;

  constructor(url: URL, secureContext: SecureContext) {
    const settings = { enablePush: false, initialWindowSize: WINDOW_BYTES.stream };
    const session = connect(url.origin, { secureContext, settings }, () => {
      if (session.alpnProtocol === 'h2') session.setLocalWindowSize(WINDOW_BYTES.session);
      else session.destroy(new Error('the server does not offer HTTP/2'));
    });
    session.setTimeout(SILENCE_MS, () => session.destroy(silence()));
    // The request in progress gets the error too.
    this.#session = session.on('error', () => {});
  }

  get isOpen(): boolean {
    return !this.#session.closed && !this.#session.destroyed;
  }

  get(url: URL, listener: ResponseListener): Promise<void> {
    return new Promise((resolve, reject) => {
      const stream = this.#session.request({ ':path': url.pathname + url.search, 'user-agent': USER_AGENT });
      let isAnswered = false;
      stream.on('response', (headers) => {
        isAnswered = true;
        listener.onHead({ status: headers[':status'] ?? 0, headers });
      });
      stream.on('data', (bytes: Buffer) => {
        try {
          listener.onBody(bytes);
        } catch (error) {
          this.#session.destroy(toError(error));
        }
      });
      stream.on('error', (error) => reject(error.cause ?? error));
      stream.on('close', () => (isAnswered && !stream.rstCode ? resolve() : reject(cutOff())));
    });
  }

  close(): void {
    this.#session.destroy();
  }
}
