import type { Frame } from '@headwater/media';

const SHORTEST_SAMPLE_MS = 1000;
const LONGEST_SAMPLE_MS = 5000;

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
    if (isPicture) this.#pictures++;
  }
}
