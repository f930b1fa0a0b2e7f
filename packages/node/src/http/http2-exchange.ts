import type { Http2Session, IncomingHttpHeaders, OutgoingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import type { Client, Exchange, PortServices } from './exchange.ts';
import { type PreparedAnswer, writeInPieces } from './prepared-answer.ts';

/** All that a `Client` and the CORS headers are made from. */
const READ = ['user-agent', 'origin', 'sec-fetch-dest', 'range', 'if-range', 'accept-encoding', 'x-forwarded-for'];

interface Caller {
  readonly asked: IncomingHttpHeaders;
  readonly client: Client;
  readonly cors: OutgoingHttpHeaders;
}

/** Who made each connection's last request. A player's next is from the same. */
const callers = new WeakMap<Http2Session, Caller>();

function callerOf(session: Http2Session, asked: IncomingHttpHeaders, port: PortServices): Caller {
  const last = callers.get(session);
  if (last && READ.every((name) => asked[name] === last.asked[name])) return last;
  const client = port.clientOf(asked, session.socket);
  const caller = { asked, client, cors: Object.fromEntries(port.corsHeadersFor(client.origin)) };
  callers.set(session, caller);
  return caller;
}

/** Takes a usual GET straight from its stream. False if Node must make it a request and a response, which cost as much again. */
export function takeHttp2Stream(stream: ServerHttp2Stream, headers: IncomingHttpHeaders, port: PortServices): boolean {
  const url = headers[':path'];
  const { session } = stream;
  // A path that starts with a dot, or may do so once it is decoded, is the cluster's own.
  if (headers[':method'] !== 'GET' || !stream.endAfterHeaders || !session || !url || !/^\/[^.%]/.test(url))
    return false;
  const exchange = new Http2Exchange(stream, url, callerOf(session, headers, port), port);
  if (!port.dispatch(exchange)) return false;
  stream.on('error', ignore).on('close', () => exchange.abandon());
  return true;
}

/** The stream closes next. */
function ignore(): void {}

class Http2Exchange implements Exchange {
  readonly method = 'GET';
  readonly url: string;
  readonly client: Client;
  isAbandoned = false;
  onAbandoned: (() => void) | undefined;
  readonly #stream: ServerHttp2Stream;
  readonly #cors: OutgoingHttpHeaders;
  readonly #port: PortServices;

  constructor(stream: ServerHttp2Stream, url: string, { client, cors }: Caller, port: PortServices) {
    this.url = url;
    this.client = client;
    this.#stream = stream;
    this.#cors = cors;
    this.#port = port;
  }

  abandon(): void {
    this.isAbandoned = true;
    this.onAbandoned?.();
  }

  /** A draining port tells all its clients at once, with GOAWAY. */
  closeAfterwards(): void {}

  send({ head, body, bodyBytes }: PreparedAnswer): number {
    const stream = this.#stream;
    this.onAbandoned = undefined;
    if (stream.destroyed || stream.closed) return 0;
    stream.respond(Object.assign({ ':status': head.status, 'content-length': bodyBytes }, this.#cors, head.headers));
    // A client that does not read would keep segments in memory long after the window has let them go.
    stream.setTimeout(this.#port.limits.stallMs, () => stream.destroy(new Error('the client takes nothing')));
    writeInPieces(stream, body, { ends: true });
    return bodyBytes;
  }

  fail(error: unknown): void {
    const answer = this.#port.answerTo(error);
    if (this.#stream.headersSent) this.#stream.destroy(new Error('the response was cut off'));
    else this.send(answer);
  }
}
