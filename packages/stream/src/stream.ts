import { EventEmitter } from 'node:events';
import type { Frame } from '@headwater/media';
import { Audience } from './audience.ts';
import type { Batch, Position } from './batch.ts';
import { Follower, type FollowFrom } from './follower.ts';
import { History, type HistoryOptions } from './history.ts';
import { type Marker, Marking } from './marks.ts';
import { Meter } from './meter.ts';
import type { Delivery, Format, Selection } from './rendition.ts';
import { type Output, Subscription, type WatchListener } from './subscription.ts';
import { Timeline } from './timeline.ts';

export interface StreamOptions extends HistoryOptions {
  /** How long viewers stay after the feed has closed, in case a publisher returns. */
  readonly graceMs: number;
}

/** The right to write to a stream. Opening another feed takes it away. */
export interface Feed {
  write(batch: Batch): void;
  close(): void;
}

/** A viewer's handle on a stream. */
export interface Watch {
  readonly counts: { readonly bytes: number; readonly droppedFrames: number };
  /** Changes tracks. Video starts again at its next keyframe. */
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

/** One path's live frames: written by one feed at a time, read by viewers and by followers (links to other nodes). */
export class Stream extends EventEmitter<StreamEvents> {
  readonly path: string;
  readonly #options: StreamOptions;
  readonly #audience = new Audience();
  readonly #followers = new Set<Follower>();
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
  #lastGop: Delivery | undefined;
  #graceTimer: NodeJS.Timeout | undefined;

  constructor(path: string, options: StreamOptions) {
    super();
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
    return this.position ?? ([...this.#followers].some((follower) => follower.hasPosition) ? 'window' : 'gop');
  }

  /** The metadata and sequence headers in force. */
  get headers(): readonly Frame[] {
    return this.#live ? this.#history.headers : [];
  }

  get rates(): Readonly<Pick<Meter, 'bitsPerSecond' | 'framesPerSecond' | 'gopMs'>> {
    return this.#meter;
  }

  get viewerCount(): number {
    return this.#audience.size;
  }

  get followerCount(): number {
    return this.#followers.size;
  }

  /** The frames that a viewer who joined now would start with, in the publish's own time. */
  recentFrames(): readonly Frame[] {
    return this.#live ? this.#history.lastGop().frames : [];
  }

  openFeed(): Feed {
    const feed: Feed = {
      write: (batch) => {
        if (this.#feed === feed) this.#write(this.#marking?.apply(batch) ?? batch);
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
      this.#lastGop ??= this.#placedLastGop();
      if (this.#lastGop.frames.length > 0) subscription.deliver(rendition, this.#lastGop, this.#slackBytes());
    }
    this.emit('demand');

    return {
      counts: subscription,
      select: (next) => {
        if (!this.#audience.has(subscription)) return;
        subscription.restart();
        this.#audience.add(subscription, format, next);
      },
      close: () => {
        if (this.#audience.delete(subscription)) this.#someoneLeft();
      },
    };
  }

  /** Adds a follower, which gets every frame with its position. Returns the function that removes it. */
  follow(output: Output<Batch>, from: FollowFrom, ended: () => void): () => void {
    const follower = new Follower(output, from, ended);
    this.#followers.add(follower);
    if (this.#live) this.#catchUp(follower);
    this.emit('demand');
    return () => {
      if (this.#followers.delete(follower)) this.#someoneLeft();
    };
  }

  #write(batch: Batch): void {
    const samePublish = batch.publishId === this.#publishId;
    if (!samePublish && batch.epoch < this.#epoch) return;
    this.#feedHasWritten = true;
    this.#epoch = Math.max(this.#epoch, batch.epoch);
    if (!samePublish) this.#startPublish(batch.publishId);
    if (!samePublish || batch.sequence > this.#history.sequence) this.#breakAt(batch);

    const { sequence, headers } = this.#history;
    const frames = batch.sequence === sequence ? batch.frames : batch.frames.slice(sequence - batch.sequence);
    this.#history.append(frames);
    this.#lastGop = undefined;
    for (const frame of frames) this.#meter.add(frame);

    // Other nodes come first: their viewers are further away.
    if (this.#followers.size > 0) {
      const newest = { publishId: batch.publishId, epoch: this.#epoch, sequence, headers, frames };
      const bare = { publishId: batch.publishId, epoch: this.#epoch, sequence, headers: [], frames };
      for (const follower of this.#followers) follower.advance(newest, bare, this.#history);
    }
    if (frames.length > 0) {
      this.#audience.deliver({ headers, frames: this.#timeline.advance(frames) }, this.#slackBytes());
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

  #breakAt(batch: Batch): void {
    this.#history = new History(this.#options, batch.sequence, batch.headers);
    for (const subscription of this.#audience) subscription.restart();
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
    if (wasLive) {
      this.#graceTimer = setTimeout(() => this.#endViewers(), this.#options.graceMs);
      for (const follower of [...this.#followers]) {
        this.#catchUp(follower);
        this.#followers.delete(follower);
        follower.ended();
      }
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
    if (this.#feed || this.#audience.size > 0 || this.#followers.size > 0) return;
    clearTimeout(this.#graceTimer);
    this.emit('idle');
  }

  #catchUp(follower: Follower): void {
    if (this.#feedHasWritten && this.#publishId) follower.catchUp(this.#history, this.#publishId, this.#epoch);
  }

  #placedLastGop(): Delivery {
    const { headers, frames } = this.#history.lastGop();
    return { headers, frames: this.#timeline.place(frames) };
  }

  #slackBytes(): number {
    const bytes = Math.round((this.#meter.bitsPerSecond / 8) * SLACK.seconds);
    return Math.min(Math.max(bytes, SLACK.minBytes), SLACK.maxBytes);
  }
}
