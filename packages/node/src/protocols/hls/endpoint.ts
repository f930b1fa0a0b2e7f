import { LimitError } from '@headwater/media';
import { observe } from '@headwater/runtime';
import { textAnswer } from '../../http/answers.ts';
import type { Exchange } from '../../http/exchange.ts';
import type { ProtocolHost, SharedStream } from '../../protocol.ts';
import { directivesOf, formOf, type HlsRequest, requestOf } from './addresses.ts';
import { Entry } from './entry.ts';
import { FileFetch, type FilePass, type PlaylistPass, Reload } from './fetches.ts';
import { HlsStreamCache } from './hls-stream-cache.ts';
import { Passes } from './passes.ts';
import { StartPacer } from './players.ts';
import { HlsSessions } from './sessions.ts';
import type { Directives } from './shared-answers.ts';

const WRONG_METHOD = textAnswer(405, 'HLS is fetched with GET', { allow: 'GET, HEAD, OPTIONS' });

/**
 * Answers HLS requests. A viewer's first of each kind is checked in full and earns a pass; the rest are answered with
 * no promise, and with bytes that are made once. No object is spread on their way: that leaves garbage in V8's old generation.
 */
export class Endpoint {
  readonly #node: ProtocolHost;
  readonly #streams: HlsStreamCache;
  readonly #sessions: HlsSessions;
  readonly #entry: Entry;
  readonly #pacer = new StartPacer();
  readonly #passes = new Passes<PlaylistPass | FilePass>((pass, filling, exchange) => {
    if ('form' in pass) this.#playlist(pass, this.#directivesIn(filling), exchange);
    else this.#file(pass, filling, exchange);
  });
  /** The viewers of a stream all wait for the same part, so most requests have the directives of the one before. */
  #lastDirectives = { text: '', parsed: directivesOf(new URLSearchParams()) };
  /** Minus zero is a float from the start. V8 throws away the compiled code around an integer that outgrows 31 bits. */
  readonly #sent = { bytes: -0 };

  constructor(node: ProtocolHost) {
    this.#node = node;
    this.#streams = new HlsStreamCache(node);
    this.#sessions = new HlsSessions(node);
    this.#entry = new Entry(node, this.#streams, this.#sessions);
    const help = 'HLS media sent, whether or not it could be put down to a viewer.';
    observe(node.metrics, { name: 'hls_sent_bytes_total', help }, () => this.#sent.bytes);
  }

  /** False if the request is not for HLS. */
  take(exchange: Exchange): boolean {
    const isFetch = exchange.method === 'GET' || exchange.method === 'HEAD';
    const { draining } = this.#node;
    try {
      if (isFetch && !draining && this.#passes.answer(exchange)) return true;
    } catch (error) {
      this.#fail(exchange, error);
      return true;
    }

    const request = requestOf(exchange);
    if (!request) return false;
    // The player's next connection may then be given to another node.
    if (draining) exchange.closeAfterwards();
    if (!isFetch) {
      exchange.send(WRONG_METHOD);
    } else if (request.kind === 'entry') {
      // The end of its session has reported any error.
      const answering = this.#entry.answerTo(request, exchange);
      answering.then(exchange.send.bind(exchange), (error) => exchange.fail(error));
    } else {
      this.#checkAndAnswer(request, exchange).catch((error) => this.#fail(exchange, error));
    }
    return true;
  }

  #directivesIn(text: string): Directives {
    if (text !== this.#lastDirectives.text)
      this.#lastDirectives = { text, parsed: directivesOf(new URLSearchParams(text)) };
    return this.#lastDirectives.parsed;
  }

  async #checkAndAnswer(request: HlsRequest, exchange: Exchange): Promise<void> {
    const { path, query, client } = request;
    const check = await this.#node.checkViewer({ path, query, address: client.address });
    if (request.kind === 'playlist') {
      const directives = directivesOf(query);
      const { stream, watcher } = await this.#sessions.resume(request, check);
      const pass = { check, stream, watcher, form: formOf(request, check) };
      if (watcher && pass.form.view.omitsDates) this.#pacer.add(watcher.viewer);
      if (watcher) this.#passes.keep(request, pass, watcher.viewer);
      return this.#playlist(pass, directives, exchange);
    }
    const { stream, watcher } = check.stream ? { stream: check.stream } : await this.#sessions.resume(request, check);
    const lookalikes = watcher ? undefined : this.#sessions.lookalikesOf(request);
    const viewer = watcher?.viewer ?? lookalikes?.latest;
    const countStray = viewer ? undefined : this.#sessions.strayCounterFor(request);
    const pass = { check, stream, watcher, lookalikes, countStray };
    if (viewer) this.#passes.keep(request, pass, viewer);
    this.#file(pass, request.name, exchange);
  }

  #playlist(pass: PlaylistPass, directives: Directives, exchange: Exchange): void {
    pass.watcher?.noteRequest();
    this.#streams.when(pass.stream, new Reload(pass, directives, exchange));
  }

  #file(pass: FilePass, name: string, exchange: Exchange): void {
    pass.watcher?.noteRequest();
    const viewer = pass.watcher?.viewer ?? pass.lookalikes?.latest;
    const fetch = new FileFetch(pass, name, viewer, exchange, this.#sent);
    const hold = viewer && this.#pacer.hold(viewer, name);
    if (hold) void this.#fileAfter(hold, pass.stream, fetch);
    else this.#streams.when(pass.stream, fetch);
  }

  #fileAfter(hold: Promise<void>, stream: SharedStream, fetch: FileFetch): Promise<void> {
    return hold.then(() => this.#streams.when(stream, fetch)).catch((error) => this.#fail(fetch.exchange, error));
  }

  #fail(exchange: Exchange, error: unknown): void {
    if (error instanceof LimitError)
      this.#node.reportError(error, { address: exchange.client.address, protocol: 'hls' });
    exchange.fail(error);
  }
}
