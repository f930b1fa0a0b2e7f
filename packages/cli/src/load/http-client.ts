import { LimitError } from '@headwater/media';
import { Http1Connection, Http2Connection, type HttpConnection, isSecure, isWebSocket } from './http-connections.ts';
import type { ResponseHead } from './response-reader.ts';
import type { ClientOptions } from './sockets.ts';

const REDIRECTS = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 5;
/** Playlists and segments may be on different servers. */
const MAX_CONNECTIONS = 4;
const MAX_TEXT_BYTES = 4 * 1024 * 1024;
const MAX_REASON_CHARACTERS = 200;

export class HttpStatusError extends Error {
  readonly status: number;

  constructor(status: number, reason: string) {
    super(`HTTP ${status}${reason && `: ${reason}`}`);
    this.status = status;
  }
}

/** What one viewer has of HTTP: connections of its own, kept alive as a player's are. */
export class HttpClient {
  readonly #options: ClientOptions;
  readonly #connections = new Map<string, HttpConnection>();
  #current: HttpConnection | undefined;

  constructor(options: ClientOptions) {
    this.#options = options;
  }

  /** Follows redirects, and resolves with the last address at the end of its body. `onBody` is lent its bytes. */
  async get(first: URL, onBody: (bytes: Buffer) => void): Promise<URL> {
    let url = first;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const location = await this.#request(url, onBody);
      if (location === undefined) return url;
      url = resolve(location, url);
    }
    throw new Error(`over ${MAX_REDIRECTS} redirects`);
  }

  async getText(first: URL): Promise<{ url: URL; text: string }> {
    const pieces: Buffer[] = [];
    let length = 0;
    const url = await this.get(first, (bytes) => {
      length += bytes.length;
      if (length > MAX_TEXT_BYTES) throw new LimitError(`a playlist is over ${MAX_TEXT_BYTES} bytes`);
      pieces.push(Buffer.from(bytes));
    });
    return { url, text: Buffer.concat(pieces).toString() };
  }

  /** Writes to the WebSocket that `get` is reading. */
  write(bytes: Buffer): void {
    this.#current?.write?.(bytes);
  }

  close(): void {
    for (const connection of this.#connections.values()) connection.close();
    this.#connections.clear();
  }

  /** Gives the location if the answer is a redirect. */
  async #request(url: URL, onBody: (bytes: Buffer) => void): Promise<string | undefined> {
    const kept = this.#connections.get(url.origin);
    const connection = kept?.isOpen ? kept : this.#open(url);
    const wanted = isWebSocket(url) ? 101 : 200;
    let head: ResponseHead | undefined;
    let refusal = '';
    this.#current = connection;
    try {
      await connection.get(url, {
        onHead: (given) => {
          head = given;
        },
        onBody: (bytes) => {
          if (head?.status !== wanted) refusal ||= bytes.toString('utf8', 0, 4096);
          else if (this.#options.http2 && !isSecure(url)) throw new Error('--http2 needs an https:// address');
          else onBody(bytes);
        },
      });
    } catch (error) {
      if (head || connection !== kept) throw error;
      // A server may close an idle connection just as a request sets out. Players ask again, on a new one.
      connection.close();
      return this.#request(url, onBody);
    }
    const { status = 0, headers = {} } = head ?? {};
    if (status === wanted) return undefined;
    if (REDIRECTS.includes(status) && typeof headers.location === 'string') return headers.location;
    throw new HttpStatusError(
      status,
      /^text\/plain/.test(String(headers['content-type'])) ? reasonIn(refusal, url) : '',
    );
  }

  #open(url: URL): HttpConnection {
    if (this.#connections.size >= MAX_CONNECTIONS) this.close();
    const { http2, secureContext } = this.#options;
    const connection = new (http2 && isSecure(url) ? Http2Connection : Http1Connection)(url, secureContext);
    this.#connections.set(url.origin, connection);
    return connection;
  }
}

/** Resolves what a redirect or a playlist refers to. A WebSocket stays one, though redirects name `http` addresses. */
export function resolve(reference: string, base: URL): URL {
  const url = new URL(reference, base);
  if (!/^(http|ws)s?:$/.test(url.protocol)) throw new Error('the server refers to an address that is not HTTP');
  if (isWebSocket(url) !== isWebSocket(base))
    url.protocol = (isWebSocket(base) ? 'ws' : 'http') + (isSecure(url) ? 's' : '');
  return url;
}

/** A server may quote the request, and its query may hold a token. */
function reasonIn(body: string, url: URL): string {
  const values = [...url.searchParams.values()].filter((value) => value.length >= 6);
  const secrets = [...values, ...values.map(encodeURIComponent)];
  const text = secrets.reduce((rest, secret) => rest.replaceAll(secret, '…'), body);
  return text.trim().replace(/\n.*/s, '').slice(0, MAX_REASON_CHARACTERS);
}
