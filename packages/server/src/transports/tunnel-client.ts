import { once } from 'node:events';
import { Agent, type IncomingMessage, request } from 'node:http';
import type { Duplex } from 'node:stream';
import { toError } from '@headwater/hub';
import { ProtocolError } from '@headwater/media';
import { TunnelSocket } from './tunnel-socket.ts';

const MIN_POLL_MS = 5;
const MAX_POLL_MS = 200;
const MAX_ID_BYTES = 128;
const NO_DATA = Buffer.of(0);

/** The client's end of an RTMPT tunnel: one request at a time, on a connection that is opened again if need be. */
export class TunnelClient extends TunnelSocket {
  readonly #authority: string;
  readonly #agent = new Agent({ keepAlive: true, maxSockets: 1 });
  readonly #abort = new AbortController();
  #id = '';
  #sequence = 0;

  constructor(authority: string, connect: (signal: AbortSignal) => Promise<Duplex>) {
    super();
    this.#authority = authority;
    Object.assign(this.#agent, {
      createConnection: (_options: unknown, done: (error: Error | null, socket?: Duplex) => void) => {
        connect(this.#abort.signal).then((socket) => done(null, socket), done);
      },
    });
    this.once('close', () => {
      this.#abort.abort();
      this.#agent.destroy();
    });
  }

  async open(): Promise<void> {
    const response = await this.#post('/open/1', NO_DATA);
    if (response.statusCode !== 200) throw new Error(`the server refused a tunnel with HTTP ${response.statusCode}`);
    let text = '';
    for await (const bytes of response) {
      text += bytes;
      if (text.length > MAX_ID_BYTES) break;
    }
    this.#id = text.trimEnd();
    if (text.length > MAX_ID_BYTES || !/^[!-~]+$/.test(this.#id)) {
      throw new ProtocolError('the answer to /open is not the id of an RTMPT tunnel');
    }
    this.#poll().catch((error) => this.destroy(toError(error)));
  }

  async #poll(): Promise<void> {
    let delayMs = 0;
    while (!this.destroyed) {
      const output = Buffer.concat(this.collect());
      if (output.length === 0 && this.writableEnded) {
        (await this.#command('close', NO_DATA)).resume();
        break;
      }
      const response = await (output.length > 0 ? this.#command('send', output) : this.#command('idle', NO_DATA));
      // A server answers 404 once it has closed the tunnel.
      if (response.statusCode === 404) break;
      if (response.statusCode !== 200) throw new Error(`the RTMPT tunnel failed with HTTP ${response.statusCode}`);
      const busy = (await this.#receive(response)) || output.length > 0;
      delayMs = busy ? 0 : Math.min(MAX_POLL_MS, Math.max(MIN_POLL_MS, delayMs * 2));
      if (delayMs > 0) await this.waitForOutput(delayMs);
    }
    this.endInput();
  }

  /** Returns whether there were RTMP bytes behind the first byte, which only suggests a delay. */
  async #receive(response: IncomingMessage): Promise<boolean> {
    let count = 0;
    for await (const bytes of response as AsyncIterable<Buffer>) {
      await this.feed(count === 0 ? bytes.subarray(1) : bytes);
      count += bytes.length;
    }
    return count > 1;
  }

  #command(name: string, body: Buffer): Promise<IncomingMessage> {
    return this.#post(`/${name}/${this.#id}/${this.#sequence++}`, body);
  }

  async #post(path: string, body: Buffer): Promise<IncomingMessage> {
    const headers = {
      Host: this.#authority,
      'Content-Type': 'application/x-fcs',
      'Content-Length': body.length,
      'User-Agent': 'Shockwave Flash',
      'Cache-Control': 'no-cache',
    };
    const post = request({ agent: this.#agent, method: 'POST', path, headers });
    // An error after the response has begun is also emitted by the response, and is handled there.
    post.on('error', () => {}).end(body);
    const [response] = await once(post, 'response');
    return response;
  }
}
