import { StatusError } from '../rtmp/status.ts';
import { type Credentials, type DialTarget, defaultPorts, type Scheme } from '../transports/index.ts';

/** An RTMP URL, cut where a server expects it to be. */
export interface RtmpUrl extends DialTarget {
  /** The scheme, host and port. */
  readonly origin: string;
  readonly app: string;
  /** The last segment, with the query. Empty if the path has one segment or ends in a slash. */
  readonly name: string;
  readonly credentials: Credentials | undefined;
}

const SHAPE = /^([a-z]+):\/\/([^/?]+)\/?([^?]*)(\?.*)?$/i;
const MAX_REMOTE_CHARACTERS = 300;

/** The path and query are kept as typed, since keys are compared byte for byte. An error never repeats the URL. */
export function parseUrl(url: string): RtmpUrl {
  const [, typedScheme = '', authority, path = '', query = ''] = SHAPE.exec(url) ?? [];
  const scheme = typedScheme.toLowerCase();
  if (!Object.hasOwn(defaultPorts, scheme) || !URL.canParse(`rtmp://${authority}`)) {
    throw new TypeError('not an RTMP URL; use an address like rtmp://host/live/show');
  }
  const { host, hostname, port, username, password } = new URL(`rtmp://${authority}`);
  const cut = path.lastIndexOf('/');
  const hasName = cut >= 0 && cut < path.length - 1;
  return {
    scheme: scheme as Scheme,
    host: hostname,
    port: port ? Number(port) : undefined,
    origin: `${scheme}://${host}`,
    app: hasName ? path.slice(0, cut) : path.replace(/\/$/, '') + query,
    name: hasName ? path.slice(cut + 1) + query : '',
    credentials: username ? { user: decoded(username), password: decoded(password) } : undefined,
  };
}

/**
 * The same for the address of one stream, written as a service's server address, a slash and its stream key. It is cut
 * into the app and name that OBS would send, even where the key is only a query or the server address ends in one.
 */
export function parseStreamUrl(url: string): RtmpUrl {
  const parsed = parseUrl(url);
  const [, , , path = '', query = ''] = SHAPE.exec(url) ?? [];
  if (query !== '' && path.endsWith('/')) return { ...parsed, app: withoutLastSlashes(path), name: query };
  if (parsed.name !== '') return { ...parsed, app: withoutLastSlashes(parsed.app) };
  // Such as YouTube's backup address, `live2?backup=1/KEY`. The key may have a query of its own, with slashes in it.
  const [, serverQuery, name] = /^(\?[^?]*)\/(.+)$/s.exec(query) ?? [];
  return name === undefined ? parsed : { ...parsed, app: path + serverQuery, name };
}

function withoutLastSlashes(path: string): string {
  return path.replace(/(?<!\/)\/+$/, '');
}

/** Where a reconnect request points. Undefined if that is nowhere, or would give up TLS. */
export function redirect(from: RtmpUrl, tcUrl: string | undefined): RtmpUrl | undefined {
  if (tcUrl === undefined) return from;
  const prefix = tcUrl.startsWith('//') ? `${from.scheme}:` : tcUrl.startsWith('/') ? from.origin : '';
  try {
    // All of a tcUrl's path is the app.
    const to = parseUrl(`${prefix}${tcUrl}`.replace(/\/?(\?|$)/, '/$1'));
    if (from.scheme.endsWith('s') && !to.scheme.endsWith('s')) return undefined;
    const credentials = to.host === from.host ? from.credentials : undefined;
    // A server that echoes our app echoes the answer to its last challenge too, which is stale.
    const app = to.app.replace(/[?&]authmod=.*/, '');
    return { ...to, app: app || from.app, name: from.name, credentials };
  } catch {
    return undefined;
  }
}

/** Servers quote the stream's name in their refusals, and the name is often the key. */
export function withoutSecrets(error: Error, url: RtmpUrl, name = url.name): Error {
  if (!(error instanceof StatusError)) return error;
  const [appPath = '', ...appQuery] = url.app.split('?');
  const parts = [name || (appPath.split('/').at(-1) ?? ''), ...appQuery].flatMap((part) => part.split('?'));
  const values = parts.flatMap((part) => part.split('&')).map((pair) => pair.slice(pair.indexOf('=') + 1));
  const secrets = [...parts, ...values, url.credentials?.password ?? '']
    .flatMap((secret) => [secret, decoded(secret)])
    .filter((secret) => secret !== '')
    .sort((a, b) => b.length - a.length);
  const hide = (text: string) =>
    secrets
      .reduce((rest, secret) => rest.replace(patternOf(secret), '…'), text)
      .replace(/\p{Cc}/gu, ' ')
      .slice(0, MAX_REMOTE_CHARACTERS);
  const code = /^Net(Stream|Connection)(\.[A-Za-z]+){1,2}$/.test(error.code) ? error.code : hide(error.code);
  return new StatusError({ code, description: hide(error.description) });
}

/** A short secret counts only as a whole word, or a key of "a" would leave no message to read. */
function patternOf(secret: string): RegExp {
  const literal = secret.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(secret.length < 6 ? `(?<![a-z0-9])${literal}(?![a-z0-9])` : literal, 'gi');
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
