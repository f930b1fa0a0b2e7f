import { type Delivery, type Format, Rendition, type Selection } from './rendition.ts';
import type { Subscription } from './subscription.ts';

type AnySubscription = Subscription<unknown>;

interface Group {
  readonly key: string;
  readonly rendition: Rendition<unknown>;
  readonly members: Set<AnySubscription>;
}

/** A stream's viewers, grouped by the rendition that they share. */
export class Audience {
  readonly #groups = new Map<string, Group>();
  readonly #groupOf = new Map<AnySubscription, Group>();

  get size(): number {
    return this.#groupOf.size;
  }

  [Symbol.iterator](): Iterator<AnySubscription> {
    return this.#groupOf.keys();
  }

  has(subscription: AnySubscription): boolean {
    return this.#groupOf.has(subscription);
  }

  /** Adds a viewer, or moves one to another selection. */
  add<Chunk>(subscription: Subscription<Chunk>, format: Format<Chunk>, selection: Selection): Rendition<Chunk> {
    this.delete(subscription);
    const key = `${format.key} ${selection.audio} ${selection.video}`;
    const group = this.#groups.get(key) ?? { key, rendition: new Rendition(format, selection), members: new Set() };
    this.#groups.set(key, group);
    this.#groupOf.set(subscription, group);
    group.members.add(subscription);
    // Equal keys promise equal formats.
    return group.rendition as Rendition<Chunk>;
  }

  delete(subscription: AnySubscription): boolean {
    const group = this.#groupOf.get(subscription);
    if (!group) return false;
    this.#groupOf.delete(subscription);
    group.members.delete(subscription);
    if (group.members.size === 0) this.#groups.delete(group.key);
    return true;
  }

  deliver(delivery: Delivery, slackBytes: number): void {
    for (const { rendition, members } of this.#groups.values()) {
      for (const member of members) member.deliver(rendition, delivery, slackBytes);
      rendition.forget();
    }
  }
}
