import type { FlvTag, FrameKind } from '@headwater/media';
import { isCoded } from './tags.ts';

/** Keeps one timeline over pauses and replays, after which a server sends some of the stream again. */
export class StreamClock {
  readonly #lastMs = new Map<FrameKind, number>();
  /**
   * The kinds of tag that have had no new frame since the stream resumed. A repeated data tag cannot be recognized by
   * its timestamp, so data counts as repeated until the first new frame of any kind.
   */
  #repeating = new Set<FrameKind>();
  #shiftMs = 0;
  /** Where a replay was asked to start. Kept until its first frame shows whether timestamps restart at 0. */
  #replayMs: number | undefined;
  /** As in librtmp, the position follows the kind of frame that came first. */
  #leadingKind: FrameKind | undefined;
  #positionMs = 0;

  /** The last frame's timestamp in the current stream. */
  get positionMs(): number {
    return this.#positionMs;
  }

  /** The last frame's timestamp on the first stream's timeline. */
  get elapsedMs(): number {
    return this.#positionMs + this.#shiftMs;
  }

  /** Whether no new frame has come since the stream resumed. */
  get catchingUp(): boolean {
    return this.#repeating.has('data');
  }

  expectRepeats(): void {
    this.#repeating = new Set(['data', ...this.#lastMs.keys()]);
  }

  /** A new stream plays from `startMs`. Its timestamps may start there or at 0. */
  expectReplay(startMs: number): void {
    this.expectRepeats();
    this.#replayMs = startMs;
  }

  /** The tag on the first stream's timeline, or undefined if it is a repeat. */
  place(tag: FlvTag): FlvTag | undefined {
    if (this.#replayMs !== undefined) {
      if (!isCoded(tag)) return undefined;
      // A server that keeps the original timestamps starts at an earlier keyframe, but is unlikely to start this early.
      const countsFromZero = tag.timestampMs === 0 || tag.timestampMs < this.#replayMs / 4;
      if (countsFromZero) this.#shiftMs = this.elapsedMs;
      this.#positionMs = tag.timestampMs;
      this.#replayMs = undefined;
    }
    const timestampMs = tag.timestampMs + this.#shiftMs;
    if (this.#repeating.has(tag.kind) && (tag.kind === 'data' || timestampMs <= (this.#lastMs.get(tag.kind) ?? -1))) {
      return undefined;
    }
    if (isCoded(tag)) {
      this.#repeating.delete(tag.kind);
      this.#repeating.delete('data');
      this.#lastMs.set(tag.kind, timestampMs);
      this.#leadingKind ??= tag.kind;
      if (tag.kind === this.#leadingKind) this.#positionMs = tag.timestampMs;
    }
    return { ...tag, timestampMs };
  }
}
