const TIMEOUT_MS = 8000;

export type Method = 'GET' | 'POST' | 'PATCH' | 'DELETE';

export class ApiError extends Error {
  override readonly name = 'ApiError';
  /** Undefined when control did not answer. */
  readonly status: number | undefined;

  constructor(message: string, status?: number) {
    super(message);
    this.status = status;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Leaves out parameters that are empty. */
export function withQuery(url: string, parameters: Record<string, string | number | undefined>): string {
  const query = Object.entries(parameters).flatMap(([name, value]) =>
    value ? [`${name}=${encodeURIComponent(value)}`] : [],
  );
  return query.length > 0 ? `${url}${url.includes('?') ? '&' : '?'}${query.join('&')}` : url;
}

/** For a stream's path as part of an address, where it keeps its slashes. */
export function escapePath(path: string): string {
  return path.split('/').map(encodeURIComponent).join('/');
}

/** An address for viewers, on control, which chooses an edge for each of them. */
export function playAddress(path: string, extension: string, token: string | undefined): string {
  return withQuery(new URL(`play/${escapePath(path)}.${extension}`, location.href).href, { token });
}

/** Addresses are relative, so that the console also works under a proxy's prefix. */
export class ApiClient {
  /** The nodes that did not confirm a change which control has stored. `*` stands for all. */
  unconfirmed: readonly string[] = [];
  readonly #token: string;

  constructor(token: string) {
    this.#token = token;
  }

  async request<Answer>(method: Method, url: string, body?: object): Promise<Answer> {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const response = await this.open(url, { method, signal, body: body && JSON.stringify(body) });
    const late = response.headers.get('headwater-unconfirmed')?.split(', ');
    if (late) this.unconfirmed = [...new Set([...this.unconfirmed, ...late])];
    return response.status === 204 ? (undefined as Answer) : response.json();
  }

  /** Resolves once a successful answer begins. */
  async open(url: string, init: RequestInit = {}): Promise<Response> {
    const headers = { authorization: `Bearer ${this.#token}`, 'content-type': 'application/json' };
    const response = await fetch(url, { ...init, headers }).catch(() => {
      throw new ApiError('control is not answering');
    });
    if (response.ok) return response;
    const problem: { detail?: string } = await response.json().catch(() => ({}));
    // Only control sends problem documents; anything else is from a proxy that could not reach it.
    if (!problem.detail) throw new ApiError(`control is not answering (HTTP ${response.status})`);
    throw new ApiError(problem.detail, response.status);
  }

  async makePlayToken(path: string, expiresInSeconds: number): Promise<string> {
    const body = { path, expiresIn: expiresInSeconds };
    return (await this.request<{ token: string }>('POST', 'v1/tokens', body)).token;
  }

  /** Finds out by making a play token, the one write that stores nothing. Throws if the token is not valid. */
  async canWrite(): Promise<boolean> {
    try {
      await this.makePlayToken('console/sign-in', 1);
      return true;
    } catch (error) {
      const status = error instanceof ApiError ? error.status : undefined;
      if (status === undefined || status === 401) throw error;
      // The token is checked first, so any other failure, such as Redis being down, means that it passed.
      return status !== 403;
    }
  }
}
