import type { FlvTag } from '@headwater/media';
import { UserControlType } from '@headwater/rtmp';
import { type Connection, type ConnectionEvent, explain } from './connection.ts';
import { Stalled } from './failure.ts';
import type { Log } from './log.ts';
import type { PlayRequest } from './play-request.ts';
import { connectToApp, ENDED, failedStatus, startStream } from './setup.ts';
import { StreamClock } from './stream-clock.ts';
import { isCoded, isWorthSaving } from './tags.ts';

export interface PlaybackOptions {
  /** Pause and unpause when the server says that the buffer is full, which makes it send more at once. */
  readonly pauseTrick: boolean;
  /** Try to revive a stream that falls silent. */
  readonly recovers: boolean;
  readonly log: Log;
  readonly signal: AbortSignal;
}

export interface PlaybackEnd {
  /**
   * Whether the stream is known to be cut short. A closed connection does not count, since some streams end that way.
   */
  readonly broken: boolean;
  readonly reason: string;
}

const STALL_PAUSE_MS = 1000;

/** A stream that the server has begun to play. */
export class Playback {
  readonly #connection: Connection;
  readonly #request: PlayRequest;
  readonly #options: PlaybackOptions;
  readonly #clock = new StreamClock();
  #streamId: number;
  /**
   * `stalled` is a pause that we sent to restart a silent stream. It ends after a wait if the server does not confirm
   * it.
   */
  #pause: 'none' | 'asked' | 'drained' | 'stalled' = 'none';
  #pausedAtMs = 0;
  #replayed = false;
  #firstMs: number | undefined;
  #ending: PlaybackEnd | undefined;

  static async start(request: PlayRequest, options: PlaybackOptions): Promise<Playback> {
    const connection = await connectToApp(request, options.log, options.signal);
    try {
      const streamId = await startStream(connection, request, request.startMs, { isFirst: true });
      return new Playback(connection, streamId, request, options);
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  private constructor(connection: Connection, streamId: number, request: PlayRequest, options: PlaybackOptions) {
    this.#connection = connection;
    this.#streamId = streamId;
    this.#request = request;
    this.#options = options;
  }

  /** Calls `save` with the tags of each read, with the server's timestamps, and reads no more until it resolves. */
  async run(save: (tags: FlvTag[]) => Promise<void>): Promise<PlaybackEnd> {
    let tags: FlvTag[] = [];
    while (!this.#ending) {
      const event = await this.#connection.next(this.#pause === 'stalled' ? STALL_PAUSE_MS : undefined);
      if (event.kind === 'media') {
        const tag = this.#admit({
          kind: event.frameKind,
          timestampMs: event.timestampMs,
          data: event.body,
        });
        if (tag) tags.push(tag);
      } else if (event.kind === 'silence' && this.#mayRecover()) {
        await this.#recover();
      } else {
        this.#handle(event);
      }
      if (tags.length > 0 && (this.#ending || !this.#connection.hasEvents)) {
        await save(tags);
        tags = [];
      }
    }
    return this.#ending;
  }

  setBufferLength(lengthMs: number): void {
    this.#connection.rtmp.setBufferLength(this.#streamId, lengthMs);
  }

  async close(): Promise<void> {
    this.#connection.call('deleteStream', [this.#streamId]);
    await this.#connection.close();
  }

  #admit(received: FlvTag): FlvTag | undefined {
    const tag = isWorthSaving(received) ? this.#clock.place(received) : undefined;
    const { live, stopMs } = this.#request;
    if (!tag || !live || !stopMs || !isCoded(tag)) return tag;
    // Most live servers ignore the duration in `play`, so --stop is enforced here.
    this.#firstMs ??= tag.timestampMs;
    if (tag.timestampMs - this.#firstMs <= stopMs) return tag;
    this.#ending = { broken: false, reason: 'the time to stop has come' };
    return undefined;
  }

  #handle(event: ConnectionEvent): void {
    const failure = failedStatus(event);
    if (failure) this.#options.log.error(failure.message);
    const reason = failure?.message ?? explain(event);
    if (reason) {
      this.#ending = { broken: ['error', 'silence', 'aborted'].includes(event.kind), reason };
    } else if (event.kind === 'userControl') {
      this.#onUserControl(event.type);
    } else if (event.kind === 'status') {
      const { code } = event.info;
      if (ENDED.includes(code)) this.#ending = { broken: false, reason: 'the server ended the stream' };
      else if (code === 'NetStream.Pause.Notify' && this.#pause !== 'none') this.#unpause();
    }
  }

  #onUserControl(type: number): void {
    if (type === UserControlType.streamEof && this.#pause === 'asked') this.#pause = 'drained';
    if (type !== UserControlType.bufferEmpty || !this.#options.pauseTrick) return;
    if (this.#pause === 'drained') this.#unpause();
    else if (this.#pause === 'none' && !this.#clock.catchingUp) this.#startPause('asked');
  }

  #startPause(state: 'asked' | 'stalled'): void {
    this.#pause = state;
    this.#pausedAtMs = this.#clock.positionMs;
    this.#connection.call('pause', [true, this.#pausedAtMs], this.#streamId);
  }

  #unpause(): void {
    this.#pause = 'none';
    this.#clock.expectRepeats();
    this.#connection.call('pause', [false, this.#pausedAtMs], this.#streamId);
  }

  #mayRecover(): boolean {
    return this.#options.recovers && !this.#replayed;
  }

  /**
   * Tries to restart a silent stream: first by pausing and unpausing, and if that brings nothing new, by one more
   * `play`.
   */
  async #recover(): Promise<void> {
    if (this.#pause !== 'none') return this.#unpause();
    this.#options.log.warn('the server has fallen silent; trying to go on');
    if (!this.#clock.catchingUp) return this.#startPause('stalled');
    this.#replayed = true;
    const startMs = this.#request.startMs + this.#clock.elapsedMs;
    this.#connection.call('deleteStream', [this.#streamId]);
    try {
      this.#streamId = await startStream(this.#connection, this.#request, startMs, { isFirst: false });
      this.#clock.expectReplay(startMs);
    } catch (error) {
      if (!(error instanceof Stalled)) throw error;
      this.#ending = { broken: true, reason: error.message };
    }
  }
}
