/** Turns the addresses on the command line into the clients that use them. */
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContext } from 'node:tls';
import { toError } from '@headwater/hub';
import { StartError } from '@headwater/runtime';
import { parseUrl, type RtmpUrl } from '@headwater/server';
import { startFlvViewer } from './flv-viewer.ts';
import { startHlsViewer, waitForPlaylist } from './hls-viewer.ts';
import { startRtmpViewer } from './rtmp-clients.ts';
import type { ClientOptions } from './sockets.ts';
import type { LoadStats } from './stats.ts';

/** The viewers of streams that are numbered from 0. */
export interface Audience {
  /** Whether each frame is checked against those sent. */
  readonly countsFrames: boolean;
  /** Resolves once a stream that has just been published can be watched. */
  waitFor?(stream: number): Promise<void>;
  startViewer(stream: number, stats: LoadStats): Promise<void>;
}

export const isWebAddress = (text: string) => /^(http|ws)s?:/i.test(text);

export function audienceAt(text: string, streams: number, options: ClientOptions): Audience {
  const isHls = /^https?:[^?#]*\.m3u8([?#]|$)/i.test(text);
  if (options.lowLatency && !isHls) throw new StartError('--low-latency needs an address that ends in .m3u8');
  if (options.http2 && !/^https?:/i.test(text)) throw new StartError('--http2 needs an https:// address');
  const countsFrames = options.isOwnStream && !isHls;
  if (!isWebAddress(text)) {
    const urlOf = rtmpUrls(text, streams);
    return { countsFrames, startViewer: (stream, stats) => startRtmpViewer(urlOf(stream), options, stats) };
  }
  if (!URL.canParse(text) || !(isHls || /\.flv$/i.test(new URL(text).pathname))) {
    throw new StartError(
      'not an HLS or FLV address; use one like https://host/live/show.m3u8 or wss://host/live/show.flv',
    );
  }
  const urlOf = (stream: number) => {
    const url = new URL(text);
    url.hash = '';
    if (streams > 1) url.pathname = url.pathname.replace(/(?=\.\w+$)/, String(stream));
    return url;
  };
  return {
    countsFrames,
    waitFor: isHls ? (stream) => waitForPlaylist(urlOf(stream), options) : undefined,
    startViewer: (stream, stats) => (isHls ? startHlsViewer : startFlvViewer)(urlOf(stream), options, stats),
  };
}

export function rtmpUrls(text: string, streams: number): (stream: number) => RtmpUrl {
  let url: RtmpUrl;
  try {
    url = parseUrl(text);
  } catch (cause) {
    throw new StartError(toError(cause).message, { cause });
  }
  if (!url.name) throw new StartError('the URL must end in a stream name, as rtmp://host/live/load does');
  return (stream) => (streams === 1 ? url : { ...url, name: url.name.replace(/(?=\?)|$/, String(stream)) });
}

export function trusting(caFile: string | undefined): SecureContext {
  if (caFile === undefined) return createSecureContext();
  try {
    const ca = readFileSync(caFile);
    // A context takes any text without complaint, and then trusts nobody.
    new X509Certificate(ca);
    return createSecureContext({ ca });
  } catch (cause) {
    throw new StartError(`cannot read a PEM certificate from ${caFile} (--ca)`, { cause });
  }
}
