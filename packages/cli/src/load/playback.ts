/** What a viewer would see, judged by when its media arrives. Nothing is decoded. */
import { type FrameKind, parseFrame } from '@headwater/media';
import type { LoadStats } from './stats.ts';
import { readStamp } from './synthetic.ts';

/** What a player gathers before it starts, and again after a stall. */
const BUFFER_MS = 1000;
/** A longer step in the timestamps is a gap. */
const LONGEST_STEP_MS = 1000;

/** A player's buffer, which fills as media arrives and empties in real time. */
export class Playback {
  readonly #stats: LoadStats;
  readonly #openedMs = performance.now();
  #emptyAtMs = Number.POSITIVE_INFINITY;

  constructor(stats: LoadStats) {
    this.#stats = stats;
    stats.playbacks.push(this);
  }

  get hasStarted(): boolean {
    return this.#emptyAtMs !== Number.POSITIVE_INFINITY;
  }

  get isStalled(): boolean {
    return performance.now() > this.#emptyAtMs;
  }

  /** Call it at the first picture. A player that has joined too near the live edge waits `extraMs` longer. */
  start(extraMs = 0): void {
    const nowMs = performance.now();
    this.#stats.playing++;
    this.#stats.joins.add(nowMs - this.#openedMs);
    this.#emptyAtMs = nowMs + BUFFER_MS + extraMs;
  }

  add(mediaMs: number, nowMs = performance.now()): void {
    if (nowMs > this.#emptyAtMs) {
      this.#stats.stalls++;
      this.#emptyAtMs = nowMs + BUFFER_MS;
    }
    this.#emptyAtMs += mediaMs;
  }
}

export type FrameListener = (kind: FrameKind, timestampMs: number, data: Buffer) => void;

/** One viewer of RTMP or FLV. The frames of our own publishers also tell their delay, and how many were lost. */
export function watchFrames(stats: LoadStats, isOwnStream: boolean): FrameListener {
  const playback = new Playback(stats);
  const expected = { audio: 0, video: 0 };
  let newestMs = 0;
  return (kind, timestampMs, data) => {
    if (kind === 'data') return;
    const nowMs = performance.now();
    stats.bytesReceived += data.length;
    if (playback.hasStarted) {
      // Timestamps wrap at 32 bits. Sound and pictures are a little out of order, and a new publisher may start afresh.
      const stepMs = (timestampMs - newestMs) | 0;
      if (stepMs > LONGEST_STEP_MS) stats.gaps++;
      else if (stepMs > 0) playback.add(stepMs, nowMs);
      if (stepMs > 0 || stepMs < -LONGEST_STEP_MS) newestMs = timestampMs;
    } else if (kind === 'video' && parseFrame(kind, timestampMs, data)?.keyframe) {
      playback.start();
      newestMs = timestampMs;
    }
    const stamp = isOwnStream && readStamp(data);
    if (!stamp) return;
    stats.framesReceived++;
    stats.delays.add(nowMs - stamp.sentMs);
    if (expected[kind] > 0) stats.framesLost += Math.abs(stamp.number - expected[kind]);
    expected[kind] = stamp.number + 1;
  };
}
