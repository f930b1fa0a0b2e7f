import { type Frame, retime } from '@headwater/media';

/** The space left between two publishes: about one frame. A longer gap would stall browsers' players. */
const SPLICE_GAP_MS = 40;

/**
 * The time that viewers see. Each publish counts from its own start; this lays them end to end, with one offset for
 * all tracks so that they stay in sync.
 */
export class Splicer {
  /** Undefined from a splice until the new publish's first picture or sound fixes it. */
  #offsetMs: number | undefined = 0;
  #floorMs = 0;
  #endMs: number | undefined;

  prefetch(): number {
    return this.#floorMs;
  }

  /** Starts a new publish after everything shown so far. */
  splice(): void {
    if (this.#endMs === undefined) return;
    this.#floorMs = this.#endMs + SPLICE_GAP_MS;
    this.#offsetMs = undefined;
  }

  /** Takes the next frames of the publish, and gives them in viewers' time. */
  advance(frames: readonly Frame[]): readonly Frame[] {
    this.#offsetMs ??= this.#offsetFor(frames);
    const placed = this.place(frames);
    let endMs = this.#endMs ?? 0;
    for (const frame of placed) endMs = Math.max(endMs, frame.timestampMs + Math.max(frame.compositionMs, 0));
    if (placed.length > 0) this.#endMs = endMs;
    return placed;
  }

  /** Gives earlier frames of the current publish in viewers' time. */
  place(frames: readonly Frame[]): readonly Frame[] {
    const offsetMs = this.#offsetMs ?? Number.NEGATIVE_INFINITY;
    if (offsetMs === 0 && this.#floorMs === 0) return frames;
    return frames.map((frame) => retime(frame, Math.max(frame.timestampMs + offsetMs, this.#floorMs)));
  }

  #offsetFor(frames: readonly Frame[]): number | undefined {
    const media = frames.filter((frame) => frame.kind !== 'data' && !frame.header);
    if (media.length === 0) return undefined;
    return this.#floorMs - media.reduce((earliestMs, frame) => Math.min(earliestMs, frame.timestampMs), Infinity);
  }
}
