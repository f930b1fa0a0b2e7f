import { hash } from 'node:crypto';
import type { messages, ReplyOf, RequestOf } from '@headwater/cluster';
import type { Publisher, Viewer } from '@headwater/hub';

/** Of viewers who have left, and of kinds of stray request. */
const MAX_REMEMBERED = 10_000;
/** Short enough for this many to fit in one message, and long enough to tell a stream's viewers apart. */
const LISTED_IDS = { max: 30_000, length: 14 };

export interface Roamer {
  /** The same on every node: that of the viewer's first session. */
  readonly id: string;
  readonly session: Viewer;
  /** What its requests look like when they do not name it. */
  looks: readonly string[];
}

/** Looks hold a token and a client's own text, so only this is kept or sent. */
const digestOf = (looks: string) => hash('sha256', looks, 'base64url').slice(0, 16);

function remember<Value>(map: Map<string, Value>, key: string, value: Value): void {
  map.delete(key);
  map.set(key, value);
  if (map.size > MAX_REMEMBERED) map.delete(map.keys().next().value as string);
}

/**
 * Viewers whose requests may each reach another node, as over HLS. Each has a session on every node that it uses, and
 * this is what control needs in order to count it once.
 */
export class RoamingViewers {
  readonly #idleMs: number;
  readonly #byId = new Map<string, Roamer>();
  readonly #bySession = new Map<Viewer | Publisher, Roamer>();
  /** By path: how many of them entered on another node, or in an earlier session. */
  readonly #resumedCounts = new Map<string, number>();
  /** By id. A viewer who has left may be watching on elsewhere. */
  readonly #leftBytes = new Map<string, number>();
  /** By the digest of their looks: what was sent for requests that matched no session here. */
  readonly #strays = new Map<string, { bytes: number; lastAtMs: number }>();

  constructor(idleMs: number) {
    this.#idleMs = idleMs;
  }

  follow(id: string, session: Viewer): void {
    const roamer = { id, session, looks: [] };
    const resumed = id === session.id ? 0 : 1;
    this.#byId.set(id, roamer);
    this.#bySession.set(session, roamer);
    this.#countResumed(session.path, resumed);
    session.onClose(() => {
      this.#byId.delete(id);
      this.#bySession.delete(session);
      this.#countResumed(session.path, -resumed);
      if (session.bytes > 0) remember(this.#leftBytes, id, (this.#leftBytes.get(id) ?? 0) + session.bytes);
    });
  }

  roamerOf(session: Viewer | Publisher): Roamer | undefined {
    return this.#bySession.get(session);
  }

  sessionOf(id: string): Viewer | undefined {
    return this.#byId.get(id)?.session;
  }

  digestsOf({ looks }: Roamer): string[] {
    return looks.map(digestOf);
  }

  resumedCountOf(path: string): number | undefined {
    return this.#resumedCounts.get(path);
  }

  /** After a silence the count starts again, since the same looks are then likely to be another viewer's. */
  addStrayBytes(looks: string, bytes: number): void {
    const [digest, nowMs] = [digestOf(looks), Date.now()];
    const known = this.#strays.get(digest);
    const earlier = known && nowMs - known.lastAtMs < this.#idleMs ? known.bytes : 0;
    remember(this.#strays, digest, { bytes: earlier + bytes, lastAtMs: nowMs });
  }

  /** For each path, the start of each viewer's id. */
  listIds(paths: readonly string[]): string[][] {
    const ids = new Map(paths.map((path) => [path, [] as string[]]));
    let count = 0;
    for (const { id, session } of this.#byId.values()) {
      if (ids.get(session.path)?.push(id.slice(0, LISTED_IDS.length)) && ++count === LISTED_IDS.max) break;
    }
    return [...ids.values()];
  }

  /** What this node has sent to each viewer, beyond the bytes of a session that is still open. */
  otherBytesOf({ viewers }: RequestOf<typeof messages.otherBytes>): ReplyOf<typeof messages.otherBytes> {
    const given = new Set<string>();
    const bytes = viewers.map(({ id, digests, startedAtMs }) => {
      let sum = this.#leftBytes.get(id) ?? 0;
      for (const digest of digests) {
        const stray = this.#strays.get(digest);
        if (!stray || stray.lastAtMs < startedAtMs || given.has(digest)) continue;
        given.add(digest);
        sum += stray.bytes;
      }
      return sum;
    });
    return { bytes };
  }

  #countResumed(path: string, change: number): void {
    const count = (this.#resumedCounts.get(path) ?? 0) + change;
    if (count > 0) this.#resumedCounts.set(path, count);
    else this.#resumedCounts.delete(path);
  }
}
