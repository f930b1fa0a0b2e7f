import { kept } from '@headwater/media';
import { prefetchFrom } from './prefetch.ts';
import type { Delivery, Serializer } from './serializer.ts';
import type { SheddingReader } from './shedding-reader.ts';

export type Player = SheddingReader<unknown>;

/** About half a millisecond of writing. */
const GROUP_SIZE = 64;
/** More than this is a burst. It goes to all groups at once, so that they share one serialization and little is held. */
const MAX_OWED_BYTES = 256 * 1024;

/** Players that share a serializer should be side by side. */
export function deliverTo(players: readonly Player[], delivery: Delivery, slackBytes: number): void {
  let inUse: Serializer<unknown> | undefined;
  for (let at = 0; at < players.length; at++) {
    prefetchFrom(players, at);
    const player = players[at] as Player;
    const { serializer } = player;
    if (!serializer) continue;
    if (serializer !== inUse) inUse?.forget();
    inUse = serializer;
    player.deliver(serializer, delivery, slackBytes);
  }
  inUse?.forget();
}

interface Group {
  readonly players: readonly Player[];
  owed: Delivery | undefined;
  owedBytes: number;
}

/**
 * The many players of a stream that has no tick. Writing a frame to all of them takes milliseconds, in which the next
 * often arrives. So they are written group by group, round and round, and the publisher is read in between. The groups
 * that are still to come then get both frames in one write, which is both sooner and cheaper.
 */
export class Rounds {
  static readonly leastPlayers = 2 * GROUP_SIZE;
  readonly #groups: Group[] = [];
  /** The group that has waited longest. */
  #turn = 0;
  #slackBytes = 0;
  #next: NodeJS.Immediate | undefined;

  constructor(players: readonly Player[]) {
    for (let at = 0; at < players.length; at += GROUP_SIZE) {
      this.#groups.push({ players: players.slice(at, at + GROUP_SIZE), owed: undefined, owedBytes: 0 });
    }
  }

  /** False if it is too much, and has not been taken. */
  offer({ headers, frames }: Delivery, slackBytes: number): boolean {
    const bytes = frames.reduce((sum, { data }) => sum + data.length, 0);
    if (this.#due.owedBytes + bytes > MAX_OWED_BYTES) return false;
    const fresh = { headers, frames: frames.map(kept) };
    for (const group of this.#groups) {
      const { owed } = group;
      group.owed = owed ? { headers: owed.headers, frames: [...owed.frames, ...fresh.frames] } : fresh;
      group.owedBytes += bytes;
    }
    this.#slackBytes = slackBytes;
    if (!this.#next) this.#step();
    return true;
  }

  /** Writes all that is owed. */
  finish(): void {
    while (this.#due.owed) this.#writeDue();
  }

  get #due(): Group {
    return this.#groups[this.#turn] as Group;
  }

  readonly #step = (): void => {
    this.#writeDue();
    this.#next = this.#due.owed && setImmediate(this.#step);
  };

  #writeDue(): void {
    const group = this.#due;
    const { owed } = group;
    if (!owed) return;
    group.owed = undefined;
    group.owedBytes = 0;
    this.#turn = (this.#turn + 1) % this.#groups.length;
    deliverTo(group.players, owed, this.#slackBytes);
  }
}
