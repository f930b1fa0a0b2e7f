import { Failure } from '../dump/failure.ts';
import type { Options } from '../dump/options.ts';
import type { PlayRequest } from '../dump/play-request.ts';

interface Target {
  readonly host: string;
  /** Undefined for any. */
  readonly port?: number;
}

/** The hosts that a request may make the gateway connect to. They are compared as names, never resolved. */
export class AllowList {
  /** Undefined if any host is allowed. */
  readonly #targets: readonly Target[] | undefined;

  constructor(commandLine: Options, { isLoopback }: { isLoopback: boolean }) {
    const { allow, host, url, socks, swfUrl } = commandLine;
    const named = [host, url?.host, socks?.host, swfTarget(swfUrl)?.host].flatMap((host) => (host ? [{ host }] : []));
    this.#targets = isLoopback && !allow ? undefined : [...named, ...(allow ?? []).map(parseTarget)];
  }

  /** The first host that playing would reach and that is not allowed. */
  findForbidden(request: PlayRequest, { fetchSwf }: Options): string | undefined {
    const targets = this.#targets;
    if (!targets) return undefined;
    const reached = [request.target, request.socks, fetchSwf ? swfTarget(request.swfUrl) : undefined];
    const forbidden = reached.find((target) => target && !targets.some((allowed) => covers(allowed, target)));
    return forbidden && `${forbidden.host}:${forbidden.port}`;
  }
}

function covers(allowed: Target, target: Target): boolean {
  const plain = (host: string) => host.toLowerCase().replace(/^\[(.*)\]$/, '$1');
  return plain(allowed.host) === plain(target.host) && (allowed.port ?? target.port) === target.port;
}

/** A URL that does not parse is never fetched. */
function swfTarget(text: string | undefined): Target | undefined {
  if (!text || !URL.canParse(text)) return undefined;
  const { hostname, port, protocol } = new URL(text);
  return { host: hostname, port: Number(port) || (protocol === 'https:' ? 443 : 80) };
}

function parseTarget(text: string): Target {
  const [, host, port] = /^(\[[\da-f:.]+\]|[\w.-]+)(?::(\d+))?$/i.exec(text) ?? [];
  if (!host) throw new Failure(`--allow: needs host or host:port, not "${text}"`);
  return { host, port: port === undefined ? undefined : Number(port) };
}
