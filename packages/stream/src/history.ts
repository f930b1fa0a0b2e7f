import type { Frame } from '@headwater/media';
import { withHeader } from './headers.ts';

export interface HistoryOptions {
  /** Past this size the GOP is let go, and joiners wait for the next keyframe. */
  readonly gopBytes: number;
  /** The same, for its duration. */
  readonly gopMs: number;
  /** How far back a link can resume. 0 keeps the last GOP alone. */
  readonly windowMs: number;
  /** Caps that window. */
  readonly windowBytes: number;
}

/** Frames from some point up to the present, with what is needed to decode them. */
export interface Excerpt {
  readonly sequence: number;
  readonly headers: readonly Frame[];
  readonly frames: readonly Frame[];
}

/** History is let go a run at a time. A run starts at each keyframe, and is cut short to keep that fine-grained. */
interface Run extends Excerpt {
  readonly frames: Frame[];
  readonly startMs: number;
  readonly startByte: number;
}

const RUN_MS = 1000;
const RUN_BYTES = 1024 * 1024;
/** What the objects around a frame cost, so that the byte caps also bound a flood of tiny frames. */
const FRAME_OVERHEAD_BYTES = 200;

/** The recent frames of one publish: the last GOP for joining viewers, and a longer window for links that resume. */
export class History {
  readonly #options: HistoryOptions;
  readonly #runs: Run[] = [];
  /** Where each video track's last GOP starts. */
  readonly #gopStarts = new Map<number, Run>();
  #headers: readonly Frame[];
  #sequence: number;
  #bytes = 0;

  constructor(options: HistoryOptions, sequence = 0, headers: readonly Frame[] = []) {
    this.#options = options;
    this.#sequence = sequence;
    this.#headers = headers.reduce(withHeader, []);
  }

  /** The headers now in force. */
  get headers(): readonly Frame[] {
    return this.#headers;
  }

  /** The sequence number that the next frame will have. */
  get sequence(): number {
    return this.#sequence;
  }

  append(frames: readonly Frame[]): void {
    for (const frame of frames) {
      this.#runFor(frame).frames.push(frame);
      if (frame.header) this.#headers = withHeader(this.#headers, frame);
      this.#bytes += frame.data.length + FRAME_OVERHEAD_BYTES;
      this.#sequence++;
    }
    const last = frames.at(-1);
    if (last) this.#trim(last.timestampMs);
  }

  /** From the last keyframe of every video track; without one, the last moments of audio. */
  lastGop(): Excerpt {
    const starts = new Set(this.#gopStarts.values());
    const index = this.#runs.findIndex((run) => starts.has(run));
    return this.#excerpt(this.#runs.slice(index));
  }

  /** Everything that is held. */
  window(): Excerpt {
    return this.#excerpt(this.#runs);
  }

  /** From `sequence` on, or undefined if that has left the window. */
  since(sequence: number): Excerpt | undefined {
    if (sequence >= this.#sequence) return this.#excerpt([]);
    const index = this.#runs.findLastIndex((run) => run.sequence <= sequence);
    if (index < 0) return undefined;
    const whole = this.#excerpt(this.#runs.slice(index));
    const skipped = whole.frames.slice(0, sequence - whole.sequence);
    const headers = skipped.filter((frame) => frame.header).reduce(withHeader, whole.headers);
    return { sequence, headers, frames: whole.frames.slice(skipped.length) };
  }

  #excerpt(runs: readonly Run[]): Excerpt {
    return {
      sequence: runs[0]?.sequence ?? this.#sequence,
      headers: runs[0]?.headers ?? this.#headers,
      frames: runs.flatMap((run) => run.frames),
    };
  }

  #runFor(frame: Frame): Run {
    const current = this.#runs.at(-1);
    const hasRoom =
      current && frame.timestampMs - current.startMs < RUN_MS && this.#bytes - current.startByte < RUN_BYTES;
    if (hasRoom && !frame.keyframe) return current;

    const run = {
      sequence: this.#sequence,
      headers: this.#headers,
      frames: [],
      startMs: frame.timestampMs,
      startByte: this.#bytes,
    };
    this.#runs.push(run);
    if (frame.keyframe) this.#gopStarts.set(frame.track, run);
    return run;
  }

  #trim(nowMs: number): void {
    const { gopBytes, gopMs, windowMs, windowBytes } = this.#options;
    let neededFrom = Number.POSITIVE_INFINITY;
    for (const [track, run] of this.#gopStarts) {
      if (this.#bytes - run.startByte > gopBytes || nowMs - run.startMs > gopMs) this.#gopStarts.delete(track);
      else neededFrom = Math.min(neededFrom, run.sequence);
    }
    for (;;) {
      const [oldest, next] = this.#runs;
      if (!oldest || !next || oldest.sequence >= neededFrom) return;
      const inWindow = windowMs > 0 && nowMs - next.startMs < windowMs && this.#bytes - oldest.startByte <= windowBytes;
      if (inWindow) return;
      this.#runs.shift();
    }
  }
}
