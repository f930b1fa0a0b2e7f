import { type Frame, retime } from '@headwater/media';
import { type Batch, endMark } from '@headwater/stream';

/** Adds marks to a publish, such as where its HLS segments start. */
export interface Marker {
  /**
   * The publish's frames are held until this resolves, which must be soon. `mark` is called earlier if the publish ends,
   * or has sent more than can be held.
   */
  readonly ready?: Promise<unknown>;
  /** Gives the frames with any marks between them. */
  mark(frames: readonly Frame[]): readonly Frame[];
  /** Gives the last marks, when the publish ends. */
  finish(): readonly Frame[];
}

const NO_FRAMES: readonly Frame[] = [];

/** Turns an encoder's frames into batches: adds the marks, and gives each frame the position that it has on every node. */
export class Sequencer {
  readonly #publishId: string;
  readonly #markers: readonly Marker[];
  #sequence = 0;
  #lastMs = 0;

  constructor(publishId: string, markers: readonly Marker[]) {
    this.#publishId = publishId;
    this.#markers = markers;
  }

  /**
   * A standby encoder sent its headers long before it went live. They are put in front of its first frames, so that
   * every publish is whole from position 0.
   */
  next(frames: readonly Frame[], headers: readonly Frame[], epoch: number): Batch {
    const startMs = frames[0]?.timestampMs ?? 0;
    let marked = this.#sequence === 0 ? [...headers.map((header) => retime(header, startMs)), ...frames] : frames;
    for (const marker of this.#markers) marked = marker.mark(marked);
    this.#lastMs = frames[frames.length - 1]?.timestampMs ?? this.#lastMs;
    return this.#number(marked, epoch);
  }

  /** The publish's last batch, unless it never had a first. */
  finish(isOnPurpose: boolean, epoch: number): Batch | undefined {
    if (this.#sequence === 0) return undefined;
    const marks = this.#markers.flatMap((marker) => marker.finish());
    return this.#number(isOnPurpose ? [...marks, endMark(this.#lastMs)] : marks, epoch);
  }

  #number(frames: readonly Frame[], epoch: number): Batch {
    const sequence = this.#sequence;
    this.#sequence += frames.length;
    return { publishId: this.#publishId, epoch, sequence, headers: NO_FRAMES, frames };
  }
}
