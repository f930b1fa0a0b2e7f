import { randomUUID } from 'node:crypto';
import { type Bus, messages } from '@headwater/cluster';
import type { DirectoryStore } from './store.ts';

/** Every node with a pull gets every bulletin. Past this size, it is cheaper that they ask about their own paths. */
const MAX_CHARACTERS = 8192;

/**
 * Tells nodes which paths may have come to life, so that they need not ask about those that their viewers wait for. When
 * it cannot name them all it leaves a number out, and nodes then do ask.
 */
export class Bulletins {
  readonly #bus: Bus;
  readonly #store: Pick<DirectoryStore, 'isRecovering'>;
  readonly #replica = randomUUID();
  #number = 0;
  #paths: string[] = [];
  #characters = 0;

  constructor(bus: Bus, store: Pick<DirectoryStore, 'isRecovering'>) {
    this.#bus = bus;
    this.#store = store;
  }

  mention(path: string): void {
    this.#characters += path.length;
    if (this.#characters <= MAX_CHARACTERS) this.#paths.push(path);
  }

  /** The caller repeats it. */
  async publish(): Promise<void> {
    // Around an outage the store may have taken a claim whose answer never reached us.
    const isRecovering = await this.#store.isRecovering().catch(() => true);
    const bulletin = { replica: this.#replica, number: ++this.#number, paths: this.#paths };
    if (!isRecovering && this.#characters <= MAX_CHARACTERS) messages.bulletin.publish(this.#bus, bulletin);
    this.#paths = [];
    this.#characters = 0;
  }
}
