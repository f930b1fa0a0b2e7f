import { EventEmitter } from 'node:events';
import type { Frame } from '@headwater/media';
import { Audience } from './audience.ts';
import type { Batch, Position } from './batch.ts';
import { Follower, type FollowFrom } from './follower.ts';
import { Followers } from './followers.ts';
import { type Excerpt, History, type HistoryOptions } from './history.ts';
import { type Marker, Marking } from './marks.ts';
import { Meter } from './meter.ts';
import type { Delivery, Format, Selection } from './rendition.ts';
import { Renditions } from './renditions.ts';
import { type Output, Subscription, type WatchListener } from './subscription.ts';
import { Timeline } from './timeline.ts';

export interface StreamOptions extends HistoryOptions {
  /** How long viewers stay after the feed has closed, in case a publisher returns. */
  readonly graceMs: number;
}

/** The right to write to a stream. Opening another feed takes it away. */
export interface Feed {
  /** With the first batch from another node, `askedFrom` is where that node was asked to start. */
  write(batch: Batch, askedFrom?: FollowFrom): void;
  close(): void;
}

/** A viewer's handle on a stream. */
export interface Watch {
  readonly counts: { readonly bytes: number; readonly droppedFrames: number };
  /** Changes tracks. Other video starts at its next keyframe. */
  select(selection: Selection): void;
  close(): void;
}

export interface StreamEvents {
  /** The first frames of a feed have arrived. */
  live: [];
  /** The feed has closed. Viewers stay for the grace period. */
  offline: [];
  /** A viewer or a follower came or went. */
  demand: [];
  /** There is no feed, viewer or follower left. */
  idle: [];
}

/** A viewer may fall this far behind before it loses video. */
const SLACK = { seconds: 2, minBytes: 512 * 1024, maxBytes: 16 * 1024 * 1024 };

/** One path's live frames: written by one feed at a time, read by viewers and by followers (links, and packagers). */
export class Stream extends EventEmitter<StreamEvents> {
  readonly path: string;
  readonly #options: StreamOptions;
  readonly #audience: Audience;
  readonly #followers = new Followers();
  readonly #selfServed = new Set<Watch['counts']>();
  #history: History;
  #timeline = new Timeline();
  #meter = new Meter();
  #feed: Feed | undefined;
  #marking: Marking | undefined;
  /** False from a feed's opening to its first write, while the history is still that of the feed before. */
  #feedHasWritten = false;
  #publishId: string | undefined;
  #epoch = 0;
  #live = false;
  /** Kept until the next write, so that viewers who join together share one serialization. */
  #join: { readonly gop: Excerpt; readonly delivery: Delivery } | undefined;
  #graceTimer: NodeJS.Timeout | undefined;

  constructor(path: string, options: StreamOptions, renditions = new Renditions()) {
    super();
    this.#audience = new Audience(renditions);
    this.path = path;
    this.#options = options;
    this.#history = new History(options);
  }

  get live(): boolean {
    return this.#live;
  }

  /** The highest epoch seen. */
  get epoch(): number {
    return this.#epoch;
  }

  /** The position of the next frame. */
  get position(): Position | undefined {
    return this.#publishId === undefined ? undefined : { publishId: this.#publishId, sequence: this.#history.sequence };
  }

