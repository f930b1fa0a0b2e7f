import type { Frame } from '@headwater/media';
import { withHeader } from './batch.ts';
import { FrameLog } from './frame-log.ts';

export interface HistoryOptions {
  /** Past this size the GOP is let go, and joiners wait for the next keyframe. */
  readonly gopBytes: number;
  /** The same, for its duration. */
  readonly gopMs: number;
  /** How far back a link can resume. 0 keeps the last GOP alone. */
  readonly windowMs: number;
  /** Caps that window. */
  readonly windowBytes: number;
  /** Its part of a memory budget, which may change at any time. It caps the window, and if need be the GOP. */
  readonly allowance?: { limitBytes: number; heldBytes: number };
}

/** Frames from some point up to the present, with what is needed to decode them. */
export interface Excerpt {
  readonly sequence: number;
  readonly headers: readonly Frame[];
  readonly frames: readonly Frame[];
}

/** History is let go a run at a time. A run starts at each keyframe, and is cut short to keep that fine-grained. */
interface Run {
  readonly sequence: number;
  readonly headers: readonly Frame[];
  readonly startMs: number;
  /** By this node's clock. */
  readonly arrivedMs: number;
  readonly startByte: number;
  readonly isKeyframe: boolean;
}

const RUN_MS = 1000;
const RUN_BYTES = 1024 * 1024;
/** Bounds the runs of a publisher that calls every tiny frame a keyframe. */
const MAX_RUNS = 4096;

/** Undefined if the frame belongs to the current run. */
function runStartedBy(
  { timestampMs, keyframe }: Frame,
  current: Run | undefined,
  sequence: number,
  headers: readonly Frame[],
  startByte: number,
): Run | undefined {
  const hasRoom = current && timestampMs - current.startMs < RUN_MS && startByte - current.startByte < RUN_BYTES;
  if (hasRoom && !keyframe) return undefined;
  return { sequence, headers, startMs: timestampMs, arrivedMs: performance.now(), startByte, isKeyframe: keyframe };
}

/** A crowd that joins many streams would otherwise leave a GOP of garbage behind each viewer. */
const lentMemory = Buffer.allocUnsafeSlow(2 * 1024 * 1024);
let lent: { readonly history: History; readonly sequence: number; readonly gop: Excerpt } | undefined;

/** The recent frames of one publish: the last GOP for joining viewers, and a longer window for links that resume. */
export class History {
  /** That of the first frame that it ever held. */
  firstSequence: number;
  /** While set, only `windowBytes` makes it let anything go. */
  isPinned = false;
  readonly #options: HistoryOptions;
  readonly #log = new FrameLog();
  #runs: Run[] = [];
  /** The last of them, which every frame needs. */
  #newestRun: Run | undefined;
  /** Where each video track's last GOP starts. */
  readonly #gopStarts = new Map<number, Run>();
  #headers: readonly Frame[];
  #sequence: number;

