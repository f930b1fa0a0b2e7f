/**
 * Opens one connection to a Redis server or a Sentinel. ioredis's own handshake and reconnection are switched off: they
 * go on in database 0 if SELECT is refused, need INFO, keep the first password and certificates, and print warnings.
 */
import { isIP } from 'node:net';
import { messageOf } from '@headwater/runtime';
import { Redis } from 'ioredis';

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

/** PEM contents. */
export interface TlsFiles {
  readonly ca?: string | undefined;
  readonly cert?: string | undefined;
  readonly key?: string | undefined;
}

export interface Login {
  readonly username?: string;
  readonly password?: string | undefined;
  readonly database?: number;
  /** Without it the connection is in the clear. */
  readonly tls: TlsFiles | undefined;
}

const CLIENT_OPTIONS = {
  lazyConnect: true,
  retryStrategy: null,
  protocol: 2,
  enableReadyCheck: false,
  disableClientInfo: true,
  maintNotifications: 'disabled',
  // Fail commands at once while disconnected. A queued command would run later, on state that may have changed.
  enableOfflineQueue: false,
  connectTimeout: 2000,
  commandTimeout: 1000,
  socketTimeout: 3000,
  disconnectTimeout: 100,
} as const;

export function endpointOf(url: URL, defaultPort: number): Endpoint {
  return { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port || defaultPort) };
}

/** Redis quotes the arguments of a command that it does not know, and they may be secret. */
export function reasonOf(error: unknown): string {
  return messageOf(error).replace(/, with args beginning with.*/s, '');
}

/** Resolves to a client that has logged in and is in its database. It emits `end` when it closes, as `signal` makes it. */
export async function dial({ host, port }: Endpoint, login: Login, signal: AbortSignal): Promise<Redis> {
  signal.throwIfAborted();
  const { username, password, database, tls } = login;
  // SNI may not carry an address. Without it, Node checks the certificate against `host`.
  const servername = isIP(host) ? undefined : host;
  const client = new Redis({ ...CLIENT_OPTIONS, host, port, tls: tls && { ...tls, servername } });
  const hangUp = () => client.disconnect();
  signal.addEventListener('abort', hangUp);
  client.once('end', () => signal.removeEventListener('abort', hangUp));
  // Commands only say that the connection closed.
  let socketError: unknown;
  client.on('error', (error) => {
    socketError ??= error;
  });
  try {
    await client.connect();
    if (username || password) await client.auth(username || 'default', password ?? '');
    if (database) {
      await client.select(database).catch((error) => {
        throw new Error(`database ${database} cannot be selected: ${reasonOf(error)}`);
      });
    }
    return client;
  } catch (error) {
    hangUp();
    throw new Error(reasonOf(socketError ?? error));
  }
}
