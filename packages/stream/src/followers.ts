import type { Batch } from './batch.ts';
import type { Follower } from './follower.ts';
import type { History } from './history.ts';

/** A stream's followers, and what they need of its feed. */
export class Followers {
  readonly #all = new Set<Follower>();
  /** Until then another node remembers earlier frames than this one, which joined at a GOP. 0 if none does. */
  #shallowUntilMs = 0;

  get size(): number {
    return this.#all.size;
  }

  /** Those that are other nodes. */
  get linkCount(): number {
    return [...this.#all].filter((follower) => !follower.isLocal).length;
  }

  /** Whether any wants frames from before the last GOP. */
  get lookBack(): boolean {
    return [...this.#all].some((follower) => follower.hasPosition || follower.needsWindow);
  }

  /** Whether any is waiting for frames from before the feed's first. */
  get lackWindow(): boolean {
    return [...this.#all].some((follower) => this.mustWait(follower));
  }

  add(follower: Follower): void {
    this.#all.add(follower);
  }

  delete(follower: Follower): boolean {
    return this.#all.delete(follower);
  }

  /** Says for how long the history will be shorter than that of the node which feeds it. */
  setShallow(forMs: number): void {
    this.#shallowUntilMs = forMs > 0 ? performance.now() + forMs : 0;
  }

  mustWait(follower: Follower): boolean {
    return this.#shallowUntilMs > 0 && follower.needsWindow && performance.now() < this.#shallowUntilMs;
  }

  /** Hands out the stream's newest frames, which `history` already holds. */
  advance(newest: Batch, history: History): void {
    const { publishId, epoch, sequence, frames } = newest;
    const bare = { publishId, epoch, sequence, headers: [], frames };
    for (const follower of this.#all) if (!this.mustWait(follower)) follower.advance(newest, bare, history);
  }

  /** Gives each what it still lacks, and tells it that the feed has closed. Links end with that. */
  endFeed(catchUp: (follower: Follower) => void): void {
    for (const follower of [...this.#all]) {
      catchUp(follower);
      if (!follower.isLocal) this.#all.delete(follower);
      follower.ended();
    }
  }
}
