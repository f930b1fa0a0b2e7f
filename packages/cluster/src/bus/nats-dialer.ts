import { Backoff, type Log, messageOf, RetryLog, WakeTimer } from '@headwater/runtime';
import { allowanceMs } from '../timing.ts';
import { type Connection, type NatsFiles, openConnection } from './nats-connection.ts';
import { addressOf, type NatsServer, NatsServers } from './nats-servers.ts';

export interface NatsOptions {
  /** `nats://` or `tls://`. A getter may give others later, and the bus then moves to them. */
  readonly urls: readonly string[];
  /** Shown in the server's monitoring. */
  readonly name: string;
  /** Called for each dial, so that renewed files are used. */
  readonly readFiles?: () => NatsFiles;
}

/** What the dialer needs to know of the bus that it dials for. */
interface BusState {
  readonly roundTripMs: number;
  /** Whether control answered the last heartbeat. Undefined for control itself, which sends none. */
  readonly isHeard: boolean | undefined;
}

export const HEARTBEAT_SUBJECT = 'headwater.control.heartbeat';

const RETRY_MS = 200;
/** Short, so that a hung server is soon passed over for the next. */
const CONNECT_MS = 2000;
/** For every other round, since a server may be farther than was thought. Connecting takes three to five round trips. */
const PATIENT_CONNECT_MS = 6000;
const PROBE_MS = 500;
const REVIEW_MS = 100;
/** While control is down no server is better, and every node is looking. */
const MAX_SEARCH_PAUSE_MS = 15_000;

/** Chooses the server for a bus: any that answers when it has none, and a better one when its own will not do. */
export class NatsDialer {
  readonly #options: NatsOptions;
  readonly #bus: () => BusState;
  readonly #log: Log;
  #known: NatsServers;
  #nextRoundMs = 0;

  constructor(options: NatsOptions, bus: () => BusState, log: Log) {
    this.#options = options;
    this.#bus = bus;
    this.#log = log;
    this.#known = new NatsServers(options.urls);
  }

  /** Tries every server in turn, `lost` last, until one accepts. Resolves to nothing once `signal` has aborted. */
  async connect(
    lost: Connection | undefined,
    onFailure: (error: unknown) => void,
    signal: AbortSignal,
  ): Promise<Connection | undefined> {
    for (let round = 0; !signal.aborted; round++) {
      await new WakeTimer(signal).sleep(this.#nextRoundMs - performance.now());
      this.#nextRoundMs = performance.now() + RETRY_MS * (1 + Math.random() / 2);
      const timeoutMs = this.#connectMs(round);
      const servers = await this.#servers.list(timeoutMs).catch(onFailure);
      for (const server of withLast(servers ?? [], lost?.server)) {
        const connection = await this.#open(server, timeoutMs, signal).catch(onFailure);
        if (connection) return connection;
      }
    }
    return undefined;
  }

  /**
   * Resolves to a connection that should replace `current`, because the URLs have changed or because control can be
   * reached only through another server. `current` is not disturbed meanwhile, so a mistake in the URLs or an outage of
   * control costs it nothing. Resolves to nothing once `signal` has aborted.
   */
  async findBetter(current: Connection, signal: AbortSignal): Promise<Connection | undefined> {
    const timer = new WakeTimer(signal);
    const backoff = new Backoff(1000, MAX_SEARCH_PAUSE_MS);
    const retryLog = new RetryLog(this.#log, 'NATS with the new natsUrl');
    let [round, dueMs, searched] = [0, 0, this.#servers];
    let info: unknown;
    for (; !signal.aborted; await timer.sleep(REVIEW_MS)) {
      const isOutdated = this.#isOutdated(current.server);
      if (!isOutdated && current.client.info && current.client.info !== info) {
        info = current.client.info;
        this.#servers.announce(current.client.info.connect_urls);
      }
      const isWanted = isOutdated || this.#bus().isHeard === false;
      if (!isWanted || searched !== this.#servers) {
        [round, dueMs, searched] = [0, 0, this.#servers];
        backoff.reset();
      }
      if (!isWanted || performance.now() < dueMs) continue;
      const onFailure = (error: unknown) => retryLog.failed(error, { quietly: !isOutdated || signal.aborted });
      const better = await this.#search(current, this.#connectMs(round++), onFailure, signal);
      if (better) return better;
      dueMs = performance.now() + backoff.nextMs();
    }
    return undefined;
  }

  get #servers(): NatsServers {
    if (this.#isOutdated(this.#known)) this.#known = new NatsServers(this.#options.urls);
    return this.#known;
  }

  async #search(
    current: Connection,
    timeoutMs: number,
    onFailure: (error: unknown) => void,
    signal: AbortSignal,
  ): Promise<Connection | undefined> {
    const isOutdated = this.#isOutdated(current.server);
    // Heartbeats also fail when control is slow, which no other server would mend.
    if (!isOutdated && (await this.#reachesControl(current))) return undefined;
    // The same address is worth a try if a load balancer may have other servers behind it.
    const mayDiffer = isOutdated || current.client.info?.cluster !== undefined;
    const servers = await this.#servers.list(timeoutMs, { withdrawn: true }).catch(onFailure);
    for (const server of withLast(servers ?? [], current.server)) {
      if (!mayDiffer && addressOf(server) === addressOf(current.server)) continue;
      const dialedMs = performance.now();
      const candidate = await this.#open(server, timeoutMs, signal).catch(onFailure);
      if (!candidate) continue;
      // It may be much farther than `current`. Its dial took three round trips, which is the usual allowance.
      const there = await this.#reachesControl(candidate, performance.now() - dialedMs);
      // `current` is asked second, so that control's return between the two questions moves nobody.
      const here = await this.#reachesControl(current);
      if (!signal.aborted && (isOutdated ? there || !here : there && !here)) return candidate;
      candidate.drop();
      onFailure(new Error('control is not there yet'));
    }
    return undefined;
  }

  /** Control of any release refuses an empty heartbeat at once, without its stores, and that is answer enough. */
  async #reachesControl({ client }: Connection, extraMs = allowanceMs(this.#bus().roundTripMs)): Promise<boolean> {
    if (this.#bus().isHeard === undefined) return true;
    const asking = client.request(HEARTBEAT_SUBJECT, '', { timeout: PROBE_MS + extraMs });
    return asking.then(Boolean, () => false);
  }

  async #open(server: NatsServer, timeoutMs: number, signal: AbortSignal): Promise<Connection> {
    const { name, readFiles } = this.#options;
    try {
      return await openConnection(server, { name, ...readFiles?.() }, timeoutMs, signal);
    } catch (cause) {
      throw failureAt(server, cause);
    }
  }

  #connectMs(round: number): number {
    return (round % 2 === 0 ? CONNECT_MS : PATIENT_CONNECT_MS) + allowanceMs(this.#bus().roundTripMs);
  }

  #isOutdated({ urls }: { readonly urls: readonly string[] }): boolean {
    return urls !== this.#options.urls && String(urls) !== String(this.#options.urls);
  }
}

/** The client gives no cause for a socket that was simply closed. */
export function failureAt(server: NatsServer, cause: unknown): Error {
  const text = cause ? messageOf(cause).trim() : 'the connection was lost';
  return new Error(text.includes(addressOf(server)) ? text : `${text} (${addressOf(server)})`, { cause });
}

function withLast(servers: readonly NatsServer[], last: NatsServer | undefined): NatsServer[] {
  const rankOf = (server: NatsServer) => Number(last !== undefined && addressOf(server) === addressOf(last));
  return servers.toSorted((a, b) => rankOf(a) - rankOf(b));
}
