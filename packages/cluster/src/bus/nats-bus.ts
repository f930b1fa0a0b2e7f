import { randomUUID } from 'node:crypto';
import { type Log, RetryLog } from '@headwater/runtime';
import { ErrorCode, type Msg, type NatsConnection, type NatsError, type Subscription } from 'nats';
import { allowanceMs } from '../timing.ts';
import { type Bus, BusError, type ServeOptions, withinTime } from './bus.ts';
import type { Connection } from './nats-connection.ts';
import { failureAt, HEARTBEAT_SUBJECT, NatsDialer, type NatsOptions } from './nats-dialer.ts';
import { addressOf } from './nats-servers.ts';
import { Pinger } from './pinger.ts';

interface Subscriber {
  readonly subject: string;
  readonly isQueued: boolean;
  readonly onMessage: (message: Msg, connection: Connection) => void;
  subscription?: Subscription | undefined;
}

const CLOSE_MS = 2000;
const SHARED_QUEUE = 'headwater';
const NODE_SUBJECTS = 'headwater.node.';

/** The bus over NATS. It connects in the background, and keeps trying for as long as it is open. */
export class NatsBus implements Bus {
  readonly #log: Log;
  readonly #retryLog: RetryLog;
  readonly #dialer: NatsDialer;
  readonly #subscribers = new Set<Subscriber>();
  readonly #asking = new Set<Promise<unknown>>();
  readonly #answering = new Set<Promise<unknown>>();
  readonly #reconnectListeners: (() => void)[] = [];
  readonly #pinger = new Pinger();
  readonly #closing = new AbortController();
  #connection: Connection | undefined;
  /**
   * After a silent break, NATS may believe in the old subscriptions for minutes, and give them half of their queue's
   * requests. A node has no one to share its own subjects with, so it serves them in a new queue after each break.
   */
  #nodeQueue = SHARED_QUEUE;
  #hasConnected = false;
  /** Whether control answered the last heartbeat. */
  #isHeard: boolean | undefined;

  constructor(options: NatsOptions, log: Log) {
    this.#log = log;
    this.#retryLog = new RetryLog(log, 'NATS');
    this.#dialer = new NatsDialer(options, () => ({ roundTripMs: this.roundTripMs, isHeard: this.#isHeard }), log);
    void this.#stayConnected();
  }

  /** The first connection is not used until its round trip is known, since every time limit depends on that. */
  get connected(): boolean {
    return this.#connection !== undefined && this.#hasConnected;
  }

  get roundTripMs(): number {
    return this.#pinger.roundTripMs;
  }

  get unusableReason(): string | undefined {
    return this.connected ? undefined : (this.#retryLog.description ?? 'NATS is not connected');
  }

  async request(subject: string, payload: string, timeoutMs: number): Promise<string> {
    const asking = this.#require(subject).request(subject, payload, { timeout: this.#allowing(timeoutMs) });
    this.#asking.add(asking);
    try {
      const reply = await asking;
      if (subject === HEARTBEAT_SUBJECT) this.#isHeard = true;
      return reply.string();
    } catch (cause) {
      if (subject === HEARTBEAT_SUBJECT) this.#isHeard = false;
      throw new BusError(reasonOf(cause as NatsError), subject, { cause });
    } finally {
      this.#asking.delete(asking);
    }
  }

  serve(subject: string, answer: (payload: string) => Promise<string>, { together }: ServeOptions = {}): () => void {
    return this.#listen(subject, !together, (message) => {
      const answering = answer(message.string())
        .then((reply) => message.respond(reply))
        // The connection has gone, or the reply is too large: either way the requester times out.
        .catch(() => undefined)
        .finally(() => this.#answering.delete(answering));
      this.#answering.add(answering);
    });
  }

  publish(subject: string, payload: string): void {
    if (this.connected && !this.#connection?.client.isClosed()) this.#connection?.client.publish(subject, payload);
  }

  subscribe(subject: string, listener: (payload: string) => void): () => void {
    return this.#listen(subject, false, (message, connection) => {
      // A connection that is being left may still bring what its successor brings too.
      if (connection === this.#connection) listener(message.string());
    });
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
    this.#closing.abort();
    this.#pinger.stop();
    if (this.#connection) await this.#leave(this.#connection, this.#subscriptions());
    this.#connection = undefined;
  }

  #allowing(timeoutMs: number): number {
    return timeoutMs + allowanceMs(this.roundTripMs);
  }