  constructor(options: HistoryOptions, sequence = 0, headers: readonly Frame[] = []) {
    this.#options = options;
    this.firstSequence = sequence;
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

  /** Whether it began in the middle of its publish, and has yet to grow to a whole window. */
  get isPartial(): boolean {
    return this.firstSequence > 0 && (this.#runs[0]?.sequence ?? this.firstSequence) === this.firstSequence;
  }

  /** Whether `windowBytes` will soon make it let frames go, even if it is pinned. */
  get isNearlyFull(): boolean {
    return this.#log.endOffset - (this.#runs[0]?.startByte ?? 0) > 0.75 * this.#allowed(this.#options.windowBytes);
  }

  /** The time of the first frame that it holds. */
  get startMs(): number {
    return this.#runs[0]?.startMs ?? Number.POSITIVE_INFINITY;
  }

  prefetch(): number {
    return this.#sequence ^ this.#log.endOffset ^ (this.#newestRun?.startMs ?? 0);
  }

  append(frames: readonly Frame[]): void {
    for (const frame of frames) {
      this.#cutBefore(frame);
      this.#log.append(frame);
      if (frame.header) this.#headers = withHeader(this.#headers, frame);
      this.#sequence++;
    }
  }

  /** From the last keyframe of every video track; without one, the last moments of audio. */
  lastGop(): Excerpt {
    return this.#excerpt(this.#lastGopStart());
  }

  /** The same in shared memory, valid until any history lends again. It is the same object for as long as it can be. */
  lendLastGop(): Excerpt {
    if (lent?.history !== this || lent.sequence !== this.#sequence) {
      lent = { history: this, sequence: this.#sequence, gop: this.#excerpt(this.#lastGopStart(), lentMemory) };
    }
    return lent.gop;
  }

  /** Adds older frames to its start, if they join up with it. What it holds is not copied. */
  prepend(earlier: Excerpt): void {
    const count = (this.#runs[0]?.sequence ?? this.#sequence) - earlier.sequence;
    if (count <= 0 || count > earlier.frames.length) return;
    const frames = earlier.frames.slice(0, count);
    let offset = this.#runs[0]?.startByte ?? this.#log.endOffset;
    const startBytes = frames.toReversed().map((frame) => {
      offset = this.#log.prepend(frame, offset);
      return offset;
    });

    const runs: Run[] = [];
    const heldTracks = new Set(this.#gopStarts.keys());
    let headers = earlier.headers.reduce(withHeader, []);
    for (const [index, frame] of frames.entries()) {
      const run = runStartedBy(frame, runs.at(-1), earlier.sequence + index, headers, startBytes.pop() as number);
      if (run) runs.push(run);
      if (run?.isKeyframe && !heldTracks.has(frame.track)) this.#gopStarts.set(frame.track, run);
      if (frame.header) headers = withHeader(headers, frame);
    }
    this.#runs = [...runs, ...this.#runs].slice(-MAX_RUNS);
    for (const [track, run] of this.#gopStarts) if (!this.#runs.includes(run)) this.#gopStarts.delete(track);
    this.firstSequence = earlier.sequence;
    if (lent?.history === this) lent = undefined;
    this.#newestRun = this.#runs.at(-1) as Run;
    this.#trim(this.#newestRun);
  }

  /** Everything that is held. */
  window(): Excerpt {
    return this.#excerpt(this.#runs[0]);
  }

  /** From `sequence` on, or undefined if that has left the window. */
  since(sequence: number): Excerpt | undefined {
    if (sequence >= this.#sequence) return this.#excerpt(undefined);
    const index = this.#runs.findLastIndex((run) => run.sequence <= sequence);
    if (index < 0) return undefined;
    const whole = this.#excerpt(this.#runs.at(index));
    const skipped = whole.frames.slice(0, sequence - whole.sequence);
    const headers = skipped.filter((frame) => frame.header).reduce(withHeader, whole.headers);
    return { sequence, headers, frames: whole.frames.slice(skipped.length) };
  }

  #lastGopStart(): Run | undefined {
    const starts = [...this.#gopStarts.values()];
    return this.#runs.find((run) => starts.includes(run)) ?? this.#runs.at(-1);
  }

  #excerpt(from: Run | undefined, memory?: Buffer): Excerpt {
    if (!from) return { sequence: this.#sequence, headers: this.#headers, frames: [] };
    return { sequence: from.sequence, headers: from.headers, frames: this.#log.readFrom(from.startByte, memory) };
  }

  #cutBefore(frame: Frame): void {
    const run = runStartedBy(frame, this.#newestRun, this.#sequence, this.#headers, this.#log.endOffset);
    if (!run) return;
    this.#runs.push(run);
    this.#newestRun = run;
    if (frame.keyframe) this.#gopStarts.set(frame.track, run);
    this.#trim(run);
  }

  #allowed(bytes: number): number {
    const { allowance } = this.#options;
    return allowance ? Math.min(bytes, allowance.limitBytes) : bytes;
  }

  #trim(newest: Run): void {
    const { gopMs, windowMs, allowance } = this.#options;
    const gopBytes = this.#allowed(this.#options.gopBytes);
    const windowBytes = this.#allowed(this.#options.windowBytes);
    const isCrowded = this.#runs.length > MAX_RUNS;
    const bytesSince = (run: Run) => this.#log.endOffset - run.startByte;
    for (const [track, run] of this.#gopStarts) {
      const isTooLong = bytesSince(run) > gopBytes || newest.startMs - run.startMs > gopMs;
      if (isTooLong || (isCrowded && run === this.#runs[0])) this.#gopStarts.delete(track);
    }
    const gopStarts = [...this.#gopStarts.values()];
    const isNeeded = (run: Run, index: number) => {
      if (index === this.#runs.length - 1 || gopStarts.includes(run)) return true;
      // The window reaches back to a keyframe, since a recording can go on only from one.
      const nextKeyframe = run.isKeyframe ? this.#runs.find((each, at) => at > index && each.isKeyframe) : undefined;
      const next = nextKeyframe ?? (this.#runs[index + 1] as Run);
      // Frames that came faster than real time are kept by the clock, or they would be gone before a link had sent them.
      const ageMs = Math.max(Math.min(newest.startMs - next.startMs, newest.arrivedMs - next.arrivedMs), 0);
      return (this.isPinned || ageMs < windowMs) && bytesSince(run) <= windowBytes && !(isCrowded && index === 0);
    };
    this.#runs.splice(0, this.#runs.findIndex(isNeeded));
    this.#log.discardBefore((this.#runs[0] as Run).startByte);
    if (allowance) allowance.heldBytes = bytesSince(this.#runs[0] as Run);
  }
}
