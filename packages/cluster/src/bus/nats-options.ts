export interface NatsOptions {
  /** `nats://` or `tls://`. The first that has credentials gives them for all: `user:password@`, or `token@`. */
  readonly urls: readonly string[];
  /** Shown in the server's monitoring. */
  readonly name: string;
  /** The content of a credentials file. */
  readonly creds?: string | undefined;
  /** PEM contents. */
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
}

/** The client takes servers, credentials and TLS apart, and would put a URL's password in its errors. */
export function splitUrls({ urls, tls = {} }: NatsOptions) {
  const parsed = urls.map((url) => new URL(url));
  const { username = '', password = '' } = parsed.find((url) => url.username) ?? {};
  const [user, pass] = [decodeURIComponent(username), decodeURIComponent(password)];
  const needsTls = parsed.some((url) => url.protocol === 'tls:') || Object.values(tls).some(Boolean);
  return {
    servers: parsed.map((url) => url.host),
    ...(user && (pass ? { user, pass } : { token: user })),
    ...(needsTls && { tls }),
  };
}
