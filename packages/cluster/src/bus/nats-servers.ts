import { lookup } from 'node:dns/promises';
import { setTimeout as sleep } from 'node:timers/promises';

/** One address of a server, which a name may have several of. */
export interface NatsServer {
  readonly address: string;
  readonly port: number;
  /** Its certificate must be for one of these names or addresses. */
  readonly names: readonly string[];
  /** The configured URLs that led to it. The first credentials in them (`user:password@` or `token@`) are used. */
  readonly urls: readonly string[];
}

interface Host {
  readonly name: string;
  readonly port: number;
  readonly isConfigured: boolean;
  /** When the cluster stopped announcing it. */
  withdrawnMs?: number | undefined;
  /** From the last look-up that ended. */
  servers: readonly NatsServer[];
  lookingUp?: Promise<void> | undefined;
}

const DEFAULT_PORT = 4222;
const MAX_HOSTS = 100;
/** A server that loses its routes withdraws its peers, just when they are needed. */
const WITHDRAWN_FOR_MS = 600_000;
/** How long a slow name holds up the others, once one of them has an address. */
const SLOW_NAME_MS = 50;

/** The servers of one `natsUrl`: every address of its hosts, and of those that the cluster announces. */
export class NatsServers {
  readonly urls: readonly string[];
  readonly #hosts = new Map<string, Host>();
  #lookupError: unknown;

  constructor(urls: readonly string[]) {
    this.urls = urls;
    for (const url of urls) this.#add(new URL(url), true);
  }

  /** Takes the `connect_urls` of a server's INFO, which nothing has checked. */
  announce(hosts: unknown): void {
    const nowMs = performance.now();
    for (const host of this.#hosts.values()) if (!host.isConfigured) host.withdrawnMs ??= nowMs;
    this.#forgetWithdrawn();
    for (const host of Array.isArray(hosts) ? hosts : []) {
      if (typeof host === 'string' && URL.canParse(`nats://${host}`)) this.#add(new URL(`nats://${host}`), false);
    }
  }

  /** Looks up every name afresh. Configured servers come first, otherwise in random order. Rejects if there is none. */
  async list(timeoutMs: number, { withdrawn = false } = {}): Promise<NatsServer[]> {
    this.#forgetWithdrawn();
    const hosts = [...this.#hosts.values()].filter(({ withdrawnMs }) => withdrawn || withdrawnMs === undefined);
    const all = Promise.all(hosts.map((host) => this.#lookUp(host))).then(() => true);
    for (const untilMs = performance.now() + timeoutMs; performance.now() < untilMs; ) {
      const isComplete = await Promise.race([all, sleep(SLOW_NAME_MS)]);
      const ranked = hosts.flatMap(({ servers, isConfigured }) =>
        servers.map((server) => ({ server, rank: Math.random() - Number(isConfigured) })),
      );
      if (ranked.length > 0) return ranked.sort((a, b) => a.rank - b.rank).map(({ server }) => server);
      if (isComplete) throw this.#lookupError;
    }
    throw new Error('the name could not be looked up in time');
  }

  #forgetWithdrawn(): void {
    for (const [key, { withdrawnMs }] of this.#hosts) {
      if (withdrawnMs !== undefined && performance.now() - withdrawnMs > WITHDRAWN_FOR_MS) this.#hosts.delete(key);
    }
  }

  #add(url: URL, isConfigured: boolean): void {
    const [name, port] = [url.hostname.replace(/^\[(.*)\]$/, '$1'), Number(url.port || DEFAULT_PORT)];
    const key = `${name} ${port}`;
    const known = this.#hosts.get(key);
    if (known) known.withdrawnMs = undefined;
    else if (isConfigured || this.#hosts.size < MAX_HOSTS)
      this.#hosts.set(key, { name, port, isConfigured, servers: [] });
  }

  #lookUp(host: Host): Promise<void> {
    // A cluster announces addresses, which its certificates seldom hold, so the configured names count for them too.
    const configured = [...this.#hosts.values()].filter(({ isConfigured }) => isConfigured && !host.isConfigured);
    const names = [host, ...configured].map(({ name }) => name);
    host.lookingUp ??= lookup(host.name, { all: true })
      .catch((error) => {
        this.#lookupError = error;
        return [];
      })
      .then((found) => {
        host.servers = found.map(({ address }) => ({ address, port: host.port, names, urls: this.urls }));
        host.lookingUp = undefined;
      });
    return host.lookingUp;
  }
}

export function addressOf({ address, port }: NatsServer): string {
  return `${address.includes(':') ? `[${address}]` : address}:${port}`;
}
