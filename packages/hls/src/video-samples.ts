import {
  continuesPicture,
  type Frame,
  PictureRepeater,
  payloadOf,
  withInstantRecovery,
  withParameterSets,
} from '@headwater/media';
import { GopReplay } from './gop-replay.ts';
import { MIN_SEGMENT_MS } from './mark.ts';
import type { Run, Sample } from './mp4/fragment.ts';
import { needsNewDecoder, type Track, VIDEO_TICKS_PER_MS } from './track.ts';

/** The duration of a last picture, which has no later timestamp to give one. */
export const LAST_PICTURE_MS = 33;
/** Once sound has gone on alone for this long, pictures have paused. One a second is still a steady stream. */
const PAUSE_MS = 1200;
/** Repeats stay this far behind the sound, so that they do not take the place of a picture that is on its way. */
const REPEAT_LAG_MS = 400;
/** A repeated keyframe is as large as the first, where any other repeat takes a few bytes. */
const REPEAT_EVERY_MS = { keyframe: 1000, other: 250 };
/** Bounds the copying for a picture that comes in many messages. */
const MAX_PIECES = 256;

export interface VideoSamplesOptions {
  /**
   * The first picture then carries the parameter sets, since ffmpeg reads only the first init section that it meets.
   * And it is shown at its decode time: the delay that B-frames need would be a hole, at which browsers lose seconds.
   */
  readonly followsMedia?: boolean;
  /** Lets browsers start on intra refresh. */
  readonly hastensRecovery?: boolean;
  /** Since the init section was made. */
  readonly haveSetsChanged?: boolean;
}

/**
 * Turns one track's pictures into runs of samples that lie end to end. The newest picture is held back until the next
 * gives its duration. All times are those of the output.
 */
export class VideoSamples {
  readonly track: Track;
  readonly #repeater: PictureRepeater;
  readonly #replay = new GopReplay();
  #samples: Sample[] = [];
  #startTicks = 0;
  #held: Sample | undefined;
  #heldTicks = 0;
  /** Further slices of the held picture. */
  #pieces: Buffer[] = [];
  /** The last real picture's decode time, and the latest presentation time since the keyframe. */
  #pictureMs = 0;
  #lastShownTicks = 0;
  /** The time of the first sound after that picture, and how much has come since. */
  #soundFromMs = Number.NaN;
  #soundAloneMs = 0;
  #hasRepeated = false;
  #followsMedia: boolean;
  readonly #hastensRecovery: boolean;
  /** The track that the last picture was coded for, and the parameter sets that a decoder has by now. */
  #lastTrack: Track;
  #setup: Buffer;
  #haveSetsChanged: boolean;

  constructor(track: Track, options: VideoSamplesOptions = {}) {
    this.track = track;
    this.#followsMedia = options.followsMedia === true;
    this.#hastensRecovery = options.hastensRecovery === true;
    this.#lastTrack = track;
    this.#setup = track.setup;
    this.#haveSetsChanged = options.haveSetsChanged === true;
    this.#repeater = new PictureRepeater(track.codec, track.setup);
  }

  get soundAloneMs(): number {
    return this.#soundAloneMs;
  }

  get hasSamples(): boolean {
    return this.#samples.length > 0;
  }

  /** When the picture that is held back begins. */
  get heldMs(): number | undefined {
    return this.#held && this.#heldTicks / VIDEO_TICKS_PER_MS;
  }

