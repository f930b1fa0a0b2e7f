import { unescape as percentDecode } from 'node:querystring';
import type { Credentials, Scheme } from '@headwater/server';
import { Failure } from './failure.ts';

/** In the order of their numbers for `-l`. */
export const SCHEMES: readonly Scheme[] = ['rtmp', 'rtmpt', 'rtmpe', 'rtmpte', 'rtmps', 'rtmpts'];

export interface UrlParts {
  readonly scheme: Scheme;
  readonly host: string;
  readonly port: number | undefined;
  readonly credentials: Credentials | undefined;
  readonly app?: string;
  readonly playpath?: string;
}

const URL_PATTERN = /^([^/]*):\/\/(?:([^/:]*):([^/]*)@)?(\[[^\]/]*\]|[^/:?]*)(?::(\d*))?(?:\/(.*))?$/s;

/** Splits a URL where librtmp does. An unknown scheme means `rtmp`. */
export function splitUrl(url: string): UrlParts {
  const [, scheme = '', user, password = '', host, port, path] = URL_PATTERN.exec(url) ?? [];
  if (host === undefined) throw new Failure('the URL is not of the form rtmp://host[:port]/app/playpath');
  if (Number(port) > 65_535) throw new Failure(`the URL's port ${port} is over 65535`);
  return {
    scheme: SCHEMES.find((known) => known === scheme.toLowerCase()) ?? 'rtmp',
    host,
    port: Number(port) || undefined,
    credentials: user === undefined ? undefined : { user: percentDecode(user), password: percentDecode(password) },
    ...(path ? splitPath(path) : {}),
  };
}

function splitPath(path: string): { app: string; playpath?: string } {
  const listed = path.includes('?') ? /slist=([^&]*)/.exec(path)?.[1] : undefined;
  if (listed !== undefined) return { app: path, playpath: toPlaypath(listed, { keepFlv: true }) };
  const segments = path.split('/');
  const appSegments = segments[0] === 'ondemand' ? 1 : Math.min(3, Math.max(1, segments.length - 1));
  const app = segments.slice(0, appSegments).join('/');
  const rest = segments.slice(appSegments).join('/');
  return rest ? { app, playpath: toPlaypath(rest, { keepFlv: false }) } : { app };
}

function toPlaypath(text: string, { keepFlv }: { keepFlv: boolean }): string {
  const [, stem, extension, query = ''] = /^([^?]*)\.(mp4|f4v|mp3|flv)(\?.*)?$/s.exec(text) ?? [];
  if (stem === undefined) return percentDecode(text);
  if (extension === 'flv') return percentDecode(keepFlv ? text : stem + query);
  const prefix = extension === 'mp3' ? 'mp3:' : 'mp4:';
  return percentDecode(text.startsWith(prefix) ? text : prefix + stem + query);
}
