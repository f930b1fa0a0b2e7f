import type { ServerResponse } from 'node:http';
import { LimitError } from '@headwater/media';
import { Counter } from '@headwater/runtime';
import { checkPath, Refusal, toError } from '@headwater/server';
import type { NodeContext } from '../context.ts';
import { answerError, answerText } from '../http/answers.ts';
import type { HttpRequest } from '../http/http-port.ts';
import { fileUris, playlistUri, reloadOf, type Target } from './addresses.ts';
import type { Packaging } from './packaging.ts';
import { Packagings } from './packagings.ts';
import { type Content, playlistContent, send } from './send.ts';
import { Viewers } from './viewers.ts';

/** A file never changes, but is of use only while it is near the live edge. */
const FILE_AGE = 'max-age=3600, immutable';
/** The answer to a blocking reload has an address of its own, which players soon leave behind. */
const PLAYLIST_AGE = { blocking: 'max-age=6', plain: 'max-age=1' };
const NOT_LIVE = 'the stream is not live';

function whyUnplayable({ packager, isLive }: Packaging): { status: number; reason: string } {
  if (!isLive) return { status: 404, reason: NOT_LIVE };
  if (packager.problem) return { status: 415, reason: packager.problem };
  return { status: 503, reason: 'the stream has no whole segment yet; try again' };
}

/** Answers HLS requests. */
export class Endpoint {
  readonly #node: NodeContext;
  readonly #packagings: Packagings;
  readonly #viewers: Viewers;
  readonly #sentBytes: Counter;

  constructor(node: NodeContext) {
    this.#node = node;
    this.#packagings = new Packagings(node);
    this.#viewers = new Viewers(node);
    this.#sentBytes = new Counter({
      name: 'headwater_hls_sent_bytes_total',
      help: 'HLS media sent, whether or not it could be put down to a viewer.',
      registers: [node.metrics],
    });
  }

  async answer(target: Target, request: HttpRequest, response: ServerResponse): Promise<void> {
    const { access, settings, server, draining } = this.#node;
    const { path } = target;
    const { address, query, raw } = request;
    if (raw.method !== 'GET' && raw.method !== 'HEAD') {
      return answerText(response.setHeader('allow', 'GET, HEAD, OPTIONS'), 405, 'HLS is fetched with GET');
    }
    // The player's next connection may then be given to another node.
    if (draining) response.setHeader('connection', 'close');
    try {
      if (target.kind === 'entry') return await this.#entry(path, request, response);
      checkPath(path, settings.limits.pathBytes);
      await access.checkViewer({ role: 'viewer', address, path, query });
      if (target.kind === 'file') await this.#file(path, target.name, request, response);
      else await this.#playlist(path, request, response);
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      // The end of a session has been reported already.
      if (target.kind !== 'entry') server.emit('clientError', error, { address, protocol: 'hls' });
      answerError(response, error);
    }
  }

  async #entry(askedPath: string, request: HttpRequest, response: ServerResponse): Promise<void> {
    const { visit, pass } = await this.#viewers.enter(request, askedPath);
    const { session } = visit;
    const canStart = ({ packager, hasEnded }: Packaging) => packager.isPlayable && !hasEnded;
    const hasProblem = ({ packager, isLive }: Packaging) => isLive && packager.problem !== undefined;
    const packaging = await this.#packagings
      .when(session.path, response, (each) => canStart(each) || hasProblem(each))
      .catch((error) => {
        session.close(toError(error));
        throw error;
      });

    const text = canStart(packaging) && packaging.packager.multivariantPlaylist(playlistUri(request, pass));
    if (text) {
      visit.prolong();
      // It names one viewer.
      return void this.#send(response, playlistContent(text, 'no-store'));
    }
    const { status, reason } = whyUnplayable(packaging);
    session.close(response.destroyed ? undefined : new Refusal(reason, { reason: 'unavailable' }));
    answerText(response, status, reason);
  }

  async #playlist(askedPath: string, request: HttpRequest, response: ServerResponse): Promise<void> {
    const { mediaSequence, part } = reloadOf(request);
    const { path } = await this.#viewers.resume(request, askedPath);
    const stateOf = ({ packager }: Packaging) => packager.reloadState(mediaSequence, part);
    // Even a number that is far ahead waits: another node may have been first to see a new publish.
    const packaging = await this.#packagings.when(path, response, (each) => stateOf(each) === 'ready');

    const guards = this.#guardsOf(askedPath);
    const text = packaging.packager.mediaPlaylist(fileUris(request, guards));
    // Players give up at a 404, and this node may only have missed a publisher that is about to return.
    if (!text) return answerText(response, 503, packaging.packager.problem ?? NOT_LIVE);
    const state = stateOf(packaging);
    if (state === 'tooFar' && packaging.isLive) return answerText(response, 400, '_HLS_msn is beyond the live edge');
    // After a wait in vain the playlist as it is keeps a player asking, where errors would soon stop it.
    const age = PLAYLIST_AGE[mediaSequence === undefined ? 'plain' : 'blocking'];
    this.#send(response, playlistContent(text, state === 'ready' && guards.isPublic ? `public, ${age}` : 'no-store'));
  }

  async #file(askedPath: string, name: string, request: HttpRequest, response: ServerResponse): Promise<void> {
    const guards = this.#guardsOf(askedPath);
    const { path, visit } = guards.pass
      ? await this.#viewers.resume(request, askedPath)
      : { path: askedPath, visit: this.#viewers.guess(request, askedPath) };
    const isSettled = ({ packager }: Packaging) => {
      const { state } = packager.find(name);
      return state === 'ready' || state === 'gone';
    };
    const packaging = await this.#packagings.when(path, response, isSettled);

    const found = packaging.packager.find(name);
    if (found.state !== 'ready') return answerText(response, 404, 'the stream has no such segment, or no longer');
    const cacheControl = `${guards.isPublic ? 'public' : 'private'}, ${FILE_AGE}`;
    const bytes = this.#send(response, { ...found, cacheControl });
    this.#sentBytes.inc(bytes);
    visit?.addBytes(bytes);
  }

  /** What a request for a file must show. A shared cache checks none of it, so it may hold only what is open to all. */
  #guardsOf(path: string): { token: boolean; pass: boolean; isPublic: boolean } {
    const { playAuth, webhooks, limitsViewerAddresses } = this.#node.access.rulesFor(path);
    const [token, pass] = [playAuth === 'token', webhooks.onPlay !== undefined];
    return { token, pass, isPublic: !token && !pass && !limitsViewerAddresses };
  }

  #send(response: ServerResponse, content: Content): number {
    return send(response, content, this.#node.settings.limits.viewerStallMs);
  }
}
