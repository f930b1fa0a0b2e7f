/**
 * One connection to one NATS server. The `nats` package speaks the protocol, over a socket that is opened here: its own
 * transport leaves a dial that timed out open, and checks the certificate of an address against "localhost".
 */
import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { checkServerIdentity, connect as connectTls, TLSSocket } from 'node:tls';
import { type ConnectionOptions, credsAuthenticator, ErrorCode, type NatsConnection, type NatsError } from 'nats';
import { NatsConnectionImpl, setTransportFactory, type Transport } from 'nats/lib/nats-base-client/internal_mod.js';
import type { NatsServer } from './nats-servers.ts';

/** The contents of the files that a member proves itself with. */
export interface NatsFiles {
  /** A user JWT and its seed. */
  readonly creds?: string | undefined;
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
}

interface Login extends NatsFiles {
  readonly name: string;
}

export interface Connection {
  readonly client: NatsConnection;
  readonly server: NatsServer;
  /** Closes the socket at once, whatever is still unsent. */
  drop(reason?: Error): void;
}

/** Room for the addresses of a few thousand servers. */
const MAX_INFO_BYTES = 64 * 1024;
const LINE_FEED = 0x0a;

/** Connects and logs in, or closes the socket and rejects. `signal` has no effect once it has resolved. */
export async function openConnection(
  server: NatsServer,
  login: Login,
  timeoutMs: number,
  signal: AbortSignal,
): Promise<Connection> {
  signal.throwIfAborted();
  const transport = new SocketTransport(server, login);
  const drop = (reason?: Error) => void transport.close(reason);
  const giveUp = () => drop();
  const timer = setTimeout(() => drop(new Error('no answer in time')), timeoutMs);
  signal.addEventListener('abort', giveUp);
  try {
    // The factory is global. The client asks it once, a few promises later, so each dial takes a turn of its own.
    await new Promise(setImmediate);
    setTransportFactory({ factory: () => transport });
    const client = await NatsConnectionImpl.connect({
      ...credentialsOf(server, login),
      name: login.name,
      reconnect: false,
      ignoreClusterUpdates: true,
      timeout: 2 * timeoutMs,
      noAsyncTraces: true,
    });
    return { client, server, drop };
  } catch (error) {
    drop();
    // These two are how waiting ends when the server simply closes.
    const isHangUp =
      (error as Error).name === 'AbortError' || (error as NatsError).code === ErrorCode.ConnectionRefused;
    throw transport.closeError ?? (isHangUp ? new Error('the server closed the connection') : error);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', giveUp);
  }
}

function credentialsOf({ urls }: NatsServer, { creds }: Login): ConnectionOptions {
  const { username = '', password = '' } = urls.map((url) => new URL(url)).find((url) => url.username) ?? {};
  const [user, pass] = [decodeURIComponent(username), decodeURIComponent(password)];
  return {
    ...(user && (pass ? { user, pass } : { token: user })),
    ...(creds && { authenticator: credsAuthenticator(Buffer.from(creds)) }),
  };
}

class SocketTransport implements Transport {
  readonly lang = 'nats.js';
  readonly version = '2.29.3';
  closeError: Error | undefined;
  readonly #server: NatsServer;
  readonly #login: Login;
  readonly #ending = new AbortController();
  readonly #closed = once(this.#ending.signal, 'abort').then(() => this.closeError);
  #socket: Socket | undefined;
  #info = Buffer.alloc(0);

  constructor(server: NatsServer, login: Login) {
    this.#server = server;
    this.#login = login;
  }

  get isClosed(): boolean {
    return this.#ending.signal.aborted;
  }

  /** A server sends its INFO line in the clear, and then waits for TLS if the line offers it. */
  async connect(): Promise<void> {
    const { signal } = this.#ending;
    const { address, port, names, urls } = this.#server;
    const { tls = {} } = this.#login;
    signal.throwIfAborted();
    const socket = this.#use(connect({ host: address, port, noDelay: true }));
    while (!this.#info.includes(LINE_FEED)) {
      if (this.#info.length > MAX_INFO_BYTES) throw new Error('the server does not speak NATS');
      await once(socket, 'readable', { signal });
      this.#info = Buffer.concat([this.#info, socket.read() ?? Buffer.alloc(0)]);
    }
    if (!offersTls(this.#info)) {
      const needsTls = urls.some((url) => new URL(url).protocol === 'tls:') || Object.values(tls).some(Boolean);
      if (needsTls) throw new Error('the server does not offer TLS');
      return;
    }
    // What follows the line came in the clear too, and must not pass for part of the encrypted stream.
    this.#info = this.#info.subarray(0, this.#info.indexOf(LINE_FEED) + 1);
    const secure = connectTls({
      ...tls,
      socket,
      servername: names.find((name) => !isIP(name)),
      checkServerIdentity(_, certificate) {
        const mismatches = names.map((name) => checkServerIdentity(name, certificate));
        return mismatches.every(Boolean) ? mismatches[0] : undefined;
      },
    });
    await once(this.#use(secure), 'secureConnect', { signal });
  }

  async *[Symbol.asyncIterator](): AsyncIterableIterator<Uint8Array> {
    try {
      yield this.#info;
      yield* this.#socket ?? [];
    } catch (error) {
      await this.close(error as Error);
    } finally {
      // The client also stops reading when it cannot parse, and would leave the connection deaf.
      await this.close();
    }
  }

  isEncrypted(): boolean {
    return this.#socket instanceof TLSSocket;
  }

  /** The client sends after every callback. One write for a whole turn costs less, both here and in the server. */
  send(frame: Uint8Array): void {
    const socket = this.#socket;
    if (!socket || this.isClosed) return;
    if (!socket.writableCorked) {
      socket.cork();
      setImmediate(() => socket.uncork());
    }
    socket.write(frame);
  }

  async close(reason?: Error): Promise<void> {
    if (this.isClosed) return;
    this.closeError = reason;
    this.#socket?.destroy();
    this.#ending.abort();
  }

  disconnect(): void {
    void this.close();
  }

  closed(): Promise<Error | undefined> {
    return this.#closed;
  }

  discard(): void {}

  #use(socket: Socket): Socket {
    this.#socket = socket;
    return socket.on('error', (error) => this.close(error)).on('close', () => this.close());
  }
}

/** Throws unless the bytes start with an INFO line. */
export function offersTls(infoLine: Buffer): boolean {
  try {
    const info = JSON.parse(/^INFO[ \t]([^\n]+)\r\n/i.exec(infoLine.toString())?.[1] ?? '');
    return Boolean(info.tls_required || info.tls_available);
  } catch {
    throw new Error('the server does not speak NATS');
  }
}
