import { WakeTimer } from '@headwater/runtime';
import type { Redis } from 'ioredis';
import { dial, type Endpoint, endpointOf, type Login, reasonOf } from './dial.ts';

export interface SentinelsOptions {
  /** As host:port. */
  readonly addresses: readonly string[];
  /** Of the master. */
  readonly name: string;
  /** Called for every dial. */
  login(): Login;
  /** A Sentinel has announced a new master. Each of them does. */
  onSwitch(master: Endpoint): void;
  readonly signal: AbortSignal;
}

const DEFAULT_PORT = 26_379;
const MAX_LEARNT = 7;
const PING_MS = 1000;

export const isSameEndpoint = (a: Endpoint, b: Endpoint) => a.host === b.host && a.port === b.port;

/** Finds the master. ioredis can too, but it sends no server names, and takes a replica for the master without INFO. */
export class Sentinels {
  readonly #options: SentinelsOptions;
  readonly #configured: readonly Endpoint[];
  /** Those and the ones that they have named, in the order in which to ask them. Each has a subscription to end. */
  #known: { readonly endpoint: Endpoint; readonly subscription: AbortController }[] = [];

  constructor(options: SentinelsOptions) {
    this.#options = options;
    this.#configured = options.addresses.map((address) => endpointOf(new URL(`redis://${address}`), DEFAULT_PORT));
    this.#learn([]);
    options.signal.addEventListener('abort', () => this.#keepOnly([]));
  }

  /** Gives `connect` the master as each Sentinel names it, until that works. One that was cut off may name an old one. */
  async withMaster<Result>(connect: (master: Endpoint) => Promise<Result>): Promise<Result> {
    const reasons = new Set<string>();
    for (const { endpoint } of [...this.#known]) {
      try {
        const result = await connect(await this.#ask(endpoint));
        this.#prefer(endpoint);
        return result;
      } catch (error) {
        reasons.add(reasonOf(error));
      }
    }
    throw new Error([...reasons].sort().join('; '));
  }

  async #ask(sentinel: Endpoint): Promise<Endpoint> {
    const { name, login, signal } = this.#options;
    let client: Redis | undefined;
    try {
      client = await dial(sentinel, login(), signal);
      const master = (await client.call('SENTINEL', 'get-master-addr-by-name', name)) as [string, string] | null;
      if (!master) throw new Error(`it knows no master named ${name}`);
      const others = (await client.call('SENTINEL', 'sentinels', name).catch(() => [])) as string[][];
      const field = (fields: string[], key: string) => fields[fields.indexOf(key) + 1] ?? '';
      const reachable = others.filter((fields) => !field(fields, 'flags').includes('disconnected'));
      const peers = reachable.map((fields) => ({ host: field(fields, 'ip'), port: Number(field(fields, 'port')) }));
      this.#learn([sentinel, ...peers]);
      return { host: master[0], port: Number(master[1]) };
    } catch (error) {
      throw new Error(`Sentinel ${sentinel.host}:${sentinel.port}: ${reasonOf(error)}`);
    } finally {
      client?.disconnect();
    }
  }

  #learn(others: readonly Endpoint[]): void {
    if (this.#options.signal.aborted) return;
    const wanted = [...this.#configured, ...others.slice(0, MAX_LEARNT)];
    this.#keepOnly(wanted);
    for (const endpoint of wanted) {
      if (this.#known.some((known) => isSameEndpoint(known.endpoint, endpoint))) continue;
      const subscription = new AbortController();
      this.#known.push({ endpoint, subscription });
      void this.#listen(endpoint, subscription.signal);
    }
  }

  #keepOnly(wanted: readonly Endpoint[]): void {
    for (const { endpoint, subscription } of this.#known) {
      if (!wanted.some((other) => isSameEndpoint(other, endpoint))) subscription.abort();
    }
    this.#known = this.#known.filter(({ subscription }) => !subscription.signal.aborted);
  }

  #prefer(endpoint: Endpoint): void {
    this.#known.sort((a, b) => Number(b.endpoint === endpoint) - Number(a.endpoint === endpoint));
  }

  async #listen(sentinel: Endpoint, signal: AbortSignal): Promise<void> {
    const timer = new WakeTimer(signal);
    while (!signal.aborted) {
      let client: Redis | undefined;
      try {
        client = await dial(sentinel, this.#options.login(), signal);
        client.on('message', (_, text: string) => {
          const [name, , , host = '', port] = text.split(' ');
          if (name !== this.#options.name) return;
          this.#prefer(sentinel);
          this.#options.onSwitch({ host, port: Number(port) });
        });
        await client.subscribe('+switch-master');
        while (await client.ping()) await timer.sleep(PING_MS);
      } catch {
        // An announcement only saves time: a master that is demoted refuses writes, which starts a new search too.
        client?.disconnect();
      }
      await timer.sleep(PING_MS);
    }
  }
}
