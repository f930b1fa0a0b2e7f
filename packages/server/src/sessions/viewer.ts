import {
  defaultTracks,
  type FollowFrom,
  type Format,
  type Output,
  type Selection,
  type Stream,
  type Watch,
} from '@headwater/stream';
import type { BatchWriter } from '../link/batch-codec.ts';
import { Session, type SessionRequest } from './session.ts';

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
  #writer: BatchWriter | undefined;

  constructor(request: SessionRequest, host: ViewerHost) {
    super(request);
    this.#host = host;
  }

  get bytes(): number {
    return (this.#watch?.counts ?? this.#writer)?.bytes ?? 0;
  }

  /** Video frames withheld, mostly because the viewer was too slow. */
  get droppedFrames(): number {
    return this.#watch?.counts.droppedFrames ?? 0;
  }

  /** Starts sending: the last GOP at once, then each tick's frames. */
  start<Chunk>(output: Output<Chunk>, format: Format<Chunk>, tracks = defaultTracks): void {
    if (this.closed) return;
    this.#tracks = tracks;
    const listener = { started: () => this.#host.firstFrame(this), ended: (error?: Error) => this.close(error) };
    this.#watch = this.#host.openStream(this.path).watch(output, format, tracks, listener);
    if (this.closed) this.leaveStream();
  }

  /** Starts sending to another server. */
  startLink(writer: BatchWriter, from: FollowFrom): void {
    if (this.closed) return;
    this.#writer = writer;
    this.#unfollow = this.#host.openStream(this.path).follow(writer, from, () => this.close());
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
