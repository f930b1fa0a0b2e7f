import { baseUrl, reachableHost } from '@headwater/node';
import { isLoopback, loadSettings, redactUrl } from '@headwater/runtime';
import { readLocalSecrets } from '../roles/local-secrets.ts';
import { CtlError, ExitCode } from './ctl-error.ts';

export type Json = Record<string, unknown>;

const TIMEOUT_MS = 15_000;
const PAGE_SIZE = 500;

/** The control API, found by the same settings as the servers use. */
export class ApiClient {
  readonly #url: string;
  readonly #token: string | undefined;

  static async fromFlags(flags: Record<string, string>): Promise<ApiClient> {
    const settings = loadSettings({ flags, env: process.env });
    const url = settings.apiUrl ?? baseUrl('http', reachableHost(settings), settings.apiPort);
    // A token from the local data folder belongs to the local server, and is sent to no other.
    const isLocal = !settings.apiUrl || isLoopback(new URL(url).hostname);
    const local = isLocal && !settings.apiToken ? await readLocalSecrets(settings.dataDir) : undefined;
    return new ApiClient(url.replace(/\/+$/, ''), settings.apiToken ?? settings.apiReadToken ?? local?.apiToken);
  }

  constructor(url: string, token: string | undefined) {
    this.#url = url;
    this.#token = token;
  }

  /** The body of a successful answer, empty if there is none; and the nodes that have not confirmed a change. */
  async call(
    method: string,
    path: string,
    { query, body }: { query?: Json; body?: Json } = {},
  ): Promise<{ answer: Json; unconfirmed: string | undefined }> {
    const response = await this.open(method, path, { query, body, signal: AbortSignal.timeout(TIMEOUT_MS) });
    const unconfirmed = unconfirmedIn(response.headers);
    if (response.status === 204) return { answer: {}, unconfirmed };
    const answer = await response.json().then(Object, () => {
      throw new CtlError(`${redactUrl(this.#url)} did not answer as the control API does`, ExitCode.unreachable);
    });
    return { answer, unconfirmed };
  }

  /** Every page of a list. */
  async list(path: string, query: Json): Promise<{ items: Json[]; unreachable: string[]; failures?: Json[] }> {
    const items: Json[] = [];
    const unreachable = new Set<string>();
    let cursor: unknown;
    let failures: Json[] | undefined;
    do {
      const { answer: page } = await this.call('GET', path, { query: { ...query, cursor, limit: PAGE_SIZE } });
      items.push(...(page.items as Json[]));
      for (const node of (page.unreachable ?? []) as string[]) unreachable.add(node);
      cursor = page.nextCursor;
      failures = page.failures as Json[] | undefined;
    } while (cursor);
    return { items, unreachable: [...unreachable], failures };
  }

  /** A successful answer, with its body unread and no time limit but `signal`. */
  async open(
    method: string,
    path: string,
    options: { query?: Json; body?: Json; signal?: AbortSignal },
  ): Promise<Response> {
    const response = await fetch(this.#url + path + queryString(options.query), {
      method,
      signal: options.signal,
      headers: { 'content-type': 'application/json', ...(this.#token && { authorization: `Bearer ${this.#token}` }) },
      body: options.body && JSON.stringify(options.body),
    }).catch((error) => {
      const cause = error.cause?.code ?? error.cause?.message ?? error.name;
      throw new CtlError(
        `cannot reach the API at ${redactUrl(this.#url)} (${cause}); set --api-url`,
        ExitCode.unreachable,
      );
    });
    if (response.ok) return response;
    const { detail = `the API answered ${response.status}` } = await response.json().then(Object, () => ({}));
    if (response.status === 401) {
      const problem = this.#token ? detail : 'no API token';
      throw new CtlError(`${problem}; set HEADWATER_API_TOKEN`, ExitCode.unauthorized);
    }
    throw new CtlError(detail, exitCodeOf(response.status));
  }
}

function unconfirmedIn(headers: Headers): string | undefined {
  const names = headers.get('headwater-unconfirmed');
  if (!names) return undefined;
  const unnamed = Number(headers.get('headwater-unconfirmed-count')) - names.split(',').length;
  return unnamed > 0 ? `${names} and ${unnamed} more` : names;
}

function queryString(query: Json = {}): string {
  const parameters = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined) parameters.set(name, String(value));
  }
  return parameters.size > 0 ? `?${parameters}` : '';
}

function exitCodeOf(status: number): number {
  if (status === 403) return ExitCode.unauthorized;
  if (status === 404) return ExitCode.notFound;
  return status >= 500 ? ExitCode.unreachable : ExitCode.refused;
}
