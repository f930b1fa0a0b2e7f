import type { Codec, Frame } from '@headwater/media';

const SHORTEST_SAMPLE_MS = 1000;
const LONGEST_SAMPLE_MS = 5000;
/** Pictures that are this far apart, and three times as far as the two before, have a hole between them. */
const PICTURE_HOLE_MS = 500;

/** What one track did during a sample. A step is the time from one frame to the next. */
export interface TrackSample {
  readonly codec: Codec;
  /** Of a tag. It names the older FLV codecs, which are all `other`. */
  readonly firstByte: number;
  readonly newestMs: number;
  readonly steps: number;
  /** The sum of the steps. */
  readonly spanMs: number;
  readonly shortestStepMs: number;
  readonly longestStepMs: number;
}

/** What the default tracks did since the last sample. A track is undefined until its first frame. */
export interface Sample {
  readonly video: TrackSample | undefined;
  readonly audio: TrackSample | undefined;
  /** The furthest that a picture was from its keyframe, not counting holes. It needs no second keyframe. */
  readonly sinceKeyframeMs: number;
  /** That of the last whole GOP. */
  readonly gopMs: number;
}

class TrackMeter {
  #codec: Codec | undefined;
  #firstByte = 0;
  #newestMs = 0;
  #steps = 0;
  #spanMs = 0;
  #shortestStepMs = 0;
  #longestStepMs = 0;

  prefetch(): number {
    return this.#firstByte ^ this.#longestStepMs;
  }

  /** Returns the step that led to this frame. */
  add(frame: Frame): number {
    const stepMs = frame.timestampMs - this.#newestMs;
    this.#newestMs = frame.timestampMs;
    if (this.#steps === 0) {
      const isFirst = this.#codec === undefined;
      this.#codec = frame.codec;
      this.#firstByte = frame.data[0] ?? 0;
      if (isFirst) return 0;
      this.#shortestStepMs = stepMs;
    }
    this.#steps++;
    this.#spanMs += stepMs;
    if (stepMs < this.#shortestStepMs) this.#shortestStepMs = stepMs;
    if (stepMs > this.#longestStepMs) this.#longestStepMs = stepMs;
    return stepMs;
  }

  takeSample(): TrackSample | undefined {
    const sample = this.#codec && {
      codec: this.#codec,
      firstByte: this.#firstByte,
      newestMs: this.#newestMs,
      steps: this.#steps,
      spanMs: this.#spanMs,
      shortestStepMs: this.#shortestStepMs,
      longestStepMs: this.#longestStepMs,
    };
    this.#steps = 0;
    this.#spanMs = 0;
    this.#shortestStepMs = 0;
    this.#longestStepMs = 0;
    return sample;
  }
}

/** Measures a stream by its own timestamps, over whole GOPs where it can, so that keyframes do not skew the rate. */
export class Meter {
  bitsPerSecond = 0;
  framesPerSecond = 0;
  /** The distance between the default video track's last two keyframes. */
  gopMs = 0;
  /** The time of the newest frame. */
  newestMs = 0;

  #startMs: number | undefined;
  #keyframeMs: number | undefined;
  #bytes = 0;
  #pictures = 0;
  readonly #video = new TrackMeter();
  readonly #audio = new TrackMeter();
  #pictureStepMs = 0;
  #sinceKeyframeMs = 0;
  #mostSinceKeyframeMs = 0;

  prefetch(): number {
    return this.gopMs ^ this.#pictureStepMs ^ this.#video.prefetch() ^ this.#audio.prefetch();
  }

  add(frame: Frame): void {
    if (frame.header) return;
    this.newestMs = frame.timestampMs;
    const isPicture = frame.kind === 'video' && frame.track === 0;
    const startsGop = isPicture && frame.keyframe;
    if (startsGop) {
      this.gopMs = frame.timestampMs - (this.#keyframeMs ?? frame.timestampMs);
      this.#keyframeMs = frame.timestampMs;
    }

    this.#startMs ??= frame.timestampMs;
    const elapsedMs = frame.timestampMs - this.#startMs;
    if (elapsedMs >= (startsGop || this.#pictures === 0 ? SHORTEST_SAMPLE_MS : LONGEST_SAMPLE_MS)) {
      this.bitsPerSecond = Math.round((this.#bytes * 8000) / elapsedMs);
      this.framesPerSecond = Math.round((this.#pictures * 100_000) / elapsedMs) / 100;
      this.#startMs = frame.timestampMs;
      this.#bytes = 0;
      this.#pictures = 0;
    }
    this.#bytes += frame.data.length;
    if (isPicture) this.#addPicture(frame);
    else if (frame.kind === 'audio' && frame.track === 0) this.#audio.add(frame);
  }

  /** Starts the next sample, so a stream can have only one caller. */
  takeSample(): Sample {
    const sinceKeyframeMs = this.#mostSinceKeyframeMs;
    this.#mostSinceKeyframeMs = 0;
    return { video: this.#video.takeSample(), audio: this.#audio.takeSample(), sinceKeyframeMs, gopMs: this.gopMs };
  }

  #addPicture(frame: Frame): void {
    this.#pictures++;
    const stepMs = this.#video.add(frame);
    const isHole = stepMs > PICTURE_HOLE_MS && stepMs > 3 * this.#pictureStepMs;
    this.#sinceKeyframeMs = frame.keyframe ? 0 : this.#sinceKeyframeMs + (isHole ? this.#pictureStepMs : stepMs);
    this.#pictureStepMs = stepMs;
    if (this.#sinceKeyframeMs > this.#mostSinceKeyframeMs) this.#mostSinceKeyframeMs = this.#sinceKeyframeMs;
  }
}