  #require(subject: string): NatsConnection {
    if (!this.connected || !this.#connection) throw new BusError('disconnected', subject);
    return this.#connection.client;
  }

  #listen(subject: string, isQueued: boolean, onMessage: Subscriber['onMessage']): () => void {
    const subscriber: Subscriber = { subject, isQueued, onMessage };
    this.#subscribers.add(subscriber);
    this.#attach(subscriber);
    return () => {
      this.#subscribers.delete(subscriber);
      subscriber.subscription?.unsubscribe();
    };
  }

  #attach(subscriber: Subscriber): void {
    const connection = this.#connection;
    if (!connection || connection.client.isClosed()) return;
    const queue = subscriber.subject.startsWith(NODE_SUBJECTS) ? this.#nodeQueue : SHARED_QUEUE;
    subscriber.subscription = connection.client.subscribe(subscriber.subject, {
      ...(subscriber.isQueued && { queue }),
      callback: (error, message) => {
        if (error) return this.#retryLog.failed(error);
        try {
          subscriber.onMessage(message, connection);
        } catch (err) {
          // It would end the client's reading, and so cost every other subscriber the connection.
          this.#log.error({ err }, `could not handle ${subscriber.subject}`);
        }
      },
    });
  }

  async #stayConnected(): Promise<void> {
    const { signal } = this.#closing;
    const onFailure = (error: unknown) => this.#retryLog.failed(error, { quietly: signal.aborted });
    let connection: Connection | undefined;
    while (!signal.aborted) {
      const better = connection && (await this.#findBetter(connection));
      const next = better ?? (await this.#dialer.connect(connection, onFailure, signal));
      if (!next || signal.aborted) return next?.drop();
      const isAfterBreak = this.#hasConnected && (!better || this.#isHeard === false);
      if (isAfterBreak) this.#nodeQueue = randomUUID();
      if (connection && better) this.#move(connection, better);
      else this.#use(next);
      connection = next;
      if (isAfterBreak) for (const listener of this.#reconnectListeners) listener();
    }
  }

  #move(from: Connection, to: Connection): void {
    const why = this.#isHeard === false ? 'control can be reached there' : 'natsUrl has changed';
    this.#log.info({ server: addressOf(to.server) }, `moving to a new connection to NATS: ${why}`);
    const [subscriptions, replies] = [this.#subscriptions(), [...this.#asking]];
    this.#use(to);
    // The old subscriptions last until the new ones stand, so that no request finds nobody serving.
    void this.#leave(from, subscriptions, Promise.allSettled([to.client.flush(), ...replies]));
  }

  #subscriptions(): Subscription[] {
    return [...this.#subscribers].flatMap(({ subscription }) => subscription ?? []);
  }

  #use(connection: Connection): void {
    this.#connection = connection;
    this.#retryLog.recovered();
    for (const subscriber of this.#subscribers) this.#attach(subscriber);
    this.#pinger.start(connection, () => {
      this.#hasConnected = true;
    });
    void connection.client.closed().then((error) => {
      if (connection !== this.#connection) return;
      this.#connection = undefined;
      this.#pinger.stop();
      this.#retryLog.failed(failureAt(connection.server, error), { quietly: this.#closing.signal.aborted });
    });
  }

  /** Resolves to nothing when `connection` is lost, or the bus closes. */
  async #findBetter(connection: Connection): Promise<Connection | undefined> {
    const ended = new AbortController();
    const end = () => ended.abort();
    void connection.client.closed().then(end);
    this.#closing.signal.addEventListener('abort', end, { signal: ended.signal });
    return this.#dialer.findBetter(connection, ended.signal).finally(end);
  }

  /** Waits for `first`, ends the subscriptions, answers the requests that have arrived, and disconnects. */
  async #leave({ client, drop }: Connection, subscriptions: Subscription[], first?: Promise<unknown>): Promise<void> {
    const finishWork = async () => {
      await first;
      await Promise.allSettled(subscriptions.map((subscription) => subscription.drain()));
      await Promise.all(this.#answering);
      await client.flush();
    };
    const finished = Promise.race([finishWork(), client.closed()]);
    await withinTime(finished, 'closing', this.#allowing(CLOSE_MS)).catch(() => undefined);
    drop();
  }
}

function reasonOf({ code }: NatsError): BusError['reason'] {
  if (code === ErrorCode.NoResponders) return 'nobody';
  return code === ErrorCode.Timeout ? 'timeout' : 'disconnected';
}
