import type { Container, Variant } from '@headwater/hls';
import { Refusal, toError } from '@headwater/hub';
import { textAnswer } from '../../http/answers.ts';
import type { Exchange } from '../../http/exchange.ts';
import { PreparedAnswer } from '../../http/prepared-answer.ts';
import type { ProtocolHost, SharedStream } from '../../protocol.ts';
import { containerOf, type HlsRequest, playlistUri } from './addresses.ts';
import type { HlsStream } from './hls-stream.ts';
import type { HlsStreamCache } from './hls-stream-cache.ts';
import { canStart, type Player, playerOf, shiftFor } from './players.ts';
import type { HlsSessions } from './sessions.ts';
import { playlistHead } from './shared-answers.ts';

export const NOT_LIVE = 'the stream is not live';
const NOT_IN_TRANSPORT_STREAM = 'MPEG-TS cannot carry AV1, VP9 or FLAC: ask for container=fmp4';
/** It names one viewer. */
const HEAD = playlistHead('no-store');

/** Admits a new viewer, and gives it the multivariant playlist, which says where its media playlists are. */
export class Entry {
  readonly #node: ProtocolHost;
  readonly #streams: HlsStreamCache;
  readonly #sessions: HlsSessions;

  constructor(node: ProtocolHost, streams: HlsStreamCache, sessions: HlsSessions) {
    this.#node = node;
    this.#streams = streams;
    this.#sessions = sessions;
  }

  async answerTo(request: HlsRequest, exchange: Exchange): Promise<PreparedAnswer> {
    const container = containerOf(request);
    const player = playerOf(request.client);
    const viewer = await this.#sessions.enter(request);
    const resumeToken = this.#node.resumeTokenFor(viewer, request.path);
    const stream = this.#node.streamOf(viewer);
    const hls = await this.#whenStartable(stream, player, exchange).catch((error) => {
      viewer.close(toError(error));
      throw error;
    });

    const { muxer } = hls;
    const variantsIn = (container: Container | undefined) =>
      muxer.variantsFor({ container, isBrowser: player !== 'other' });
    const preferred = variantsIn(container ?? this.#node.hlsContainerOf(stream.path));
    const variants = preferred.length > 0 || container ? preferred : variantsIn('fmp4');
    const shift = shiftFor(request.client, hls);
    // Without a keyframe a browser fails, often for good, where other players give the sound and wait.
    const isPlayable = !hls.hasEnded && variants.length > 0 && (muxer.start !== undefined || player === 'other');
    const uriOf = (variant: Variant) => playlistUri(request, resumeToken, variant, shift);
    const text = isPlayable && muxer.multivariantPlaylist(uriOf, variants);
    if (text) {
      this.#sessions.watch(viewer);
      return new PreparedAnswer(HEAD, text);
    }
    const { status, reason } = whyUnplayable(hls, variants);
    viewer.close(exchange.isAbandoned ? undefined : new Refusal(reason, { reason: 'unavailable' }));
    return textAnswer(status, reason);
  }

  /** Waits for the stream to go live, and if need be as long again for a first playlist that this player can start on. */
  async #whenStartable(stream: SharedStream, player: Player, exchange: Exchange): Promise<HlsStream> {
    const isReady = (hls: HlsStream) => canStart(player, hls) || (hls.isLive && hls.muxer.problem !== undefined);
    const wait = () => new Promise<HlsStream>((answer) => this.#streams.when(stream, { exchange, isReady, answer }));
    const hls = await wait();
    return hls.isLive && !exchange.isAbandoned ? wait() : hls;
  }
}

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
