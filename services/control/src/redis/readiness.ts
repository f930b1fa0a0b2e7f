import type { Bus } from '@headwater/cluster';
import type { DirectoryStore } from '../directory/store.ts';

export interface ReadinessOptions {
  readonly bus: Pick<Bus, 'serve' | 'request'>;
  readonly directory: Pick<DirectoryStore, 'isRecovering'>;
  redisFault(): string | undefined;
  natsFault(): string | undefined;
}

const SUBJECT = 'headwater.control.healthy';
const LOOK_MS = 100;
const ASK_TIMEOUT_MS = 500;

/**
 * Whether a replica of control should get requests. One that lacks Redis or NATS can still route from its last list of
 * nodes, so it gives way only to a healthy replica: an outage that all share must not empty their load balancer.
 */
export class Readiness {
  readonly #options: ReadinessOptions;
  readonly #timer = setInterval(() => this.#look(), LOOK_MS).unref();
  /** Until then it has no list to route from, and must not let a rolling update replace those that have. */
  #hasBeenHealthy = false;
  #stopAnswering: (() => void) | undefined;
  #isStopping = false;

  constructor(options: ReadinessOptions) {
    this.#options = options;
  }

  get fault(): string | undefined {
    return this.#options.redisFault() ?? this.#options.natsFault();
  }

  async unreadyReason(): Promise<string | undefined> {
    if (this.#isStopping) return 'stopping';
    this.#look();
    const { fault } = this;
    return fault && (!this.#hasBeenHealthy || (await this.#isAnotherHealthy())) ? fault : undefined;
  }

  stop(): void {
    this.#isStopping = true;
    clearInterval(this.#timer);
    this.#look();
  }

  /** A replica answers the others for as long as it is healthy. */
  #look(): void {
    if (this.fault || this.#isStopping) {
      this.#stopAnswering?.();
      this.#stopAnswering = undefined;
    } else {
      this.#hasBeenHealthy = true;
      this.#stopAnswering ??= this.#options.bus.serve(SUBJECT, async () => '{}');
    }
  }

  /** Asks by whichever way is left. The directory stays in recovery while no replica has both NATS and Redis. */
  async #isAnotherHealthy(): Promise<boolean> {
    const { bus, directory, natsFault } = this.#options;
    try {
      if (natsFault()) return !(await directory.isRecovering());
      await bus.request(SUBJECT, '{}', ASK_TIMEOUT_MS);
      return true;
    } catch {
      return false;
    }
  }
}
