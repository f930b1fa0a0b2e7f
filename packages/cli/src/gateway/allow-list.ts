import { Failure } from '../dump/failure.ts';
import type { Options } from '../dump/options.ts';
import type { PlayRequest } from '../dump/play-request.ts';

interface Place {
  readonly host: string;
  /** Undefined for any. */
  readonly port?: number;
}

/** The hosts that a request may make the gateway connect to. They are compared as names, never resolved. */
export class AllowList {
  /** Undefined if any host is allowed. */
  readonly #places: readonly Place[] | undefined;

  constructor(commandLine: Options, { isLoopback }: { isLoopback: boolean }) {
    const { allow, host, url, socks, swfUrl } = commandLine;
    const named = [host, url?.host, socks?.host, swfPlace(swfUrl)?.host].flatMap((host) => (host ? [{ host }] : []));
    this.#places = isLoopback && !allow ? undefined : [...named, ...(allow ?? []).map(parsePlace)];
  }

  /** The first host that playing would reach and that is not allowed. */
  findForbidden(request: PlayRequest, { fetchSwf }: Options): string | undefined {
    const places = this.#places;
    if (!places) return undefined;
    const reached = [request.target, request.socks, fetchSwf ? swfPlace(request.swfUrl) : undefined];
    const forbidden = reached.find((place) => place && !places.some((allowed) => covers(allowed, place)));
    return forbidden && `${forbidden.host}:${forbidden.port}`;
  }
}

function covers(allowed: Place, place: Place): boolean {
  const plain = (host: string) => host.toLowerCase().replace(/^\[(.*)\]$/, '$1');
  return plain(allowed.host) === plain(place.host) && (allowed.port ?? place.port) === place.port;
}

/** A URL that does not parse is never fetched. */
function swfPlace(text: string | undefined): Place | undefined {
  if (!text || !URL.canParse(text)) return undefined;
  const { hostname, port, protocol } = new URL(text);
  return { host: hostname, port: Number(port) || (protocol === 'https:' ? 443 : 80) };
}

function parsePlace(text: string): Place {
  const [, host, port] = /^(\[[\da-f:.]+\]|[\w.-]+)(?::(\d+))?$/i.exec(text) ?? [];
  if (!host) throw new Failure(`--allow: needs host or host:port, not "${text}"`);
  return { host, port: port === undefined ? undefined : Number(port) };
}
