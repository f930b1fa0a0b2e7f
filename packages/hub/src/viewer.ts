import {
  type Batch,
  type BatchOptions,
  defaultTracks,
  type Output,
  type Reader,
  type SheddingOptions,
  type Stream,
  type TrackSelection,
} from '@headwater/stream';
import { admit, Session, type SessionRequest } from './session.ts';
import { adaptFormat, chooseTracks, type TrackChoice } from './tracks.ts';

/** What a viewer needs from its hub. */
export interface ViewerHost {
  openStream(path: string): Stream;
  firstFrame(viewer: Viewer): void;
}

/** The viewer fills in the rest: its tracks come from its URL, and the reader's end closes it. */
type Chosen<Options> = Omit<Options, 'kind' | 'session' | 'tracks' | 'onStart' | 'onEnd'> & {
  /** Default `viewer`. */
  readonly kind?: string;
};

/** A client that receives a stream. */
export class Viewer extends Session {
  readonly role = 'viewer';
  readonly #host: ViewerHost;
  #reader: Reader | undefined;
  #choice: TrackChoice | undefined;
  readonly #receiving = { audio: true, video: true };
  #paused = false;
  #fetchedBytes = 0;

  constructor(request: SessionRequest, host: ViewerHost) {
    super(request);
    this.#host = host;
  }

  get bytes(): number {
    return (this.#reader?.bytes ?? 0) + this.#fetchedBytes;
  }

  /** Video frames withheld, mostly because the viewer was too slow. */
  get droppedFrames(): number {
    return this.#reader?.droppedFrames ?? 0;
  }

  /**
   * Starts sending. A viewer that sheds gets the tracks that its URL asks for, in a form that it can read, so its
   * `format` may be handed an empty list. A viewer that has closed gets no reader.
   */
  read(output: Output<Batch>, options: Chosen<BatchOptions>): Reader | undefined;
  read<Chunk>(output: Output<Chunk>, options: Chosen<SheddingOptions<Chunk>>): Reader | undefined;
  read<Chunk>(
    output: Output<Chunk> | Output<Batch>,
    options: Chosen<BatchOptions> | Chosen<SheddingOptions<Chunk>>,
  ): Reader | undefined {
    this.requireAdmission();
    if (this.closed) return undefined;
    this.#reader?.close();
    const stream = this.#host.openStream(this.path);
    const own = {
      kind: options.kind ?? 'viewer',
      session: this.id,
      onStart: () => this.link || this.#host.firstFrame(this),
      onEnd: (error: Error | undefined) => this.close(error),
    };
    if (options.whenBehind === 'shed') {
      const format = this.#choice ? adaptFormat(options.format, this.#choice) : options.format;
      this.#reader = stream.read(output as Output<Chunk>, { ...options, ...own, format, tracks: this.#tracks() });
    } else {
      this.#reader = stream.read(output as Output<Batch>, { ...options, ...own });
    }
    if (this.closed) this.leaveStream();
    return this.#reader;
  }

  /** Counts media that the viewer has fetched by requests of its own, as over HLS. */
  addFetchedBytes(bytes: number): void {
    if (this.bytes === 0 && bytes > 0) this.#host.firstFrame(this);
    this.#fetchedBytes += bytes;
  }

  /** The stream is live, so what passes during a pause is lost. */
  pause(paused: boolean): void {
    if (paused === this.#paused) return;
    this.#paused = paused;
    this.#reader?.select(this.#tracks());
  }

  receive(kind: 'audio' | 'video', enabled: boolean): void {
    if (enabled === this.#receiving[kind]) return;
    this.#receiving[kind] = enabled;
    this.#reader?.select(this.#tracks());
  }

  /** Throws a `Refusal` if the URL's choice of tracks makes no sense. */
  override [admit](path: string, link: boolean): void {
    if (!link) this.#choice = chooseTracks(this.query, this.request.supports);
    super[admit](path, link);
  }

  protected leaveStream(): void {
    this.#reader?.close();
  }

  #tracks(): TrackSelection {
    const chosen = this.#choice?.selection ?? defaultTracks;
    const tracksOf = (kind: 'audio' | 'video') => (this.#receiving[kind] && !this.#paused ? chosen[kind] : []);
    return { audio: tracksOf('audio'), video: tracksOf('video') };
  }
}
