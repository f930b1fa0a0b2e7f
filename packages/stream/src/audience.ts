import type { Delivery, Format, Rendition, Selection } from './rendition.ts';
import type { Renditions } from './renditions.ts';
import type { Subscription } from './subscription.ts';

type AnySubscription = Subscription<unknown>;

/** A stream's viewers, grouped by the rendition that they share. */
export class Audience {
  readonly #renditions: Renditions;
  readonly #groups = new Map<Rendition<unknown>, Set<AnySubscription>>();
  readonly #renditionOf = new Map<AnySubscription, Rendition<unknown>>();

  constructor(renditions: Renditions) {
    this.#renditions = renditions;
  }

  get size(): number {
    return this.#renditionOf.size;
  }

  [Symbol.iterator](): Iterator<AnySubscription> {
    return this.#renditionOf.keys();
  }

  has(subscription: AnySubscription): boolean {
    return this.#renditionOf.has(subscription);
  }

  /** Adds a viewer, or moves one to another selection. */
  add<Chunk>(subscription: Subscription<Chunk>, format: Format<Chunk>, selection: Selection): Rendition<Chunk> {
    this.delete(subscription);
    const rendition = this.#renditions.acquire(format, selection);
    this.#groups.set(rendition, (this.#groups.get(rendition) ?? new Set()).add(subscription));
    this.#renditionOf.set(subscription, rendition);
    return rendition;
  }

  delete(subscription: AnySubscription): boolean {
    const rendition = this.#renditionOf.get(subscription);
    if (!rendition) return false;
    this.#renditionOf.delete(subscription);
    const group = this.#groups.get(rendition);
    group?.delete(subscription);
    if (group?.size === 0) this.#groups.delete(rendition);
    this.#renditions.release(rendition);
    return true;
  }

  deliver(delivery: Delivery, slackBytes: number): void {
    for (const [rendition, group] of this.#groups) {
      for (const subscription of group) subscription.deliver(rendition, delivery, slackBytes);
      rendition.forget();
    }
  }
}
