import type { ServerResponse } from 'node:http';
import type { Container, Variant } from '@headwater/hls';
import { Refusal, toError } from '@headwater/hub';
import { LimitError } from '@headwater/media';
import { Counter } from '@headwater/runtime';
import { answerError, answerText } from '../../http/answers.ts';
import type { HttpRequest } from '../../http/http-port.ts';
import type { ProtocolHost, SharedStream, ViewerCheck } from '../../protocol.ts';
import { containerOf, fileUris, playlistUri, reloadOf, type Target, viewOf } from './addresses.ts';
import type { HlsStream } from './hls-stream.ts';
import { HlsStreamCache } from './hls-stream-cache.ts';
import { canStart, type Player, playerOf, quirksOf, StartPacer, shiftFor } from './players.ts';
import { type Content, playlistContent, send } from './send.ts';
import { HlsSessions } from './sessions.ts';

/** A file never changes, but is of use only while it is near the live edge. */
const FILE_AGE = 'max-age=3600, immutable';
/**
 * The answer to a blocking reload has an address of its own, which players soon leave behind. But video.js asks for one
 * again while a playlist is growing, and would stall on its browser's copy.
 */
const PLAYLIST_AGE = { blocking: 'max-age=6', blockingInPage: 'max-age=0, s-maxage=6', plain: 'max-age=1' };
const NOT_LIVE = 'the stream is not live';
const NOT_IN_TRANSPORT_STREAM = 'MPEG-TS cannot carry AV1, VP9 or FLAC: ask for container=fmp4';

function whyUnplayable(
  { muxer, isLive, hasEnded }: HlsStream,
  variants: readonly Variant[],
): { status: number; reason: string } {
  if (!isLive) return { status: 404, reason: NOT_LIVE };
  if (muxer.problem) return { status: 415, reason: muxer.problem };
  if (!muxer.isPlayable || hasEnded) return { status: 503, reason: 'the stream has no whole segment yet; try again' };
  if (variants.length === 0) return { status: 415, reason: NOT_IN_TRANSPORT_STREAM };
  return { status: 503, reason: 'the stream has had no keyframe lately; try again' };
}

/** Answers HLS requests. No object is spread on a request's way: V8 would leave garbage in its old generation for each. */
export class Endpoint {
  readonly #node: ProtocolHost;
  readonly #streams: HlsStreamCache;
  readonly #sessions: HlsSessions;
  readonly #pacer = new StartPacer();
  readonly #sentBytes: Counter;

