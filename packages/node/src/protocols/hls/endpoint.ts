import { LimitError } from '@headwater/media';
import { observe } from '@headwater/runtime';
import { textAnswer } from '../../http/answers.ts';
import type { Exchange } from '../../http/exchange.ts';
import type { Head } from '../../http/prepared-answer.ts';
import type { ProtocolHost, SharedStream, ViewerCheck } from '../../protocol.ts';
import {
  type Directives,
  directivesOf,
  formOf,
  type Glance,
  glanceAt,
  type HlsRequest,
  requestOf,
} from './addresses.ts';
import { Entry, NOT_LIVE } from './entry.ts';
import type { HlsStream } from './hls-stream.ts';
import { HlsStreamCache } from './hls-stream-cache.ts';
import { Passes } from './passes.ts';
import { StartPacer } from './players.ts';
import { HlsSessions, type Lookalikes, type Watcher } from './sessions.ts';
import { type PlaylistForm, playlistHead } from './shared-answers.ts';

/**
 * The answer to a blocking reload has an address of its own, which players soon leave behind. But video.js asks for one
 * again while a playlist is growing, and would stall on its browser's copy.
 */
const PLAYLIST_HEADS = {
  blocking: playlistHead('public, max-age=6'),
  blockingInPage: playlistHead('public, max-age=0, s-maxage=6'),
  plain: playlistHead('public, max-age=1'),
  unshared: playlistHead('no-store'),
};
const NO_SUCH_FILE = textAnswer(404, 'the stream has no such segment, or no longer');
const TOO_FAR = textAnswer(400, '_HLS_msn is beyond the live edge');
const WRONG_METHOD = textAnswer(405, 'HLS is fetched with GET', { allow: 'GET, HEAD, OPTIONS' });

