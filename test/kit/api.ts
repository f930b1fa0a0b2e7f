export interface RequestOptions {
  /** Sent as JSON, unless it is a string. */
  readonly body?: unknown;
  /** `null` sends none. */
  readonly token?: string | null;
  readonly headers?: Record<string, string>;
}

export type Api = ReturnType<typeof apiClient>;

export function apiClient(baseUrl: () => string, defaultToken: string) {
  /** Gives the answer whatever its status. */
  async function request(method: string, path: string, { body, token = defaultToken, headers }: RequestOptions = {}) {
    const response = await fetch(baseUrl() + path, {
      method,
      redirect: 'manual',
      headers: {
        'content-type': 'application/json',
        connection: 'close',
        ...(token && { authorization: `Bearer ${token}` }),
        ...headers,
      },
      body: body === undefined || typeof body === 'string' ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : undefined };
  }

  /** Gives the body, or throws unless the request succeeded. */
  const succeeding = (method: string) => async (path: string, body?: unknown) => {
    const answer = await request(method, path, { body });
    if (answer.status >= 300) throw new Error(`${method} ${path} gave ${answer.status}: ${answer.text}`);
    return answer.body;
  };

  return {
    baseUrl,
    request,
    get: succeeding('GET'),
    post: succeeding('POST'),
    put: succeeding('PUT'),
    patch: succeeding('PATCH'),
    delete: succeeding('DELETE'),
  };
}