  /** Takes the frame if it is no picture of its own, but more of the last one. */
  absorb(frame: Frame, timestampMs: number): boolean {
    if (!this.#held || timestampMs !== this.#pictureMs || !continuesPicture(frame)) return false;
    if (!this.#hasRepeated && this.#pieces.length < MAX_PIECES) this.#pieces.push(payloadOf(frame));
    return true;
  }

  /** Holds on to the frame's data without copying it. `current` is the track as the latest headers give it. */
  add(frame: Frame, timestampMs: number, current: Track): void {
    const stampedTicks = Math.round(timestampMs * VIDEO_TICKS_PER_MS);
    this.settle(timestampMs);
    // Decode times must rise even where timestamps repeat, or a picture comes after the repeats that took its place.
    const ticks = this.hasSamples ? Math.max(stampedTicks, this.#heldTicks) : stampedTicks;
    let shownTicks = stampedTicks + frame.compositionMs * VIDEO_TICKS_PER_MS;
    const earlyTicks = this.#followsMedia ? Math.max(shownTicks - stampedTicks, 0) : 0;
    shownTicks -= earlyTicks;
    if (ticks > stampedTicks) shownTicks = Math.max(shownTicks, this.#lastShownTicks + 1);
    this.#lastShownTicks = frame.keyframe ? shownTicks : Math.max(this.#lastShownTicks, shownTicks);

    const data = this.#dataOf(frame, current);
    this.#followsMedia = false;
    this.#repeater.note(data, frame.keyframe);
    this.#held = { data, isSync: frame.keyframe, compositionTicks: shownTicks - ticks, durationTicks: 0, earlyTicks };
    this.#heldTicks = ticks;
    this.#pictureMs = timestampMs;
    this.#soundFromMs = Number.NaN;
    this.#soundAloneMs = 0;
    this.#hasRepeated = false;
  }

  /**
   * Call it for each audio packet of a live stream. Browsers stop the sound when they run out of pictures, so during a
   * pause the last picture is repeated. Where its codec has no safe way to do that, it lasts until the next one.
   */
  noteSound(timestampMs: number): void {
    if (Number.isNaN(this.#soundFromMs)) this.#soundFromMs = timestampMs;
    this.#soundAloneMs = timestampMs - this.#soundFromMs;
    if (this.#soundAloneMs <= PAUSE_MS) return;
    const untilMs = this.#pictureMs + this.#soundAloneMs - REPEAT_LAG_MS;
    while (this.#repeat(untilMs));
  }

  /** Ends the picture that is held back. */
  settle(endMs: number): void {
    const held = this.#held;
    if (!held) return;
    if (!this.hasSamples) this.#startTicks = this.#heldTicks;
    if (this.#pieces.length > 0) held.data = Buffer.concat([held.data, ...this.#pieces.splice(0)]);
    held.durationTicks = Math.max(Math.round(endMs * VIDEO_TICKS_PER_MS) - this.#heldTicks, 1);
    this.#samples.push(held);
    this.#held = undefined;
    this.#heldTicks += held.durationTicks;
  }

  /** Call it after a new init section, whose segment starts at `startMs`. The next run then begins with a keyframe. */
  replayGop(startMs: number): void {
    this.#replay.request();
    // If the held picture began the last segment, this one starts a moment after it. shaka-player drops the GOP unless
    // the picture moves too.
    const movedTicks = Math.round(startMs * VIDEO_TICKS_PER_MS) - this.#heldTicks;
    if (!this.#held || movedTicks <= 0 || movedTicks > MIN_SEGMENT_MS * VIDEO_TICKS_PER_MS) return;
    this.#held = { ...this.#held, compositionTicks: Math.max(this.#held.compositionTicks - movedTicks, 0) };
    this.#heldTicks += movedTicks;
  }

  /** The samples that have been settled since the last call. */
  take(): Run | undefined {
    if (!this.hasSamples) return undefined;
    const run = { track: this.track, startTicks: Math.max(this.#startTicks, 0), samples: this.#samples.splice(0) };
    return { ...run, withReplay: this.#replay.take(run) };
  }

  #dataOf(frame: Frame, current: Track): Buffer {
    const { codec, keyframe } = frame;
    const hastens = this.#hastensRecovery && keyframe && codec === 'h264';
    const data = hastens ? withInstantRecovery(payloadOf(frame)) : payloadOf(frame);
    // Other codecs have their headers in each keyframe already.
    if (codec !== 'h264' && codec !== 'hevc') return data;
    // A player may start at any keyframe, with only the init section's parameter sets.
    const carriesSets = this.#takeSetsOf(current) || this.#followsMedia || (keyframe && this.#haveSetsChanged);
    return carriesSets ? withParameterSets(codec, data, this.#setup) : data;
  }

  /** True if they are new. Those that need another decoder are left for the next init section. */
  #takeSetsOf(current: Track): boolean {
    if (current === this.#lastTrack) return false;
    this.#lastTrack = current;
    if (current.setup.equals(this.#setup) || needsNewDecoder(this.track, current)) return false;
    this.#setup = current.setup;
    this.#haveSetsChanged = true;
    return true;
  }

  #repeat(untilMs: number): boolean {
    const { heldMs } = this;
    if (heldMs === undefined) return false;
    const atMs = heldMs + (this.#held?.isSync ? REPEAT_EVERY_MS.keyframe : REPEAT_EVERY_MS.other);
    const repeat = atMs <= untilMs && this.#repeater.repeat(0);
    if (!repeat) return false;
    this.settle(atMs);
    this.#lastShownTicks = Math.max(this.#lastShownTicks + 1, this.#heldTicks);
    const compositionTicks = this.#lastShownTicks - this.#heldTicks;
    this.#held = { data: repeat.data, isSync: repeat.isKeyframe, compositionTicks, durationTicks: 0 };
    this.#hasRepeated = true;
    return true;
  }
}
