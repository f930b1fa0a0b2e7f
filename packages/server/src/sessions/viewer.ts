import {
  type BatchSink,
  defaultTracks,
  type FollowFrom,
  type Format,
  type Selection,
  type Sink,
  type Stream,
  type Watch,
} from '@headwater/stream';
import { Session, type SessionRequest } from './session.ts';

/** The protocol's side of a viewer. It learns of the end from the session's `onClose`. */
export type ViewerOutput<Output> = Omit<Sink<Output>, 'end'>;

/** What a viewer needs from its server. */
export interface ViewerHost {
  openStream(path: string): Stream;
  firstFrame(viewer: Viewer): void;
}

/** A client that receives a stream. */
export class Viewer extends Session {
  readonly role = 'viewer';
  readonly #host: ViewerHost;
  #watch: Watch | undefined;
  #unfollow: (() => void) | undefined;
  #tracks: Selection = defaultTracks;
  readonly #receiving = { audio: true, video: true };
  #paused = false;
  #linkBytes = 0;

  constructor(request: SessionRequest, host: ViewerHost) {
    super(request);
    this.#host = host;
  }

  get bytes(): number {
    return this.#watch?.bytes ?? this.#linkBytes;
  }

  /** Video frames withheld, mostly because the viewer was too slow. */
  get droppedFrames(): number {
    return this.#watch?.droppedFrames ?? 0;
  }

  /** Starts sending: the last GOP at once, then each tick's frames. */
  start<Output>(output: ViewerOutput<Output>, format: Format<Output>, tracks = defaultTracks): void {
    if (this.closed) return;
    this.#tracks = tracks;
    let first = true;
    const sink: Sink<Output> = {
      get backlogBytes() {
        return output.backlogBytes;
      },
      write: (chunk) => {
        output.write(chunk);
        if (first) this.#host.firstFrame(this);
        first = false;
      },
      end: (error) => this.close(error),
    };
    this.#watch = this.#host.openStream(this.path).watch(sink, format, tracks);
    if (this.closed) this.leaveStream();
  }

  /** Starts sending to another server. */
  startLink(output: Omit<BatchSink, 'end'>, from: FollowFrom): void {
    if (this.closed) return;
    const sink: BatchSink = {
      get backlogBytes() {
        return output.backlogBytes;
      },
      write: (batch) => {
        for (const frame of batch.frames) this.#linkBytes += frame.data.length;
        output.write(batch);
      },
      end: () => this.close(),
    };
    this.#unfollow = this.#host.openStream(this.path).follow(sink, from);
    if (this.closed) this.leaveStream();
  }

  /** The stream is live, so what passes during a pause is lost. */
  pause(paused: boolean): void {
    if (paused === this.#paused) return;
    this.#paused = paused;
    this.#select();
  }

  receive(kind: 'audio' | 'video', enabled: boolean): void {
    if (enabled === this.#receiving[kind]) return;
    this.#receiving[kind] = enabled;
    this.#select();
  }

  protected leaveStream(): void {
    this.#watch?.close();
    this.#unfollow?.();
  }

  #select(): void {
    const tracksOf = (kind: 'audio' | 'video') => (this.#receiving[kind] && !this.#paused ? this.#tracks[kind] : []);
    this.#watch?.select({ audio: tracksOf('audio'), video: tracksOf('video') });
  }
}
