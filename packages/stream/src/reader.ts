/**
 * The one contract by which viewers, links, muxers, the recorder, restreams and taps read a stream. A reader gets the
 * headers in force before any frame, says where it starts and what happens when it falls behind, is told of every gap,
 * and if it throws is ended without harm to the publisher or to other readers.
 */
import type { Position } from './batch.ts';
import type { Format, TrackSelection } from './serializer.ts';

/** Where a reader's frames go. */
export interface Output<Chunk> {
  /** Bytes written that the other end has not yet taken. */
  readonly backlogBytes: number;
  write(chunk: Chunk): void;
}

/** A player's socket. A reader that sheds writes it nothing while it has a backlog, and judges it by its delay. */
export interface DrainingOutput<Chunk> extends Output<Chunk> {
  /** Calls back once, never during this call, when all that has been written so far has been taken. */
  whenDrained(callback: () => void): void;
  /** All that has been written, as it goes on the wire. */
  readonly writtenBytes: number;
  /**
   * Tells now and then how much of that the other end has taken. Where the system does not say, the figure is not exact:
   * it includes what the kernel still holds.
   */
  watch(listener: (takenBytes: number, isExact: boolean) => void): OutputWatch;
  /** Ends the connection at once, with whatever has not been sent. */
  reset(): void;
  /** Shows all that the reader starts with, before that is written in pieces. */
  preview?(chunk: Chunk): void;
}

export interface OutputWatch {
  /** While it is urgent, the listener is told several times a second. */
  setUrgent(isUrgent: boolean): void;
  stop(): void;
}

/** With the next frame, at the last keyframe, as far back as the stream remembers, or at a given frame. */
export type Start = 'live' | 'gop' | 'window' | Position;

/** Frames that a reader will never get. */
export interface Gap {
  /** Either the reader fell too far behind, or the frames never reached this node. */
  readonly cause: 'slow' | 'upstream';
  /** How many. Unknown for a reader that sheds, whose gap is reported when it begins. */
  readonly frames?: number;
}

/** Names a reader in logs and metrics. */
export interface ReaderLabel {
  /** Such as `viewer` or `recording`. It becomes a metric's label, so it must not come from a client. */
  readonly kind: string;
  /** The id of its session, if it has one. */
  readonly session?: string;
}

interface CommonOptions extends ReaderLabel {
  /** The stream is not pulled from elsewhere, nor a source kept running, for this reader's sake. */
  readonly passive?: boolean;
  /** While this reader lags, an encoder that is ahead of real time is made to wait. A live encoder never is. */
  readonly slowsPublisher?: boolean;
  /** The first media has been written. */
  onStart?(): void;
  onGap?(gap: Gap): void;
  /** The feed has closed, and all of it has been written. The reader stays, in case a publisher returns. */
  onOffline?(): void;
  /** The reader has been removed: because no publisher returned in time or, with an error, because it failed. */
  onEnd?(error: Error | undefined): void;
}

/** For players. They get chosen tracks without marks, on a timeline that runs on from one publish to the next. */
export interface SheddingOptions<Chunk> extends CommonOptions {
  readonly from: 'live' | 'gop';
  /** About 2 s behind, it loses video up to a keyframe and keeps the sound. If that is too much, it is ended. */
  readonly whenBehind: 'shed';
  /** Turns frames into chunks, once for all readers that share it. */
  readonly format: Format<Chunk>;
  /** Default: track 0 of each kind. */
  readonly tracks?: TrackSelection;
}

/** For whoever needs every frame. They get `Batch`es, with positions and marks, in each publish's own time. */
export interface BatchOptions extends CommonOptions {
  readonly from: Start;
  /**
   * With `wait` it is written nothing until half its backlog has gone, and then catches up from the stream's window;
   * if its place has left the window, there is a gap up to the last keyframe. With `fail` it is ended.
   */
  readonly whenBehind: 'wait' | 'fail';
  /** The backlog at which it counts as behind. Default 1 MiB. */
  readonly maxBacklogBytes?: number;
  /** With `from: 'window'`: how long to wait for older frames that only another node has. Default: until they come. */
  readonly patienceMs?: number;
  /** With `from: 'window'`: nothing from before this time of the publish need be fetched. */
  sinceMs?(publishId: string): number | undefined;
}

export type ReadOptions<Chunk> = SheddingOptions<Chunk> | BatchOptions;

/** A reader's handle on its stream. */
export interface Reader {
  /** Media bytes written. */
  readonly bytes: number;
  /** Video frames withheld since the first write. */
  readonly droppedFrames: number;
  /** Changes the tracks of a reader that sheds. Other video starts at its next keyframe. */
  select(tracks: TrackSelection): void;
  /** Stops reading, without a call of `onEnd`. May be called twice. */
  close(): void;
}

/** What a reader needs from the stream that it belongs to. */
export interface ReaderOwner {
  /** False if it had already been removed. `farewell` runs before the stream checks whether anyone is left. */
  remove(reader: BaseReader, farewell?: () => void): boolean;
  reportGap(reader: ReaderLabel, gap: Gap): void;
  reportFailure(reader: ReaderLabel, error: Error): void;
}

/** What both kinds of reader have in common: their counts, their callbacks and their end. */
export abstract class BaseReader<Options extends CommonOptions = CommonOptions> implements Reader {
  bytes = 0;
  droppedFrames = 0;
  readonly options: Options;
  protected readonly owner: ReaderOwner;

  constructor(options: Options, owner: ReaderOwner) {
    this.options = options;
    this.owner = owner;
  }

  /** Whether its backlog is growing towards the point where its rule for falling behind applies. */
  abstract get isLagging(): boolean;

  select(_tracks: TrackSelection): void {}

  close(): void {
    this.owner.remove(this);
  }

  end(error?: Error): void {
    this.owner.remove(this, () => this.guard(() => this.options.onEnd?.(error)));
  }

  /** Runs the reader's own code. */
  guard(work: () => void): void {
    try {
      work();
    } catch (thrown) {
      this.fail(thrown);
    }
  }

  protected fail(thrown: unknown): void {
    const error = thrown instanceof Error ? thrown : new Error(String(thrown));
    this.owner.reportFailure(this.options, error);
    this.end(error);
  }

  protected noteGap(gap: Gap): void {
    // A gap upstream is the stream's, which reports it once for all its readers.
    if (gap.cause === 'slow') this.owner.reportGap(this.options, gap);
    this.options.onGap?.(gap);
  }
}
