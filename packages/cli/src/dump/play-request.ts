import type { AmfValue } from '@headwater/media';
import type { SwfDigest } from '@headwater/rtmp';
import { type Credentials, type DialTarget, defaultPorts } from '@headwater/server';
import { parseConnectValues } from './connect-values.ts';
import { Failure } from './failure.ts';
import type { Log } from './log.ts';
import type { Options } from './options.ts';

type AsGiven = 'socks' | 'pageUrl' | 'swfUrl' | 'playlist' | 'live' | 'token' | 'jtv' | 'stopMs';

/** Everything that one playback needs, combined from the options, the URL and the defaults. */
export interface PlayRequest extends Readonly<Pick<Options, AsGiven>> {
  readonly target: Required<DialTarget>;
  readonly app: string;
  readonly tcUrl: string;
  readonly flashVer: string;
  readonly connectValues: readonly AmfValue[];
  readonly credentials: Credentials | undefined;
  readonly playpath: string;
  readonly subscribe: string | undefined;
  readonly startMs: number;
  readonly bufferMs: number;
  /** 0 for none. */
  readonly timeoutMs: number;
  readonly swf: SwfDigest | undefined;
}

export function toPlayRequest(
  options: Options,
  defaults: { bufferMs: number; timeoutMs: number },
  log: Log,
): PlayRequest {
  const { url, live, auth, user, password = '' } = options;
  const host = options.host ?? url?.host;
  const playpath = options.playpath ?? url?.playpath;
  if (!host) throw new Failure('no host: give a URL with -r, or a host with -n');
  if (!playpath) throw new Failure('no playpath: give it in the URL, or with -y');
  const scheme = options.scheme ?? url?.scheme ?? 'rtmp';
  const port = options.port || url?.port || defaultPorts[scheme];
  const app = options.app ?? url?.app ?? '';
  if (live && options.startMs) log.warn('a live stream cannot be sought, so --start is ignored');
  return {
    ...options,
    target: { scheme, host, port },
    app,
    tcUrl: options.tcUrl ?? `${scheme}://${host}:${port}/${app}`,
    flashVer: options.flashVer ?? 'LNX 10,0,32,18',
    connectValues: [...(auth ? [true, auth] : []), ...parseConnectValues(options.conn ?? [])],
    credentials: user === undefined ? url?.credentials : { user, password },
    playpath,
    subscribe: options.subscribe ?? (live ? playpath : undefined),
    startMs: live ? 0 : (options.startMs ?? 0),
    bufferMs: options.bufferMs ?? defaults.bufferMs,
    timeoutMs: options.timeoutMs ?? defaults.timeoutMs,
    swf: givenSwf(options, log),
  };
}

function givenSwf({ swfHash, swfSize }: Options, log: Log): SwfDigest | undefined {
  if (swfHash === undefined && !swfSize) return undefined;
  if (swfSize && /^[\da-f]{64}$/i.test(swfHash ?? '')) {
    return { hash: Buffer.from(swfHash ?? '', 'hex'), sizeBytes: swfSize };
  }
  log.warn('SWF verification needs both --swfsize and a --swfhash of 64 hexadecimal digits, so they are ignored');
  return undefined;
}