  constructor(node: ProtocolHost) {
    this.#node = node;
    this.#streams = new HlsStreamCache(node);
    this.#sessions = new HlsSessions(node);
    this.#sentBytes = new Counter({
      name: 'headwater_hls_sent_bytes_total',
      help: 'HLS media sent, whether or not it could be put down to a viewer.',
      registers: [node.metrics],
    });
  }

  async answer(target: Target, request: HttpRequest, response: ServerResponse): Promise<void> {
    const { path } = target;
    const { address, raw } = request;
    if (raw.method !== 'GET' && raw.method !== 'HEAD') {
      return answerText(response.setHeader('allow', 'GET, HEAD, OPTIONS'), 405, 'HLS is fetched with GET');
    }
    // The player's next connection may then be given to another node.
    if (this.#node.draining) response.setHeader('connection', 'close');
    try {
      if (target.kind === 'entry') await this.#entry(path, request, response);
      else if (target.kind === 'file') await this.#file(path, target.name, request, response);
      else await this.#playlist(path, request, response);
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      // The end of a session has been reported already.
      if (target.kind !== 'entry') this.#node.reportError(error, { address, protocol: 'hls' });
      answerError(response, error);
    }
  }

  async #entry(askedPath: string, request: HttpRequest, response: ServerResponse): Promise<void> {
    const container = containerOf(request);
    const player = playerOf(request.raw.headers);
    const viewer = await this.#sessions.enter(request, askedPath);
    const resumeToken = this.#node.resumeTokenFor(viewer, askedPath);
    const stream = this.#node.streamOf(viewer);
    const hls = await this.#whenStartable(stream, player, response).catch((error) => {
      viewer.close(toError(error));
      throw error;
    });

    const { muxer } = hls;
    const variantsIn = (container: Container | undefined) =>
      muxer.variantsFor({ container, isBrowser: player !== 'other' });
    const preferred = variantsIn(container ?? this.#node.hlsContainerOf(stream.path));
    const variants = preferred.length > 0 || container ? preferred : variantsIn('fmp4');
    const shift = shiftFor(request.raw.headers, hls);
    // Without a keyframe a browser fails, often for good, where other players give the sound and wait.
    const isPlayable = !hls.hasEnded && variants.length > 0 && (muxer.start !== undefined || player === 'other');
    const uriOf = (variant: Variant) => playlistUri(request, resumeToken, variant, shift);
    const text = isPlayable && muxer.multivariantPlaylist(uriOf, variants);
    if (text) {
      this.#sessions.prolong(viewer);
      // It names one viewer.
      return void this.#send(response, playlistContent(text, 'no-store'));
    }
    const { status, reason } = whyUnplayable(hls, variants);
    viewer.close(response.destroyed ? undefined : new Refusal(reason, { reason: 'unavailable' }));
    answerText(response, status, reason);
  }

  /** Waits for the stream to go live, and if need be as long again for a first playlist that this player can start on. */
  async #whenStartable(stream: SharedStream, player: Player, response: ServerResponse): Promise<HlsStream> {
    const isSettled = (hls: HlsStream) => canStart(player, hls) || (hls.isLive && hls.muxer.problem !== undefined);
    const hls = await this.#streams.when(stream, response, isSettled);
    return hls.isLive && !response.destroyed ? this.#streams.when(stream, response, isSettled) : hls;
  }

  async #playlist(askedPath: string, request: HttpRequest, response: ServerResponse): Promise<void> {
    const check = await this.#check(askedPath, request);
    const { mediaSequence, part } = reloadOf(request);
    const { stream, viewer } = await this.#sessions.resume(request, askedPath, check);
    const stateOf = ({ muxer }: HlsStream) => muxer.reloadState(mediaSequence, part);
    // Even a number that is far ahead waits: another node may have been first to see a new publish.
    const hls = await this.#streams.when(stream, response, (each) => stateOf(each) === 'ready');

    const { isScript, repeatsEnd, omitsDates, isForFfmpeg } = quirksOf(request.raw.headers, hls);
    const { variant, shift } = viewOf(request);
    if (viewer && omitsDates) this.#pacer.add(viewer);
    const text = hls.mediaPlaylist(fileUris(request, check), { variant, shift, repeatsEnd, omitsDates, isForFfmpeg });
    // Players give up at a 404, and this node may only have missed a publisher that is about to return.
    if (!text) return answerText(response, 503, hls.muxer.problem ?? NOT_LIVE);
    const state = stateOf(hls);
    if (state === 'tooFar' && hls.isLive) return answerText(response, 400, '_HLS_msn is beyond the live edge');
    // After a wait in vain the playlist as it is keeps a player asking, where errors would soon stop it.
    const age = PLAYLIST_AGE[mediaSequence === undefined ? 'plain' : isScript ? 'blockingInPage' : 'blocking'];
    const isShared = state === 'ready' && check.isPublic && !repeatsEnd && !omitsDates && !isForFfmpeg;
    this.#send(response, playlistContent(text, isShared ? `public, ${age}` : 'no-store'));
  }

  async #file(askedPath: string, name: string, request: HttpRequest, response: ServerResponse): Promise<void> {
    const check = await this.#check(askedPath, request);
    const { stream, viewer } = check.stream
      ? { stream: check.stream, viewer: this.#sessions.guess(request, askedPath) }
      : await this.#sessions.resume(request, askedPath, check);
    const hold = viewer && this.#pacer.hold(viewer, name);
    if (hold) await hold;
    const isSettled = ({ muxer }: HlsStream) => {
      const { state } = muxer.find(name);
      return state === 'ready' || state === 'gone';
    };
    const hls = await this.#streams.when(stream, response, isSettled);

    const found = hls.muxer.find(name);
    if (found.state !== 'ready') return answerText(response, 404, 'the stream has no such segment, or no longer');
    const cacheControl = `${check.isPublic ? 'public' : 'private'}, ${FILE_AGE}`;
    const bytes = this.#send(response, { chunks: found.chunks, contentType: found.contentType, cacheControl });
    this.#sentBytes.inc(bytes);
    viewer?.addFetchedBytes(bytes);
  }

  #check(path: string, { query, address }: HttpRequest): Promise<ViewerCheck> {
    return this.#node.checkViewer({ path, query, address });
  }

  #send(response: ServerResponse, content: Content): number {
    return send(response, content, this.#node.settings.limits.viewerStallMs);
  }
}
