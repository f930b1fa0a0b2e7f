import type { Frame } from '@headwater/media';
import { buildTrack, fitsTrack, isCarried, type Track } from './track.ts';

/** Follows the default video or audio track of a publish: whether HLS can carry it now, and in what format. */
export class TrackWatcher {
  /** A new object whenever the format changes, so comparing by identity shows whether a new init section is needed. */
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

  /** Whether a header has come for a codec that HLS carries, so that frames are expected. */
  get isAnnounced(): boolean {
    return this.#header !== undefined && isCarried(this.#header.codec);
  }

  takeHeader(header: Frame): void {
    this.#header = header;
    this.#isHeaderNew = header.kind === 'video';
    if (!this.track) return;
    // Rebuild the track at once. Otherwise a keyframe before this track's next frame would start a segment without it.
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

  /**
   * Call when the other track advances by `stepMs`. This one is dropped after `maxSilentMs`, unless it can be padded
   * with silence.
   */
  wait(stepMs: number, canBePadded: boolean): void {
    this.silentMs += stepMs;
    if (this.silentMs > this.#maxSilentMs && !(canBePadded && this.track?.silence)) this.track = undefined;
  }
}
