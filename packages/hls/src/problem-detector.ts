import type { Codec, Frame } from '@headwater/media';
import { isMedia } from './mark.ts';
import { isCarried } from './track.ts';

/** Long enough for a second track to have started. */
const SETTLE_MS = 2000;
/** Longer than the longest GOP that players are promised. */
const OVERDUE_MS = 35_000;

/** Examines the frames that arrive while no segment is open, to tell a viewer why there is nothing to play. */
export class ProblemDetector {
  readonly #codecs = new Map<Frame['kind'], Codec>();
  #firstMs: number | undefined;
  #elapsedMs = 0;

  add(frame: Frame): void {
    if (!isMedia(frame)) return;
    this.#codecs.set(frame.kind, frame.codec);
    this.#firstMs ??= frame.timestampMs;
    this.#elapsedMs = frame.timestampMs - this.#firstMs;
  }

  get problem(): string | undefined {
    if (this.#elapsedMs < SETTLE_MS) return undefined;
    const tracks = [...this.#codecs]
      .map(([kind, codec]) => `${codec === 'other' ? 'unknown' : codec} ${kind}`)
      .join(' or ');
    if (![...this.#codecs.values()].some(isCarried)) {
      return `HLS cannot carry ${tracks}: publish H.264, HEVC, AV1 or VP9 video, or AAC, Opus, FLAC, MP3 or AC-3 audio`;
    }
    if (this.#elapsedMs < OVERDUE_MS) return undefined;
    return `no segment has begun in ${OVERDUE_MS / 1000} s of ${tracks}: a keyframe or a readable sequence header is missing`;
  }
}
