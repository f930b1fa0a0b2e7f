import { messageOf, withQuery } from '../api/client.ts';
import type { Connection } from '../api/connection.ts';
import type { Route } from '../api/types.ts';
import { pause } from '../pause.ts';
import { ENGINES, type Format } from './engines.ts';

const TOKEN_SECONDS = 12 * 3600;
const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 8000;
/** Longer than a failover, which both libraries ride out by themselves. */
const STALL_MS = 12_000;

export type PlaybackState =
  | { readonly kind: 'connecting' }
  | { readonly kind: 'playing'; readonly node: string }
  | { readonly kind: 'retrying'; readonly reason: string };

interface Playback {
  readonly connection: Connection;
  readonly video: HTMLVideoElement;
  readonly path: string;
  readonly format: Format;
  readonly onState: (state: PlaybackState) => void;
  readonly signal: AbortSignal;
}

/** Plays until `signal` aborts. After any failure it starts afresh, with a new route and a new token. */
export async function keepPlaying(playback: Playback): Promise<void> {
  const { signal, onState } = playback;
  let retryMs = FIRST_RETRY_MS;
  let address: Address | undefined;
  onState({ kind: 'connecting' });
  while (!signal.aborted) {
    try {
      // While control is away, the last edge may well still play.
      address = await findAddress(playback).catch((error): Address => {
        if (!address) throw error;
        return address;
      });
      const { url, node } = address;
      await playUntilFailure(playback, url, () => {
        retryMs = FIRST_RETRY_MS;
        onState({ kind: 'playing', node });
      });
    } catch (error) {
      if (!signal.aborted) onState({ kind: 'retrying', reason: messageOf(error) });
    }
    await pause(retryMs, signal);
    retryMs = Math.min(2 * retryMs, LONGEST_RETRY_MS);
  }
}

interface Address {
  readonly node: string;
  readonly url: string;
}

async function findAddress({ connection: { client, canWrite }, path, format }: Playback): Promise<Address> {
  const [{ node, urls }, token] = await Promise.all([
    client.request<Route>('GET', withQuery('v1/route', { path, scheme: location.protocol.slice(0, -1) })),
    canWrite ? client.makePlayToken(path, TOKEN_SECONDS) : undefined,
  ]);
  if (location.protocol === 'https:' && urls[format].startsWith('http:')) {
    throw new Error(`a page on HTTPS cannot play from ${node}, which has neither httpsPort nor publicHttpsUrl`);
  }
  return { node, url: withQuery(urls[format], { token }) };
}

async function playUntilFailure({ video, format, signal }: Playback, url: string, onPlaying: () => void) {
  signal.throwIfAborted();
  const failure = new AbortController();
  const fail = (reason: string) => failure.abort(new Error(reason));
  const ended = AbortSignal.any([signal, failure.signal]);
  // Not `playing`: where the browser forbids autoplay, the controls must be uncovered so that someone can press play.
  video.addEventListener('canplay', onPlaying, { signal: ended });
  video.addEventListener('error', () => fail('this browser could not play the stream'), { signal: ended });

  const stop = await ENGINES[format](video, url, fail);
  try {
    while (!ended.aborted) {
      const position = video.currentTime;
      await pause(STALL_MS, ended);
      const isPausedByChoice = video.paused && video.readyState >= video.HAVE_CURRENT_DATA;
      if (video.currentTime === position && !isPausedByChoice) fail('no media is arriving');
    }
    ended.throwIfAborted();
  } finally {
    stop();
  }
}