interface Pass {
  readonly check: ViewerCheck;
  readonly stream: SharedStream;
  /** The viewer that the request names, if it has a session here. */
  readonly watcher: Watcher | undefined;
}
type PlaylistPass = Pass & { readonly form: PlaylistForm };
type FilePass = Pass & {
  readonly lookalikes: Lookalikes | undefined;
  readonly countStray: ((bytes: number) => void) | undefined;
};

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
  readonly #playlistPasses = new Passes<PlaylistPass>();
  readonly #filePasses = new Passes<FilePass>();
  /** The viewers of a stream all wait for the same part, so most requests have the directives of the one before. */
  #lastDirectives = { text: '', parsed: directivesOf(new URLSearchParams()) };
  #sentBytes = 0;

  constructor(node: ProtocolHost) {
    this.#node = node;
    this.#streams = new HlsStreamCache(node);
    this.#sessions = new HlsSessions(node);
    this.#entry = new Entry(node, this.#streams, this.#sessions);
    const help = 'HLS media sent, whether or not it could be put down to a viewer.';
    observe(node.metrics, { name: 'hls_sent_bytes_total', help }, () => this.#sentBytes);
  }

  /** False if the request is not for HLS. */
  take(exchange: Exchange): boolean {
    const isFetch = exchange.method === 'GET' || exchange.method === 'HEAD';
    const { draining } = this.#node;
    const glance = isFetch && !draining ? glanceAt(exchange) : undefined;
    try {
      if (glance && this.#answerByPass(glance, exchange)) return true;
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
      this.#checkAndAnswer(request, glance?.key, exchange).catch((error) => this.#fail(exchange, error));
    }
    return true;
  }

  #answerByPass({ isFile, key, wanted }: Glance, exchange: Exchange): boolean {
    if (isFile) {
      const pass = this.#filePasses.get(key);
      if (pass) this.#file(pass, wanted, exchange);
      return pass !== undefined;
    }
    const pass = this.#playlistPasses.get(key);
    if (!pass) return false;
    if (wanted !== this.#lastDirectives.text) {
      this.#lastDirectives = { text: wanted, parsed: directivesOf(new URLSearchParams(wanted)) };
    }
    this.#playlist(pass, this.#lastDirectives.parsed, exchange);
    return true;
  }

  async #checkAndAnswer(request: HlsRequest, key: string | undefined, exchange: Exchange): Promise<void> {
    const { path, query, client } = request;
    const check = await this.#node.checkViewer({ path, query, address: client.address });
    if (request.kind === 'playlist') {
      const directives = directivesOf(query);
      const { stream, watcher } = await this.#sessions.resume(request, check);
      const pass = { check, stream, watcher, form: formOf(request, check) };
      if (watcher && pass.form.view.omitsDates) this.#pacer.add(watcher.viewer);
      if (watcher && key) this.#playlistPasses.keep(key, pass, watcher.viewer);
      return this.#playlist(pass, directives, exchange);
    }
    const { stream, watcher } = check.stream ? { stream: check.stream } : await this.#sessions.resume(request, check);
    const lookalikes = watcher ? undefined : this.#sessions.lookalikesOf(request);
    const viewer = watcher?.viewer ?? lookalikes?.latest;
    const countStray = viewer ? undefined : this.#sessions.strayCounterFor(request);
    const pass = { check, stream, watcher, lookalikes, countStray };
    if (viewer && key) this.#filePasses.keep(key, pass, viewer);
    this.#file(pass, request.name, exchange);
  }

  #playlist(pass: PlaylistPass, directives: Directives, exchange: Exchange): void {
    pass.watcher?.noteRequest();
    const stateOf = ({ muxer }: HlsStream) => muxer.reloadState(directives.mediaSequence, directives.part);
    // Even a number that is far ahead waits: another node may have been first to see a new publish.
    const isReady = (hls: HlsStream) => stateOf(hls) === 'ready';
    this.#streams.when(pass.stream, exchange, isReady, (hls) => {
      const playlist = hls.answers.playlist(pass.form, directives.isDelta);
      // Players give up at a 404, and this node may only have missed a publisher that is about to return.
      if (!playlist) return exchange.send(textAnswer(503, hls.muxer.problem ?? NOT_LIVE));
      const state = stateOf(hls);
      if (state === 'tooFar' && hls.isLive) return exchange.send(TOO_FAR);
      // After a wait in vain the playlist as it is keeps a player asking, where errors would soon stop it.
      const head = state === 'ready' ? headFor(pass, directives, hls) : PLAYLIST_HEADS.unshared;
      return exchange.send(playlist.answer(head, pass.form.credentials));
    });
  }

  #file(pass: FilePass, name: string, exchange: Exchange): void {
    pass.watcher?.noteRequest();
    const viewer = pass.watcher?.viewer ?? pass.lookalikes?.latest;
    const isSettled = ({ answers }: HlsStream) => {
      const { state } = answers.file(name);
      return state === 'ready' || state === 'gone';
    };
    const send = ({ answers }: HlsStream) => {
      const file = answers.file(name);
      if (file.state !== 'ready') return void exchange.send(NO_SUCH_FILE);
      const bytes = exchange.send((pass.check.isPublic ? file.public : file.private).within(exchange.client.range));
      this.#sentBytes += bytes;
      if (viewer?.closed === false) viewer.addFetchedBytes(bytes);
      else pass.countStray?.(bytes);
    };
    const hold = viewer && this.#pacer.hold(viewer, name);
    if (!hold) this.#streams.when(pass.stream, exchange, isSettled, send);
    else
      hold
        .then(() => this.#streams.when(pass.stream, exchange, isSettled, send))
        .catch((error) => this.#fail(exchange, error));
  }

  #fail(exchange: Exchange, error: unknown): void {
    if (error instanceof LimitError)
      this.#node.reportError(error, { address: exchange.client.address, protocol: 'hls' });
    exchange.fail(error);
  }
}

function headFor({ check, form }: PlaylistPass, { mediaSequence }: Directives, { hasEnded }: HlsStream): Head {
  const isItsOwn = form.view.omitsDates || form.view.isForFfmpeg || (form.isScript && hasEnded);
  if (isItsOwn || !check.isPublic) return PLAYLIST_HEADS.unshared;
  if (mediaSequence === undefined) return PLAYLIST_HEADS.plain;
  return form.isScript ? PLAYLIST_HEADS.blockingInPage : PLAYLIST_HEADS.blocking;
}
