import type { Frame } from '@headwater/media';
import { buildTrack, fitsTrack, isCarried, type Track } from './track.ts';

/** Follows the default video or audio track of a publish: whether it can be carried now, and as what. */
export class TrackWatcher {
  /** Replaced when its format changes, so identity tells whether a new init section is due. */
  track: Track | undefined = undefined;
  /** The time of the last frame, and its distance from the one before. */
  lastMs = 0;
  stepMs = 0;
  /** How long the other track has run since this one's last frame. */
  silentMs = 0;

  readonly #maxSilentMs: number;
  #header: Frame | undefined = undefined;
  #hasFrames = false;
  #isHeaderNew = false;

  constructor(maxSilentMs: number) {
    this.#maxSilentMs = maxSilentMs;
  }

  /** A header has promised frames. */
  get isAnnounced(): boolean {
    return this.#header !== undefined && isCarried(this.#header.codec);
  }

  takeHeader(header: Frame): void {
    this.#header = header;
    this.#isHeaderNew = header.kind === 'video';
    if (!this.track) return;
    // The track keeps its place, or a keyframe that came before its next frame would start a segment without it.
    const { probe } = this.track;
    const standIn = header.kind === 'audio' ? header : undefined;
    const frame = probe.codec === header.codec ? probe : standIn;
    this.track = frame && buildTrack(frame, header);
  }

  takeFrame(frame: Frame): void {
    this.stepMs = this.#hasFrames ? Math.max(frame.timestampMs - this.lastMs, 0) : 0;
    this.lastMs = frame.timestampMs;
    this.silentMs = 0;
    this.#hasFrames = true;
    if (this.track && !fitsTrack(frame, this.track)) this.track = undefined;
    if ((!this.track || this.#isHeaderNew) && (frame.keyframe || frame.kind === 'audio')) {
      this.track = buildTrack(frame, this.#header);
      this.#isHeaderNew = false;
    }
  }

  /** The other track has moved on by `stepMs`. Past its limit this one is dropped, unless silence can stand in. */
  wait(stepMs: number, canBePadded: boolean): void {
    this.silentMs += stepMs;
    if (this.silentMs > this.#maxSilentMs && !(canBePadded && this.track?.silence)) this.track = undefined;
  }
}
