import { type Frame, isShedMark, retime } from '@headwater/media';
import { isMark } from './marks.ts';

/** Turns frames into what one kind of viewer receives. Formats with the same key must do the same, on any stream. */
export interface Format<Chunk> {
  readonly key: string;
  /** The frames' data is lent until the chunk has been written: a format whose chunks outlive that must copy it. */
  encode(frames: readonly Frame[]): Chunk;
}

/** For outputs that take frames as they are, lent data and all. */
export const asFrames: Format<readonly Frame[]> = { key: 'frames', encode: (frames) => frames };

/** The tracks that a viewer takes, by id. */
export interface TrackSelection {
  readonly audio: 'all' | readonly number[];
  readonly video: 'all' | readonly number[];
}

export const defaultTracks: TrackSelection = { audio: [0], video: [0] };

/** Frames on their way to viewers, with the headers for those viewers who have none yet. */
export interface Delivery {
  readonly headers: readonly Frame[];
  readonly frames: readonly Frame[];
}

/** All that makes two viewers of one serializer need different bytes. */
export interface PlayerState {
  /** One bit for each video track on which the viewer has had a keyframe and every frame since. */
  readonly decodableTracks: number;
  readonly needsHeaders: boolean;
  readonly shedding: boolean;
}

export interface Serialized<Chunk> {
  /** Undefined when no frame was left to send. */
  readonly chunk: Chunk | undefined;
  readonly bytes: number;
  readonly droppedFrames: number;
  readonly decodableTracks: number;
}

interface Memo<Chunk> {
  readonly key: number;
  readonly serialized: Serialized<Chunk>;
  readonly next: Memo<Chunk> | undefined;
}

/** Keeps a viewer's state within a small integer. Track ids that far apart share a bit. */
const TRACK_BITS = 28;

/** One format with one selection of tracks. It serializes a delivery once for all viewers in the same state. */
export class Serializer<Chunk> {
  readonly key: string;
  readonly #format: Format<Chunk>;
  readonly #selection: TrackSelection;
  readonly #takesDefaultAudio: boolean;
  readonly #takesDefaultVideo: boolean;
  /** Not a Map: one that is cleared keeps its old values alive until the next full garbage collection. */
  #memos: Memo<Chunk> | undefined;
  #delivery: Delivery | undefined;

  constructor(format: Format<Chunk>, selection: TrackSelection) {
    this.key = `${format.key} ${selection.audio} ${selection.video}`;
    this.#format = format;
    this.#selection = selection;
    this.#takesDefaultAudio = includes(selection.audio, 0);
    this.#takesDefaultVideo = includes(selection.video, 0);
  }

  serialize(delivery: Delivery, viewer: PlayerState): Serialized<Chunk> {
    if (delivery !== this.#delivery) {
      this.forget();
      this.#delivery = delivery;
    }
    const key = (viewer.decodableTracks << 2) | (viewer.needsHeaders ? 2 : 0) | (viewer.shedding ? 1 : 0);
    for (let memo = this.#memos; memo; memo = memo.next) if (memo.key === key) return memo.serialized;
    const serialized = this.#build(delivery, viewer);
    this.#memos = { key, serialized, next: this.#memos };
    return serialized;
  }

  /** How many of these frames are on its tracks. */
  countSelected(frames: readonly Frame[]): number {
    return frames.filter((frame) => this.#selects(frame)).length;
  }

  /** Lets go of the last delivery's output while it is still cheap to collect. */
  forget(): void {
    this.#memos = undefined;
    this.#delivery = undefined;
  }

  #build({ headers, frames }: Delivery, viewer: PlayerState): Serialized<Chunk> {
    const startMs = frames[0]?.timestampMs ?? 0;
    const candidates = viewer.needsHeaders ? [...headers.map((header) => retime(header, startMs)), ...frames] : frames;
    const chosen: Frame[] = [];
    let decodableTracks = viewer.shedding ? 0 : viewer.decodableTracks;
    let droppedFrames = 0;
    let bytes = 0;

    for (const frame of candidates) {
      if (!this.#selects(frame)) {
        if (isShedMark(frame)) decodableTracks = 0;
        continue;
      }
      if (frame.kind === 'video' && !frame.header) {
        const bit = 1 << (frame.track % TRACK_BITS);
        if (frame.keyframe && !viewer.shedding) decodableTracks |= bit;
        if ((decodableTracks & bit) === 0) {
          droppedFrames++;
          continue;
        }
      }
      chosen.push(frame);
      bytes += frame.data.length;
    }
    return {
      chunk: chosen.length > 0 ? this.#format.encode(chosen) : undefined,
      bytes,
      droppedFrames,
      decodableTracks,
    };
  }

  #selects(frame: Frame): boolean {
    if (frame.kind === 'data') return !isMark(frame);
    if (frame.track === 0) return frame.kind === 'video' ? this.#takesDefaultVideo : this.#takesDefaultAudio;
    return includes(this.#selection[frame.kind], frame.track);
  }
}

function includes(tracks: TrackSelection['audio'], track: number): boolean {
  return tracks === 'all' || tracks.includes(track);
}

/** The serializers in use. Streams share them, which keeps them in the processor's cache from one stream to the next. */
export class SerializerPool {
  readonly #byKey = new Map<string, { readonly serializer: Serializer<unknown>; users: number }>();

  /** Give it back with `release`. */
  acquire<Chunk>(format: Format<Chunk>, selection: TrackSelection): Serializer<Chunk> {
    const fresh = new Serializer(format, selection);
    const entry = this.#byKey.get(fresh.key) ?? { serializer: fresh, users: 0 };
    this.#byKey.set(fresh.key, entry);
    entry.users++;
    // Equal keys promise equal formats.
    return entry.serializer as Serializer<Chunk>;
  }

  release({ key }: Serializer<unknown>): void {
    const entry = this.#byKey.get(key);
    if (entry && --entry.users === 0) this.#byKey.delete(key);
  }
}
