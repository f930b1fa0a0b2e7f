/** The two requests that a viewer makes again and again: what each waits for, and how it is answered. */
import type { Viewer } from '@headwater/hub';
import { textAnswer } from '../../http/answers.ts';
import type { Exchange } from '../../http/exchange.ts';
import type { Head, PreparedAnswer } from '../../http/prepared-answer.ts';
import type { SharedStream, ViewerCheck } from '../../protocol.ts';
import { NOT_LIVE } from './entry.ts';
import type { Fetch, HlsStream } from './hls-stream.ts';
import type { Lookalikes, Watcher } from './sessions.ts';
import { type Directives, type PlaylistForm, playlistHead } from './shared-answers.ts';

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

interface Pass {
  readonly check: ViewerCheck;
  readonly stream: SharedStream;
  /** The viewer that the request names, if it has a session here. */
  readonly watcher: Watcher | undefined;
}
export type PlaylistPass = Pass & { readonly form: PlaylistForm };
export type FilePass = Pass & {
  readonly lookalikes: Lookalikes | undefined;
  readonly countStray: ((bytes: number) => void) | undefined;
};

/** A request for the media playlist. */
export class Reload implements Fetch {
  readonly exchange: Exchange;
  readonly #pass: PlaylistPass;
  readonly #directives: Directives;

  constructor(pass: PlaylistPass, directives: Directives, exchange: Exchange) {
    this.exchange = exchange;
    this.#pass = pass;
    this.#directives = directives;
  }

  /** Even a number that is far ahead waits: another node may have been first to see a new publish. */
  isReady(hls: HlsStream): boolean {
    return hls.answers.reloadState(this.#directives) === 'ready';
  }

  answer(hls: HlsStream): void {
    this.exchange.send(this.#answerFrom(hls));
  }

  #answerFrom(hls: HlsStream): PreparedAnswer {
    const { form } = this.#pass;
    const playlist = hls.answers.playlist(form, this.#directives.isDelta);
    // Players give up at a 404, and this node may only have missed a publisher that is about to return.
    if (!playlist) return textAnswer(503, hls.muxer.problem ?? NOT_LIVE);
    const state = hls.answers.reloadState(this.#directives);
    if (state === 'tooFar' && hls.isLive) return TOO_FAR;
    // After a wait in vain the playlist as it is keeps a player asking, where errors would soon stop it.
    const head = state === 'ready' ? headFor(this.#pass, this.#directives, hls) : PLAYLIST_HEADS.unshared;
    return playlist.answer(head, form.credentials);
  }
}

function headFor({ check, form }: PlaylistPass, { mediaSequence }: Directives, { hasEnded }: HlsStream): Head {
  const isItsOwn = form.view.omitsDates || form.view.isForFfmpeg || (form.isScript && hasEnded);
  if (isItsOwn || !check.isPublic) return PLAYLIST_HEADS.unshared;
  if (mediaSequence === undefined) return PLAYLIST_HEADS.plain;
  return form.isScript ? PLAYLIST_HEADS.blockingInPage : PLAYLIST_HEADS.blocking;
}

/** A request for an init section, a part or a segment. */
export class FileFetch implements Fetch {
  readonly exchange: Exchange;
  readonly #pass: FilePass;
  readonly #name: string;
  readonly #viewer: Viewer | undefined;
  readonly #sent: { bytes: number };

  /** What it sends is counted for `viewer`, and in `sent`. */
  constructor(pass: FilePass, name: string, viewer: Viewer | undefined, exchange: Exchange, sent: { bytes: number }) {
    this.exchange = exchange;
    this.#pass = pass;
    this.#name = name;
    this.#viewer = viewer;
    this.#sent = sent;
  }

  isReady({ answers }: HlsStream): boolean {
    const { state } = answers.file(this.#name);
    return state === 'ready' || state === 'gone';
  }

  answer({ answers }: HlsStream): void {
    const { exchange } = this;
    const file = answers.file(this.#name);
    if (file.state !== 'ready') {
      exchange.send(NO_SUCH_FILE);
      return;
    }
    const bytes = exchange.send((this.#pass.check.isPublic ? file.public : file.private).within(exchange.client.range));
    this.#sent.bytes += bytes;
    if (this.#viewer?.closed === false) this.#viewer.addFetchedBytes(bytes);
    else this.#pass.countStray?.(bytes);
  }
}
