import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { type Log, RetryLog, WakeTimer } from '@headwater/runtime';
import type { Redis } from 'ioredis';
import { Unavailable } from '../unavailable.ts';
import { dial, type Endpoint, endpointOf, type Login, reasonOf, type TlsFiles } from './dial.ts';
import { isSameEndpoint, Sentinels } from './sentinels.ts';

/** All but `sentinels` is read at every dial, so getters can follow a rotated password or a renewed certificate. */
export interface RedisTarget {
  /** With Sentinels it is optional, and only its scheme, credentials and database count. */
  readonly url?: string | undefined;
  readonly sentinels?: { readonly addresses: readonly string[]; readonly name: string } | undefined;
  readonly sentinelPassword?: string | undefined;
  readonly tls?: TlsFiles;
}

interface Session {
  readonly client: Redis;
  readonly server: Endpoint;
  /** The settings that it was opened with. */
  readonly settings: string;
}

type Preparation = (client: Redis, serverId: string) => Promise<unknown>;
type Scripts<Result> = Record<string, (args: readonly (string | number)[]) => Promise<Result>>;

const RETRY_MS = 200;
const PROBE_MS = 500;
/** A connection that has been replaced gets this long to finish its commands. */
const RETIRE_MS = 3000;

/** Each kind of write that the stores make, on a key that is gone afterwards. */
const WRITE_PROBE = `
redis.call('HSET', KEYS[1], 'a', 1)
redis.call('HINCRBY', KEYS[1], 'a', 1)
redis.call('HDEL', KEYS[1], 'a')
redis.call('ZADD', KEYS[1], 'XX', 0, 'a')
redis.call('ZREM', KEYS[1], 'a')
redis.call('ZREMRANGEBYSCORE', KEYS[1], 0, 0)
redis.call('PEXPIRE', KEYS[1], 1)
redis.call('UNLINK', KEYS[1])`;

/** Inside a script, Redis 7.0 words the refusals of its ACL without NOPERM. */
const REFUSAL = /\b(NOREPLICAS|OOM|READONLY|MISCONF|NOPERM|ACL failure)\b|user executing the script can't/;

/** The connection to Redis. It connects in the background, and keeps trying for as long as it is open. */
export class RedisConnection {
  readonly #target: RedisTarget;
  readonly #log: Log;
  readonly #sentinels: Sentinels | undefined;
  readonly #preparations: Preparation[] = [];
  readonly #closed = new AbortController();
  readonly #timer = new WakeTimer(this.#closed.signal);
  #dialling: { readonly settings: string; readonly retryLog: RetryLog } | undefined;
  #session: Session | undefined;
  #refusal: { readonly reason: string; readonly atMs: number } | undefined;