  /** Where a feed from another node should start, so that neither this stream nor its followers miss a frame. */
  get wantedFrom(): FollowFrom {
    if (this.lacksWindow) return 'window';
    return this.position ?? (this.#followers.lookBack ? 'window' : 'gop');
  }

  /** A follower is waiting for frames from before the feed's first. */
  get lacksWindow(): boolean {
    return this.#followers.lackWindow;
  }

  /** The metadata and sequence headers in force. */
  get headers(): readonly Frame[] {
    return this.#live ? this.#history.headers : [];
  }

  get rates(): Readonly<Pick<Meter, 'bitsPerSecond' | 'framesPerSecond' | 'gopMs'>> {
    return this.#meter;
  }

  get viewerCount(): number {
    return this.#audience.size + this.#selfServed.size;
  }

  get followerCount(): number {
    return this.#followers.size;
  }

  /** The followers that are other nodes. */
  get linkCount(): number {
    return this.#followers.linkCount;
  }

  /** The frames that a viewer who joined now would start with, in the publish's own time. */
  recentFrames(): readonly Frame[] {
    return this.#live ? this.#history.lastGop().frames : [];
  }

  openFeed(): Feed {
    const feed: Feed = {
      write: (batch, askedFrom) => {
        if (this.#feed === feed) this.#write(this.#marking?.apply(batch) ?? batch, askedFrom);
      },
      close: () => {
        if (this.#feed !== feed) return;
        this.#finishMarking();
        this.#goOffline();
      },
    };
    this.#finishMarking();
    this.#feed = feed;
    this.#feedHasWritten = false;
    return feed;
  }

  /** Has `marker` add its marks to the open feed, which must be an encoder's own and not yet have written. */
  markFeed(marker: Marker): void {
    this.#marking = new Marking(marker);
  }

  /** Adds a viewer. It gets the last GOP before this returns, or waits for a feed. */
  watch<Chunk>(output: Output<Chunk>, format: Format<Chunk>, selection: Selection, listener: WatchListener): Watch {
    const subscription = new Subscription(output, listener);
    const rendition = this.#audience.add(subscription, format, selection);
    if (this.#live) {
      const lastGop = this.#placedLastGop();
      if (lastGop.frames.length > 0) subscription.deliver(rendition, lastGop, this.#slackBytes());
    }
    this.emit('demand');

    let current = selection;
    return {
      counts: subscription,
      select: (next) => {
        if (!this.#audience.has(subscription)) return;
        if (String(next.video) !== String(current.video)) subscription.restart();
        subscription.needsHeaders = true;
        current = next;
        this.#audience.add(subscription, format, next);
      },
      close: () => {
        if (this.#audience.delete(subscription)) this.#someoneLeft();
      },
    };
  }

  /** Adds a follower, which gets every frame with its position. Returns the function that removes it. */
  follow(output: Output<Batch>, from: FollowFrom, ended: () => void): () => void {
    return this.#add(new Follower(output, from, ended));
  }

  /** The same for a reader on this node. It starts with the whole window, and stays when a feed closes. */
  followLocally(write: (batch: Batch) => void, feedClosed: () => void): () => void {
    return this.#add(new Follower({ backlogBytes: 0, write }, 'window', feedClosed, true));
  }

  /** Adds a viewer that fetches its media by itself, as over HLS. It is counted, and is written nothing. */
  count(counts: Watch['counts']): Watch {
    this.#selfServed.add(counts);
    this.emit('demand');
    const close = () => {
      if (this.#selfServed.delete(counts)) this.#someoneLeft();
    };
    return { counts, select: () => {}, close };
  }

  #add(follower: Follower): () => void {
    this.#followers.add(follower);
    if (this.#live && !this.#followers.mustWait(follower)) this.#catchUp(follower);
    this.emit('demand');
    return () => {
      if (this.#followers.delete(follower)) this.#someoneLeft();
    };
  }

  #write(batch: Batch, askedFrom?: FollowFrom): void {
    const samePublish = batch.publishId === this.#publishId;
    if (!samePublish && batch.epoch < this.#epoch) return;
    this.#feedHasWritten = true;
    this.#epoch = Math.max(this.#epoch, batch.epoch);
    if (!samePublish) this.#startPublish(batch.publishId);
    const isBreak = !samePublish || batch.sequence > this.#history.sequence;
    if (isBreak) this.#breakAt(batch, askedFrom);
    else if (askedFrom === 'window') this.#backfill(batch);

    const { sequence, headers } = this.#history;
    const frames = batch.sequence === sequence ? batch.frames : batch.frames.slice(sequence - batch.sequence);
    this.#history.append(frames);
    this.#join = undefined;
    for (const frame of frames) this.#meter.add(frame);

    // Other nodes come first: their viewers are further away.
    if (this.#followers.size > 0) {
      this.#followers.advance(
        { publishId: batch.publishId, epoch: this.#epoch, sequence, headers, frames },
        this.#history,
      );
    }
    if (frames.length > 0) {
      // The window is for followers. Viewers who started with it would stay that far behind.
      const shown = isBreak && askedFrom === 'window' ? this.#history.lastGop() : undefined;
      const placed = this.#timeline.advance(shown?.frames ?? frames);
      this.#audience.deliver({ headers: shown?.headers ?? headers, frames: placed }, this.#slackBytes());
    }
    if (!this.#live && this.#feed) this.#goLive();
  }

  #finishMarking(): void {
    const last = this.#marking?.finish();
    this.#marking = undefined;
    if (last) this.#write(last);
  }

  #startPublish(publishId: string): void {
    this.#publishId = publishId;
    this.#meter = new Meter();
    this.#timeline.splice();
  }

  #breakAt(batch: Batch, askedFrom: FollowFrom | undefined): void {
    const isShallow = askedFrom !== undefined && askedFrom !== 'window' && batch.sequence > 0;
    this.#followers.setShallow(isShallow ? this.#options.windowMs : 0);
    this.#history = new History(this.#options, batch.sequence, batch.headers);
    for (const subscription of this.#audience) subscription.restart();
  }

  #backfill(batch: Batch): void {
    this.#followers.setShallow(0);
    this.#history = this.#history.withEarlier(batch);
  }

  #goLive(): void {
    this.#live = true;
    clearTimeout(this.#graceTimer);
    this.emit('live');
  }

  #goOffline(): void {
    const wasLive = this.#live;
    this.#feed = undefined;
    this.#live = false;
    this.#followers.setShallow(0);
    if (wasLive) {
      this.#graceTimer = setTimeout(() => this.#endViewers(), this.#options.graceMs);
      this.#followers.endFeed((follower) => this.#catchUp(follower));
      this.emit('offline');
    }
    this.#someoneLeft();
  }

  /** Viewers who have seen nothing yet go on waiting for a publisher. */
  #endViewers(): void {
    this.#publishId = undefined;
    this.#history = new History(this.#options);
    this.#timeline = new Timeline();
    for (const subscription of [...this.#audience]) {
      if (subscription.bytes === 0) continue;
      this.#audience.delete(subscription);
      subscription.listener.ended();
    }
    this.#someoneLeft();
  }

  #someoneLeft(): void {
    this.emit('demand');
    if (this.#feed || this.viewerCount > 0 || this.#followers.size > 0) return;
    clearTimeout(this.#graceTimer);
    this.emit('idle');
  }

  #catchUp(follower: Follower): void {
    if (this.#feedHasWritten && this.#publishId) follower.catchUp(this.#history, this.#publishId, this.#epoch);
  }

  #placedLastGop(): Delivery {
    const gop = this.#history.lendLastGop();
    if (this.#join?.gop !== gop)
      this.#join = { gop, delivery: { headers: gop.headers, frames: this.#timeline.place(gop.frames) } };
    return this.#join.delivery;
  }

  #slackBytes(): number {
    const bytes = Math.round((this.#meter.bitsPerSecond / 8) * SLACK.seconds);
    return Math.min(Math.max(bytes, SLACK.minBytes), SLACK.maxBytes);
  }
}
