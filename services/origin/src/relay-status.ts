import { announce, hideSecrets, type RelayReport, type Restream, type Source } from '@headwater/cluster';
import type { NodeContext } from '@headwater/node';
import { Backoff, messageOf, observe, type Registry } from '@headwater/runtime';

const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 30_000;
/** A relay that lasted this long was working, so its next failure is retried quickly again. */
const HEALTHY_AFTER_MS = 10_000;
/** A failed relay that is not tried again this soon after its time has moved to another origin, or is not wanted. */
const ABANDONED_AFTER_MS = 5000;
const SLOW_CONNECT_MS = 30_000;

export function observeRelays(metrics: Registry, statuses: () => readonly RelayStatus[]): void {
  observe(
    metrics,
    { name: 'relays', help: 'Restreams and sources on this origin.', labelNames: ['kind', 'state'] },
    () => statuses().map(({ kind, state }) => [{ kind, state }, 1] as const),
  );
  observe(
    metrics,
    { name: 'relays_failing', help: 'Those that are tried and do not work.', labelNames: ['kind'] },
    () => statuses().map(({ kind, isFailing }) => [{ kind }, Number(isFailing)] as const),
  );
}

/** How one restream or source is doing on this origin, and when it may be tried again. */
export class RelayStatus {
  readonly kind: 'restream' | 'source';
  readonly #node: NodeContext;
  readonly #relay: Restream | Source;
  readonly #backoff = new Backoff(FIRST_RETRY_MS, LONGEST_RETRY_MS);
  #state: RelayReport['state'] = 'idle';
  #sinceMs = Date.now();
  #failures = 0;
  #lastError: string | undefined;
  #retryAtMs = 0;

  constructor(node: NodeContext, kind: 'restream' | 'source', relay: Restream | Source) {
    this.#node = node;
    this.kind = kind;
    this.#relay = relay;
  }

  get state(): RelayReport['state'] {
    return this.#state === 'failed' && Date.now() > this.#retryAtMs + ABANDONED_AFTER_MS ? 'idle' : this.#state;
  }

  /** A first attempt does not count at once: on a busy origin some relay is always making one. */
  get isFailing(): boolean {
    if (this.state !== 'connecting') return this.state === 'failed';
    return this.#failures > 0 || Date.now() - this.#sinceMs > SLOW_CONNECT_MS;
  }

  get retryInMs(): number {
    return Math.max(0, this.#retryAtMs - Date.now());
  }

  report(): RelayReport {
    return {
      id: this.#relay.id,
      node: this.#node.id,
      state: this.state,
      since: new Date(this.#sinceMs).toISOString(),
      failures: this.#failures,
      lastError: this.#lastError,
      retryAt: this.state === 'failed' ? new Date(this.#retryAtMs).toISOString() : undefined,
    };
  }

  enter(state: 'idle' | 'connecting' | 'live'): void {
    if (state === 'live') this.#failures = 0;
    this.#change(state);
  }

  fail(error: unknown, atLeastMs = 0): void {
    if (this.#state === 'live' && Date.now() - this.#sinceMs > HEALTHY_AFTER_MS) this.#backoff.reset();
    this.#failures++;
    this.#lastError = hideSecrets(messageOf(error)).slice(0, 500);
    this.#retryAtMs = Date.now() + Math.max(this.#backoff.nextMs(), atLeastMs);
    this.#change('failed', this.#lastError);
  }

  #change(state: RelayReport['state'], reason?: string): void {
    const { id, path } = this.#relay;
    const { bus, log, id: node } = this.#node;
    this.#state = state;
    this.#sinceMs = Date.now();
    if (reason) log.warn({ [this.kind]: id, path, retryInMs: this.retryInMs }, `${this.kind} failed: ${reason}`);
    announce(bus, { type: `${this.kind}.${state}`, node, path, id, reason });
  }
}
