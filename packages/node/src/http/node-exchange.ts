import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Client, Exchange, PortServices } from './exchange.ts';
import { type PreparedAnswer, writeInPieces } from './prepared-answer.ts';

/** An exchange through `node:http`, or through `node:http2` in its likeness. */
export class NodeExchange implements Exchange {
  readonly method: string;
  readonly url: string;
  readonly client: Client;
  isAbandoned = false;
  onAbandoned: (() => void) | undefined;
  readonly #response: ServerResponse;
  readonly #port: PortServices;

  constructor(raw: IncomingMessage, response: ServerResponse, client: Client, port: PortServices) {
    this.method = raw.method ?? '';
    this.url = raw.url ?? '';
    this.client = client;
    this.#response = response;
    this.#port = port;
    response.on('close', () => {
      this.isAbandoned = true;
      this.onAbandoned?.();
    });
  }

  closeAfterwards(): void {
    // HTTP/2 has no such header. Its port tells all clients at once.
    if (this.#response.req.httpVersionMajor === 1) this.#response.setHeader('connection', 'close');
  }

  send({ head, body, bodyBytes }: PreparedAnswer): number {
    const response = this.#response;
    this.onAbandoned = undefined;
    if (this.isAbandoned) return 0;
    response.setHeader('content-length', bodyBytes);
    response.writeHead(head.status, head.headers);
    // A client that does not read would keep segments in memory long after the window has let them go.
    response.setTimeout(this.#port.limits.stallMs, () => response.destroy());
    if (this.method === 'HEAD') {
      response.end();
      return 0;
    }
    writeInPieces(response, body, { ends: true });
    return bodyBytes;
  }

  fail(error: unknown): void {
    const answer = this.#port.answerTo(error);
    if (this.#response.headersSent) this.#response.destroy();
    else this.send(answer);
  }
}
