import type { RedisOptions } from 'ioredis';

export interface RedisTarget {
  /** With Sentinels it is optional, and only its scheme, credentials and database count. */
  readonly url?: string | undefined;
  readonly sentinels?:
    | { readonly addresses: readonly string[]; readonly name: string; readonly password?: string | undefined }
    | undefined;
  /** PEM contents. */
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
}

const RETRY_MS = 200;

function endpointOf(url: URL, defaultPort: number): { host: string; port: number } {
  return { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port || defaultPort) };
}

/** A name for logs, with no credentials in it. */
export function describeTarget({ url = '', sentinels }: RedisTarget): string {
  return sentinels
    ? `Redis through the Sentinels at ${sentinels.addresses.join(', ')}`
    : `Redis at ${new URL(url).host}`;
}

export function clientOptions({ url: text = 'redis://localhost', sentinels, tls = {} }: RedisTarget): RedisOptions {
  const url = new URL(text);
  const needsTls = url.protocol === 'rediss:' || Object.values(tls).some(Boolean);
  return {
    ...endpointOf(url, 6379),
    username: decodeURIComponent(url.username),
    password: decodeURIComponent(url.password),
    db: Number(url.pathname.slice(1) || 0),
    ...(needsTls && { tls }),
    ...(sentinels && {
      name: sentinels.name,
      sentinels: sentinels.addresses.map((address) => endpointOf(new URL(`redis://${address}`), 26_379)),
      sentinelPassword: sentinels.password ?? '',
      sentinelRetryStrategy: () => RETRY_MS,
      sentinelCommandTimeout: 1000,
      failoverDetector: true,
      ...(needsTls && { enableTLSForSentinelMode: true, sentinelTLS: tls }),
    }),
    // Fail commands at once while disconnected. A queued command would run later, on state that may have changed.
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    commandTimeout: 1000,
    connectTimeout: 2000,
    socketTimeout: 3000,
    retryStrategy: () => RETRY_MS,
    // READONLY means that the master has been demoted to a replica.
    reconnectOnError: (error) => error.message.includes('READONLY'),
  };
}