  constructor(target: RedisTarget, log: Log) {
    const { signal } = this.#closed;
    setMaxListeners(0, signal);
    this.#target = target;
    this.#log = log;
    this.#sentinels =
      target.sentinels &&
      new Sentinels({
        ...target.sentinels,
        login: () => ({ password: target.sentinelPassword, tls: this.#login().tls }),
        onSwitch: (master) => this.#session && !isSameEndpoint(master, this.#session.server) && this.#drop(),
        signal,
      });
    void this.#run();
  }

  /** Why no command can be sent. */
  get unusableReason(): string | undefined {
    return this.#session ? undefined : (this.#dialling?.retryLog.description ?? 'Redis is not connected');
  }

  /** Set while a Redis that answers refuses to be written to. */
  get refusal(): string | undefined {
    return this.#refusal?.reason;
  }

  /** Runs on every new connection, before any other command. `serverId` changes with every restart and failover. */
  beforeUse(preparation: Preparation): void {
    this.#preparations.push(preparation);
  }

  /** Rejects with `Unavailable`. */
  async use<Result>(command: (client: Redis) => Promise<Result>): Promise<Result> {
    const session = this.#session;
    if (!session) throw new Unavailable(this.unusableReason);
    try {
      return await command(session.client);
    } catch (error) {
      const reason = reasonOf(error);
      if (session === this.#session) {
        this.#noteRefusal(reason);
        // The master has become a replica, and its name or the Sentinels may lead to another by now.
        if (reason.includes('READONLY')) this.#drop();
      }
      // The original error holds the command's arguments, which may be secret.
      throw new Unavailable(`Redis failed: ${reason}`);
    }
  }

  /** Sends the script's text once for each connection, and its hash after that. */
  runScript<Result>(name: string, source: () => string, args: readonly (string | number)[]): Promise<Result> {
    return this.use((client) => {
      if (!(name in client)) client.defineCommand(name, { lua: source(), numberOfKeys: 0 });
      const script = (client as unknown as Scripts<Result>)[name] as Scripts<Result>[string];
      return script.call(client, args);
    });
  }

  close(): void {
    this.#closed.abort();
  }

  async #run(): Promise<void> {
    while (!this.#closed.signal.aborted) {
      const settings = `${this.#target.url} ${this.#target.sentinelPassword}`;
      if (this.#session?.settings !== settings) await this.#connect(settings);
      await this.#timer.sleep(this.#session ? PROBE_MS : RETRY_MS);
      await this.#probe();
    }
  }

  /** A connection that works is kept until the new one does, so a wrong new password breaks nothing. */
  async #connect(settings: string): Promise<void> {
    if (this.#dialling?.settings !== settings) {
      this.#dialling = { settings, retryLog: new RetryLog(this.#log, this.#describe()) };
    }
    const { retryLog } = this.#dialling;
    const open = async (server: Endpoint) => ({ client: await this.#open(server), server, settings });
    const startedMs = performance.now();
    try {
      const session = await (this.#sentinels?.withMaster(open) ?? open(endpointOf(this.#url, 6379)));
      session.client.on('error', (error) => session === this.#session && retryLog.failed(reasonOf(error)));
      session.client.once('end', () => session === this.#session && this.#drop());
      const replaced = this.#session?.client;
      this.#session = session;
      retryLog.recovered();
      if (!replaced) return;
      this.#log.info({}, 'connected to Redis with the changed settings');
      setTimeout(() => replaced.disconnect(), RETIRE_MS).unref();
    } catch (error) {
      if (this.#closed.signal.aborted) return;
      retryLog.failed(error);
      // A Redis that has gone is down, whatever it last refused.
      if (!this.#session && this.#refusal && this.#refusal.atMs < startedMs) this.#refusal = undefined;
    }
  }

  async #open(server: Endpoint): Promise<Redis> {
    const client = await dial(server, this.#login(), this.#closed.signal);
    try {
      const info = await client.info().catch((error) => {
        if (!/NOPERM|unknown command/.test(reasonOf(error))) throw error;
        return '';
      });
      // Without INFO there is no telling whether this is the same server, so it counts as another.
      const serverId = /run_id:(\w+)/.exec(info)?.[1] ?? randomUUID();
      for (const preparation of this.#preparations) await preparation(client, serverId);
      await probeWrites(client);
      this.#warnOfEviction(info);
      return client;
    } catch (error) {
      client.disconnect();
      if (!this.#session) this.#noteRefusal(reasonOf(error));
      throw new Error(reasonOf(error));
    }
  }

  #drop(): void {
    this.#session?.client.disconnect();
    this.#session = undefined;
    this.#timer.wake();
  }

  /** A refusal is over once the probe passes and no other command has been refused since the last one. */
  async #probe(): Promise<void> {
    const passed = await this.use(probeWrites).then(
      () => true,
      () => false,
    );
    if (!passed || !this.#refusal || performance.now() - this.#refusal.atMs < PROBE_MS) return;
    this.#refusal = undefined;
    this.#log.info({}, 'Redis takes writes again');
  }

  #noteRefusal(reason: string): void {
    if (!REFUSAL.test(reason)) return;
    const refusal = `Redis refuses writes: ${reason.replace(/ script: \w+, on .*/s, '')}`;
    if (!this.#refusal) this.#log.error({}, refusal);
    this.#refusal = { reason: refusal, atMs: performance.now() };
  }

  get #url(): URL {
    return new URL(this.#target.url ?? 'redis://localhost');
  }

  #login(): Login {
    const { protocol, username, password, pathname, searchParams } = this.#url;
    const database = Number(pathname.slice(1));
    // Other clients read this, so whoever wrote it does not expect database 0.
    if (Number(searchParams.get('db') ?? database) !== database) {
      throw new Error('redisUrl must give its database as the path, as in redis://host/2, and not as ?db=');
    }
    const { tls = {} } = this.#target;
    return {
      username: decodeURIComponent(username),
      password: decodeURIComponent(password),
      database,
      tls: protocol === 'rediss:' || Object.values(tls).some(Boolean) ? tls : undefined,
    };
  }

  /** A name for logs, with no credentials in it. */
  #describe(): string {
    const { sentinels } = this.#target;
    return sentinels
      ? `Redis through the Sentinels at ${sentinels.addresses.join(', ')}`
      : `Redis at ${this.#url.host}`;
  }

  /** The keys that we cannot do without never expire, so the `volatile` policies leave them alone. */
  #warnOfEviction(info: string): void {
    const policy = /^maxmemory_policy:(allkeys\S*)/m.exec(info)?.[1];
    if (!policy || /^maxmemory:0\b/m.test(info)) return;
    this.#log.warn({ policy }, 'Redis may evict apps and keys when it is full: set maxmemory-policy to noeviction');
  }
}

function probeWrites(client: Redis): Promise<unknown> {
  return client.eval(WRITE_PROBE, 1, 'headwater:probe');
}
