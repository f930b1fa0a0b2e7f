import type { Segment } from './segment.ts';

/** Limits memory when a publisher's timestamps stand still, so that its segments have no duration. */
const MAX_SEGMENTS = 256;
/** Segments are held for this share of the window longer, for players that still have an older playlist. */
const GRACE = 0.5;
/** The longest GOP for which the window grows. */
const MAX_GOP_MS = 32_000;

/** The segments that a node holds, and the unbroken series of them that its playlist lists. */
export class SegmentWindow {
  /** Oldest first. */
  readonly held: Segment[] = [];
  readonly #windowMs: number;
  readonly #maxBytes: number;
  #listed: Segment[] = [];
  /**
   * The newest run of consecutive segments. A playlist cannot skip numbers, so it replaces the listed run once it is
   * playable.
   */
  #newest = this.#listed;

  constructor(windowMs: number, maxBytes: number) {
    this.#windowMs = windowMs;
    this.#maxBytes = maxBytes;
  }

  get listed(): readonly Segment[] {
    return this.#listed;
  }

  /** The listed segments, and before them those of the same series that are still held. */
  get reachable(): readonly Segment[] {
    const firstAt = this.held.indexOf(this.#listed[0] as Segment);
    const breakAt = this.held.findLastIndex((each, at) => at <= firstAt && !follows(this.held[at - 1], each));
    return [...this.held.slice(breakAt, firstAt), ...this.#listed];
  }

  add(segment: Segment): void {
    if (!follows(this.#newest.at(-1), segment)) this.startAnew();
    this.#newest.push(segment);
    this.held.push(segment);
  }

  /** The next segment starts a series of its own. */
  startAnew(): void {
    this.#newest = [];
  }

  /** Call it when a segment has grown or closed. */
  update(): void {
    if (this.#newest[0]?.isClosed) this.#listed = this.#newest;
    const targetMs = this.held.at(-1)?.mark.targetDurationMs ?? 0;
    const windowMs = Math.max(this.#windowMs, this.#leastWindowMs(targetMs));
    while (durationWithoutFirstMs(this.#listed) >= windowMs) this.#listed.shift();
    while (this.held.length > 2 && this.#isOverfull(windowMs + Math.max(this.#windowMs, 3 * targetMs) * GRACE)) {
      const oldest = this.held.shift();
      if (this.#listed[0] === oldest) this.#listed.shift();
    }
  }

  /**
   * A live playlist must last three target durations. With a long GOP, players are up to a GOP further back, and need
   * one more behind them: video.js discards what has left the playlist, and with a keyframe goes the rest of its GOP.
   */
  #leastWindowMs(targetMs: number): number {
    let gopMs = 0;
    let longestSplitMs = 0;
    for (const { isClosed, isIndependent, durationMs } of this.held) {
      if (!isClosed) continue;
      gopMs = isIndependent ? durationMs : gopMs + durationMs;
      if (!isIndependent) longestSplitMs = Math.max(longestSplitMs, gopMs);
    }
    return longestSplitMs > 0 ? 2 * Math.min(longestSplitMs, MAX_GOP_MS) + 6 * targetMs : 3 * targetMs;
  }

  #isOverfull(keepMs: number): boolean {
    if (this.held.length > MAX_SEGMENTS) return true;
    if (this.held.reduce((sum, segment) => sum + segment.sizeBytes, 0) > this.#maxBytes) return true;
    return this.held[0] !== this.#listed[0] && durationWithoutFirstMs(this.held) >= keepMs;
  }
}

function follows(last: Segment | undefined, segment: Segment): boolean {
  return (
    last?.isClosed === true &&
    segment.mediaSequence === last.mediaSequence + 1 &&
    segment.discontinuitySequence === last.discontinuitySequence + Number(segment.mark.isDiscontinuous)
  );
}

/** Counts only closed segments, so that all nodes drop a segment from their playlists at the same frame. */
function durationWithoutFirstMs(segments: readonly Segment[]): number {
  return segments.reduce((sum, { isClosed, durationMs }, index) => (index > 0 && isClosed ? sum + durationMs : sum), 0);
}
