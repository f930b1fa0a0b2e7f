import { type Frame, payloadOf } from '@headwater/media';
import { AudioClock } from './audio-clock.ts';
import type { Mark } from './mark.ts';
import type { Run, Sample } from './mp4/fragment.ts';
import { fitsTrack, type Track, VIDEO_TICKS_PER_MS } from './track.ts';

/** The samples of one part. */
export interface PartSamples {
  readonly runs: readonly Run[];
  readonly startMs: number;
  readonly durationMs: number;
  /** Whether a decoder can start here. */
  readonly isIndependent: boolean;
}

/** The duration of a last picture, which has no later timestamp to give one. */
const DEFAULT_PICTURE_MS = 33;

/**
 * Divides the frames of one segment into parts. The result depends only on the mark and those frames, so every node
 * gets the same.
 */
export class PartCutter {
  readonly #video: Track | undefined;
  readonly #audio: Track | undefined;
  readonly #partMs: number;
  readonly #clock: AudioClock;
  readonly #emit: (cut: PartSamples) => void;
  #startMs: number;
  #pictures: Sample[] = [];
  #picturesStartTicks = 0;
  /** The newest picture. It is added to a part once the next picture's timestamp gives its duration. */
  #shown: Sample | undefined;
  #shownTicks = 0;
  #needsKeyframe: boolean;
  #packets: Sample[] = [];
  #packetsStartTicks = 0;
  #packetsEndTicks = 0;
  #isAudioStale = false;
  /** How much sound has come since the last picture. */
  #soundAloneMs = 0;

  constructor(mark: Mark, video: Track | undefined, audio: Track | undefined, emit: (cut: PartSamples) => void) {
    this.#video = video;
    this.#audio = audio;
    this.#partMs = mark.partMs;
    this.#clock = new AudioClock(mark.audioPosition, mark.isPadding);
    this.#emit = emit;
    this.#startMs = mark.startMs;
    this.#needsKeyframe = mark.isDiscontinuous && mark.framesBack > 0;
  }

  /** Holds on to the frame's data without copying it, so the data must not be lent. */
  add(frame: Frame): void {
    const track = frame.kind === 'video' ? this.#video : this.#audio;
    if (!track || !fitsTrack(frame, track)) return;
    if (this.#audio && !this.#isAudioStale) this.#addSilence(this.#audio, frame);
    if (frame.kind === 'video') this.#addPicture(frame);
    else if (!this.#isAudioStale) this.#addPacket(track, frame);
  }

  /**
   * Call when the audio header changes. Further audio is dropped until the next segment, which has a new init section.
   */
  stopAudio(): void {
    this.#isAudioStale = true;
  }

  finish(endMs: number): void {
    const endTicks = endMs * VIDEO_TICKS_PER_MS;
    this.#settle(endTicks > this.#shownTicks ? endTicks : this.#shownTicks + DEFAULT_PICTURE_MS * VIDEO_TICKS_PER_MS);
    this.#cut(endMs);
  }

  /** Ends the segment after the frames received so far. For when no closing mark will come. */
  breakOff(): void {
    const soundEndMs = this.#audio ? (this.#packetsEndTicks * 1000) / this.#audio.timescale : 0;
    this.finish(Math.round(this.#shown ? this.#shownTicks / VIDEO_TICKS_PER_MS + DEFAULT_PICTURE_MS : soundEndMs));
  }

  #addPicture(frame: Frame): void {
    if (this.#needsKeyframe && !frame.keyframe) return;
    this.#needsKeyframe = false;
    const stampedTicks = Math.round(frame.timestampMs * VIDEO_TICKS_PER_MS);
    // Decode times must rise even where timestamps repeat.
    const ticks = this.#shown ? Math.max(stampedTicks, this.#shownTicks + 1) : stampedTicks;
    const stepMs = this.#shown ? (ticks - this.#shownTicks) / VIDEO_TICKS_PER_MS : 0;
    this.#settle(ticks);
    if (this.#pictures.length > 0) this.#cutIfFull(frame.timestampMs, stepMs);
    const compositionTicks = frame.compositionMs * VIDEO_TICKS_PER_MS;
    this.#shown = { data: payloadOf(frame), isSync: frame.keyframe, compositionTicks, durationTicks: 0 };
    this.#shownTicks = ticks;
    this.#soundAloneMs = 0;
  }

  #settle(endTicks: number): void {
    if (!this.#shown) return;
    if (this.#pictures.length === 0) this.#picturesStartTicks = this.#shownTicks;
    this.#shown.durationTicks = endTicks - this.#shownTicks;
    this.#pictures.push(this.#shown);
    this.#shown = undefined;
  }

  #addPacket(track: Track, frame: Frame): void {
    if (!this.#clock.place(track, frame)) return;
    const { start, samples, followsGap } = this.#clock;
    const packetMs = (samples * 1000) / track.timescale;
    if (!this.#video || this.#soundAloneMs > this.#partMs) this.#cutIfFull(frame.timestampMs, packetMs);
    this.#soundAloneMs += packetMs;
    this.#append(payloadOf(frame), start, samples, followsGap);
  }

  #addSilence(track: Track, before: Frame): void {
    if (!track.silence) return;
    const { data, samples } = track.silence;
    const count = this.#clock.pad(track, before);
    for (let index = 0; index < count; index++) this.#append(data, this.#clock.start + index * samples, samples, false);
  }

  #append(data: Buffer, startTicks: number, samples: number, followsGap: boolean): void {
    const previous = this.#packets.at(-1);
    if (!previous) this.#packetsStartTicks = startTicks;
    // An MP4 run cannot have gaps, so the packet before a gap is lengthened to cover it.
    if (previous && followsGap) previous.durationTicks += Math.max(startTicks - this.#packetsEndTicks, 0);
    this.#packetsEndTicks = (previous && !followsGap ? this.#packetsEndTicks : startTicks) + samples;
    this.#packets.push({ data, isSync: true, compositionTicks: 0, durationTicks: samples });
  }

  /** Cuts before a frame that would not fit. The extra millisecond allows for rounded timestamps. */
  #cutIfFull(nowMs: number, frameMs: number): void {
    if (nowMs > this.#startMs && nowMs + frameMs + 1 - this.#startMs > this.#partMs) this.#cut(nowMs);
  }

  #cut(endMs: number): void {
    const runs: Run[] = [];
    if (this.#video && this.#pictures.length > 0) {
      runs.push({ track: this.#video, startTicks: this.#picturesStartTicks, samples: this.#pictures });
    }
    if (this.#audio && this.#packets.length > 0) {
      runs.push({ track: this.#audio, startTicks: this.#packetsStartTicks, samples: this.#packets });
    }
    if (runs.length === 0) return;
    const isIndependent = !this.#video || this.#pictures[0]?.isSync === true;
    const cut = { runs, startMs: this.#startMs, durationMs: Math.max(endMs - this.#startMs, 1), isIndependent };
    this.#pictures = [];
    this.#packets = [];
    this.#startMs = endMs;
    this.#emit(cut);
  }
}
