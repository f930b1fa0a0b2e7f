import type { Frame } from '@headwater/media';

/** Lets through what a recording needs: the default tracks, from where the last origin left off. */
export class FrameGate {
  readonly #configs = new Map<Frame['kind'], Buffer>();
  #resumeMs: number | undefined;

  constructor(resumeMs: number | undefined) {
    this.#resumeMs = resumeMs;
  }

  admits({ kind, track, header, timestampMs, data }: Frame): boolean {
    if (kind === 'data' || track !== 0) return false;
    if (header) {
      // The muxer takes any header for a change of format, and holds sound back until its next keyframe.
      if (header !== 'config' || this.#configs.get(kind)?.equals(data)) return false;
      this.#configs.set(kind, data);
      return true;
    }
    if (this.#resumeMs !== undefined && timestampMs < this.#resumeMs) return false;
    this.#resumeMs = undefined;
    return true;
  }
}
