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
import { adaptFormat, chooseTracks, type TrackChoice } from './tracks.ts';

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
  #choice: TrackChoice | undefined;
  #tracks: Selection = defaultTracks;
  readonly #receiving = { audio: true, video: true };
  #paused = false;
  #writer: BatchWriter | undefined;

  /** @internal */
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

  /** @internal Throws a `Refusal` if the URL's choice of tracks makes no sense. */
  override admit(path: string, link: boolean): void {
    if (!link) this.#choice = chooseTracks(this.query, this.properties);
    super.admit(path, link);
  }

  /**
   * @internal Starts sending: the last GOP at once, then each tick's frames. Unless `tracks` is given, the viewer gets
   * those that its URL asks for, in a form that it can read; `format` may then be handed an empty list.
   */
  start<Chunk>(output: Output<Chunk>, format: Format<Chunk>, tracks?: Selection): void {
    if (this.closed) return;
    const choice = tracks ? undefined : this.#choice;
    this.#tracks = tracks ?? choice?.selection ?? defaultTracks;
    const adapted = choice ? adaptFormat(format, choice) : format;
    const listener = { started: () => this.#host.firstFrame(this), ended: (error?: Error) => this.close(error) };
    this.#watch = this.#host.openStream(this.path).watch(output, adapted, this.#selection(), listener);
    if (this.closed) this.leaveStream();
  }

  /** @internal Starts as a viewer that fetches its media by itself. The caller keeps `counts` up to date. */
  startSelfServed(counts: Watch['counts']): void {
    if (!this.closed) this.#watch = this.#host.openStream(this.path).count(counts);
  }

  /** @internal Starts sending to another server. */
  startLink(writer: BatchWriter, from: FollowFrom): void {
    if (this.closed) return;
    this.#writer = writer;
    this.#unfollow = this.#host.openStream(this.path).follow(writer, from, () => this.close());
    if (this.closed) this.leaveStream();
  }

  /** @internal The stream is live, so what passes during a pause is lost. */
  pause(paused: boolean): void {
    if (paused === this.#paused) return;
    this.#paused = paused;
    this.#watch?.select(this.#selection());
  }

  /** @internal */
  receive(kind: 'audio' | 'video', enabled: boolean): void {
    if (enabled === this.#receiving[kind]) return;
    this.#receiving[kind] = enabled;
    this.#watch?.select(this.#selection());
  }

  /** @internal */
  protected leaveStream(): void {
    this.#watch?.close();
    this.#unfollow?.();
  }

  #selection(): Selection {
    const tracksOf = (kind: 'audio' | 'video') => (this.#receiving[kind] && !this.#paused ? this.#tracks[kind] : []);
    return { audio: tracksOf('audio'), video: tracksOf('video') };
  }
}
