import { type Log, messageOf, RetryLog } from '@headwater/runtime';
import { Redis } from 'ioredis';
import { Unavailable } from '../unavailable.ts';
import { clientOptions, describeTarget, type RedisTarget } from './options.ts';

type Preparation = (client: Redis, serverId: string) => Promise<unknown>;
type Scripts<Result> = Record<string, (args: readonly (string | number)[]) => Promise<Result>>;

const PREPARE_RETRY_MS = 1000;

/** The connection to Redis. It connects in the background, and keeps trying for as long as it is open. */
export class RedisConnection {
  readonly #client: Redis;
  readonly #log: Log;
  readonly #retryLog: RetryLog;
  readonly #preparations: Preparation[] = [];
  #retryTimer: NodeJS.Timeout | undefined;
  #usable = false;

  constructor(target: RedisTarget, log: Log) {
    this.#log = log;
    this.#retryLog = new RetryLog(log, describeTarget(target));
    this.#client = new Redis(clientOptions(target));
    this.#client.on('error', (error) => this.#retryLog.failed(error));
    this.#client.on('ready', () => void this.#prepare());
    this.#client.on('close', () => {
      this.#usable = false;
      clearTimeout(this.#retryTimer);
    });
  }

  get unusableReason(): string | undefined {
    return this.#usable ? undefined : (this.#retryLog.description ?? 'Redis is not connected');
  }

  /** Runs on every new connection, before any other command. `serverId` changes with every restart and failover. */
  beforeUse(preparation: Preparation): void {
    this.#preparations.push(preparation);
  }

  /** Rejects with `Unavailable`. */
  async use<Result>(command: (client: Redis) => Promise<Result>): Promise<Result> {
    if (!this.#usable) throw new Unavailable(this.unusableReason);
    try {
      return await command(this.#client);
    } catch (error) {
      // The original error holds the command's arguments, which may be secret.
      throw new Unavailable(`Redis failed: ${messageOf(error)}`);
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
    clearTimeout(this.#retryTimer);
    this.#client.disconnect();
  }

  async #prepare(): Promise<void> {
    try {
      const info = await this.#client.info();
      this.#warnOfEviction(info);
      const serverId = /run_id:(\w+)/.exec(info)?.[1] ?? 'unknown';
      for (const preparation of this.#preparations) await preparation(this.#client, serverId);
      this.#usable = true;
      this.#retryLog.recovered();
    } catch (error) {
      this.#retryLog.failed(error);
      if (this.#client.status === 'ready') this.#retryTimer = setTimeout(() => void this.#prepare(), PREPARE_RETRY_MS);
    }
  }

  /** None of our keys expires, so the `volatile` policies leave them alone. */
  #warnOfEviction(info: string): void {
    const policy = /^maxmemory_policy:(allkeys\S*)/m.exec(info)?.[1];
    if (!policy || /^maxmemory:0\b/m.test(info)) return;
    this.#log.warn({ policy }, 'Redis may evict apps and keys when it is full: set maxmemory-policy to noeviction');
  }
}
