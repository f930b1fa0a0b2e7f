import { type Log, RetryLog, WakeTimer } from '@headwater/runtime';
import {
  type ConnectionOptions,
  connect,
  credsAuthenticator,
  DebugEvents,
  ErrorCode,
  Events,
  type Msg,
  type NatsConnection,
  type NatsError,
  type Subscription,
} from 'nats';
import { allowanceMs } from '../timing.ts';
import { type Bus, BusError, type ServeOptions, withinTime } from './bus.ts';
import { Pinger } from './pinger.ts';

interface NatsOptions {
  /** `nats://` or `tls://`. The first credentials found (`user:password@` or `token@`) are used for every server. */
  readonly urls: readonly string[];
  /** Shown in the server's monitoring. */
  readonly name: string;
  /** The content of a credentials file. */
  readonly creds?: string | undefined;
  /** PEM contents. */
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
}

/**
 * Splits URLs into servers, credentials and TLS options. The client needs them apart, and would show a URL's password
 * in errors.
 */
function splitUrls({ urls, tls = {} }: NatsOptions) {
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

interface Subscriber {
  readonly subject: string;
  readonly queue: string | undefined;
  readonly onMessage: (message: Msg) => void;
  subscription?: Subscription | undefined;
}

const RETRY_MS = 200;
const CLOSE_MS = 2000;
/** Short, so that a hung server is soon passed over for the next. */
const CONNECT_MS = 2000;
/** For a server whose distance is not known. Connecting takes three round trips, or up to five with TLS. */
const PATIENT_CONNECT_MS = 6000;
/** The route may have grown longer during an outage, so one reconnection attempt in this many is patient. */
const PATIENT_EVERY = 2;

/** The bus over NATS. It connects in the background, and keeps trying for as long as it is open. */
export class NatsBus implements Bus {
  readonly #options: ConnectionOptions;
  readonly #retryLog: RetryLog;
  readonly #subscribers = new Set<Subscriber>();
  readonly #answering = new Set<Promise<unknown>>();
  readonly #reconnectListeners: (() => void)[] = [];
  readonly #retry = new WakeTimer();
  readonly #pinger = new Pinger();
  #connection: NatsConnection | undefined;
  #connected = false;
  #hasConnected = false;
  #closed = false;

  constructor(options: NatsOptions, log: Log) {
    const target = splitUrls(options);
    this.#retryLog = new RetryLog(log, `NATS at ${target.servers.join(', ')}`);
    this.#options = {
      ...target,
      ...(options.creds && { authenticator: credsAuthenticator(Buffer.from(options.creds)) }),
      name: options.name,
      maxReconnectAttempts: -1,
      reconnectTimeWait: RETRY_MS,
      reconnectJitter: RETRY_MS / 2,
      reconnectJitterTLS: RETRY_MS / 2,
      noAsyncTraces: true,
    };
    void this.#stayConnected();
  }

  get connected(): boolean {
    return this.#connected;
  }

  get roundTripMs(): number {
    return this.#pinger.roundTripMs;
  }

  get unusableReason(): string | undefined {
    return this.#connected ? undefined : (this.#retryLog.description ?? 'NATS is not connected');
  }

  async request(subject: string, payload: string, timeoutMs: number): Promise<string> {
    const connection = this.#require(subject);
    try {
      return (await connection.request(subject, payload, { timeout: this.#allowing(timeoutMs) })).string();
    } catch (cause) {
      throw new BusError(reasonOf(cause as NatsError), subject, { cause });
    }
  }

  serve(subject: string, answer: (payload: string) => Promise<string>, { together }: ServeOptions = {}): () => void {
    return this.#listen(subject, together ? undefined : 'headwater', (message) => {
      const answering = answer(message.string())
        .then((reply) => message.respond(reply))
        // The connection has gone, or the reply is too large: either way the requester times out.
        .catch(() => undefined)
        .finally(() => this.#answering.delete(answering));
      this.#answering.add(answering);
    });
  }

  publish(subject: string, payload: string): void {
    if (this.#connected && !this.#connection?.isClosed()) this.#connection?.publish(subject, payload);
  }

  subscribe(subject: string, listener: (payload: string) => void): () => void {
    return this.#listen(subject, undefined, (message) => listener(message.string()));
  }

  async roundTrip(timeoutMs: number): Promise<void> {
    const flushed = this.#require('a ping').flush();
    const failed = (cause: unknown) => Promise.reject(new BusError('disconnected', 'a ping', { cause }));
    await withinTime(flushed.catch(failed), 'a ping', this.#allowing(timeoutMs));
  }

  onReconnect(listener: () => void): void {
    this.#reconnectListeners.push(listener);
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#retry.wake();
    this.#pinger.stop();
    if (this.#connected)
      await withinTime(this.#finishWork(), 'closing', this.#allowing(CLOSE_MS)).catch(() => undefined);
    this.#connected = false;
    await this.#connection?.close();
  }

  async #finishWork(): Promise<void> {
    await Promise.all([...this.#subscribers].map(({ subscription }) => subscription?.drain()));
    await Promise.all(this.#answering);
    await this.#connection?.flush();
  }

  #allowing(timeoutMs: number): number {
    return timeoutMs + allowanceMs(this.roundTripMs);
  }

  #require(subject: string): NatsConnection {
    if (!this.#connected || !this.#connection) throw new BusError('disconnected', subject);
    return this.#connection;
  }

  #listen(subject: string, queue: string | undefined, onMessage: Subscriber['onMessage']): () => void {
    const subscriber: Subscriber = { subject, queue, onMessage };
    this.#subscribers.add(subscriber);
    this.#attach(subscriber);
    return () => {
      this.#subscribers.delete(subscriber);
      subscriber.subscription?.unsubscribe();
    };
  }

  #attach(subscriber: Subscriber): void {
    if (!this.#connection || this.#connection.isClosed()) return;
    subscriber.subscription = this.#connection.subscribe(subscriber.subject, {
      ...(subscriber.queue && { queue: subscriber.queue }),
      callback: (error, message) => (error ? this.#retryLog.failed(error) : subscriber.onMessage(message)),
    });
  }

  /**
   * The NATS client reconnects by itself, except after a failed first attempt or refused credentials. This loop covers
   * those.
   */
  async #stayConnected(): Promise<void> {
    for (let timeout = CONNECT_MS; !this.#closed; timeout = PATIENT_CONNECT_MS) {
      try {
        const connection = await connect({ ...this.#options, timeout });
        if (this.#closed) return await connection.close();
        this.#connection = connection;
        for (const subscriber of this.#subscribers) this.#attach(subscriber);
        this.#useConnection(connection);
        void this.#followStatus(connection);
        const error = await connection.closed();
        if (error) throw error;
      } catch (error) {
        this.#retryLog.failed(error);
      }
      this.#connected = false;
      this.#pinger.stop();
      if (!this.#closed) await this.#retry.sleep(RETRY_MS);
    }
  }

  async #followStatus(connection: NatsConnection): Promise<void> {
    let attempts = 0;
    for await (const { type } of connection.status()) {
      if (type === DebugEvents.Reconnecting) {
        const isNextPatient = ++attempts % PATIENT_EVERY === PATIENT_EVERY - 1;
        setConnectTimeout(connection, this.#allowing(isNextPatient ? PATIENT_CONNECT_MS : CONNECT_MS));
      }
      // After an attempt that timed out half way, the client reports the next connection twice.
      if (type === Events.Reconnect && !this.#closed && !this.#connected) {
        attempts = 0;
        this.#useConnection(connection);
      }
      if (type === Events.Disconnect && !this.#closed) {
        this.#connected = false;
        this.#pinger.stop();
        this.#retryLog.failed(new Error('the connection was lost'));
      }
    }
  }

  /** The first connection is not used until its round trip is known, since every time limit depends on that. */
  #useConnection(connection: NatsConnection): void {
    this.#pinger.start(connection, () => {
      setConnectTimeout(connection, this.#allowing(CONNECT_MS));
      if (!this.#connected) this.#setConnected();
    });
    if (this.#hasConnected) this.#setConnected();
  }

  #setConnected(): void {
    this.#connected = true;
    this.#retryLog.recovered();
    if (this.#hasConnected) for (const listener of this.#reconnectListeners) listener();
    this.#hasConnected = true;
  }
}

/** The client reads its options at each attempt to reconnect, but has no public way to change them. */
function setConnectTimeout(connection: NatsConnection, timeoutMs: number): void {
  (connection as NatsConnection & { options: ConnectionOptions }).options.timeout = timeoutMs;
}

function reasonOf({ code }: NatsError): BusError['reason'] {
  if (code === ErrorCode.NoResponders) return 'nobody';
  return code === ErrorCode.Timeout ? 'timeout' : 'disconnected';
}
