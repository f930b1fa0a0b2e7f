const DEFAULT_PORT = 9000;
const MAX_CHANNEL = 255;
const STREAMS = ['main', 'sub', 'extern'] as const;

export interface CameraAddress {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string;
  readonly stream: (typeof STREAMS)[number];
  /** The camera's channel on a network video recorder, counted from 0. */
  readonly channel: number;
}

/**
 * Reads `baichuan://user:password@host[:port][/main|sub|extern][?channel=N]`.
 * @throws TypeError that quotes no part of the URL, since a badly escaped password can end up in any of them.
 */
export function parseCameraUrl(text: string): CameraAddress {
  if (!URL.canParse(text)) throw invalid('is not a valid URL');
  const url = new URL(text);
  if (url.protocol !== 'baichuan:') throw invalid('must start with baichuan://');
  if (!url.hostname) throw invalid('has no host');
  if (!url.username) throw invalid('has no user');
  if (url.port === '0') throw invalid('must have a port from 1 to 65535');
  const streamName = url.pathname.replace(/^\/|\/$/g, '') || 'main';
  const stream = STREAMS.find((name) => name === streamName);
  if (!stream) throw invalid('must name the stream main, sub or extern');
  const query = /^(?:\?channel=(\d{1,3}))?$/.exec(url.search + url.hash);
  const channel = Number(query?.[1] ?? 0);
  if (!query || channel > MAX_CHANNEL) throw invalid(`takes no query but a channel from 0 to ${MAX_CHANNEL}`);
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || DEFAULT_PORT),
    user: decodeCredential(url.username),
    password: decodeCredential(url.password),
    stream,
    channel,
  };
}

function decodeCredential(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw invalid('has a broken % escape in its user or password');
  }
}

function invalid(problem: string): TypeError {
  const form = 'write baichuan://user:password@host/main, and percent-encode any / ? # @ % in the password';
  return new TypeError(`the camera URL ${problem}: ${form}`);
}
