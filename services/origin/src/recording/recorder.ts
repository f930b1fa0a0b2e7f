import { type RecordingFragment, RecordingMuxer } from '@headwater/hls';
import type { Frame } from '@headwater/media';
import { messageOf } from '@headwater/runtime';
import type { FrameStream, Publisher, Stream } from '@headwater/server';
import type { Archive } from './archive.ts';
import { FrameGate } from './frame-gate.ts';
import type { Handover } from './handover.ts';
import { Spool } from './spool.ts';
import type { RecordingStatus } from './status.ts';

export interface RecorderParts {
  readonly publisher: Publisher;
  readonly stream: Stream;
  readonly archive: Archive;
  readonly handover: Handover;
  readonly status: RecordingStatus;
  rotateMs(): number;
}

/** Timestamps are rounded, so a file of whole GOPs may fall just short of the time asked for. */
const ROTATE_EARLY_MS = 50;
const MAX_UNPACKAGED_MS = 15_000;
/** Enough to reach back to whatever waits for the disk, short of an overflow. */
const KEPT_KEYFRAMES = 256;

/** Records one publisher. It reads beside the stream and not from it, so it is no viewer and holds nothing open. */
export class Recorder {
  readonly status: RecordingStatus;
  readonly #parts: RecorderParts;
  readonly #spool: Spool;
  #frames: FrameStream;
  #muxer: RecordingMuxer;
  #gate: FrameGate | undefined;
  #publishId: string | undefined;
  #unmuxed: Frame[] = [];
  #keyframesMs: number[] = [];
  /** In the publish's time: the newest frame, and the newest when the muxer last gave a fragment. */
  #newestMs = 0;
  #packagedMs: number | undefined;
  #lastStartMs = 0;
  #isStopped = false;
  #settleEnd = () => {};
  /** Resolves when the last file is finished. */
  readonly ended = new Promise<void>((resolve) => {
    this.#settleEnd = resolve;
  });

  /** `backlog` is what came just before the publisher's next frame. */
  constructor(parts: RecorderParts, backlog: readonly Frame[]) {
    const { archive, publisher, status } = parts;
    this.#parts = parts;
    this.status = status;
    this.#spool = new Spool(archive, publisher.path, {
      opened: (entry) => status.opened(entry),
      finished: (entry) => status.finished(entry),
      failed: (reason) => status.failed(reason),
      written: (fragment) => this.#written(fragment),
    });
    this.#unmuxed = [...backlog];
    this.#muxer = this.#createMuxer();
    this.#frames = this.#listen();
  }

  stop(): void {
    this.#isStopped = true;
    this.#frames.destroy();
  }

  #createMuxer(): RecordingMuxer {
    return new RecordingMuxer({
      shouldStartFile: ({ durationMs }) =>
        this.#spool.needsNewFile || durationMs >= this.#parts.rotateMs() - ROTATE_EARLY_MS,
    });
  }

  #listen(): FrameStream {
    const frames = this.#parts.publisher.frames();
    frames.on('data', (frame: Frame) => {
      this.#unmuxed.push(frame);
      // A burst is taken whole, since only its last frame tells how long ago the first was live.
      if (frames.backlogBytes === 0) this.#guarded(() => this.#mux());
    });
    frames.once('close', () => this.#inputClosed(frames.errored));
    return frames;
  }

  #inputClosed(error: Error | null): void {
    this.#guarded(() => {
      this.#mux();
      this.#store(this.#muxer.finish());
    });
    if (this.#isStopped || this.#parts.publisher.closed) {
      void this.#spool.close().then(this.#settleEnd);
      return;
    }
    this.status.failed(messageOf(error));
    this.#gate = undefined;
    this.#muxer = this.#createMuxer();
    this.#frames = this.#listen();
  }

  /** Whatever goes wrong costs the recording its file, and the stream nothing. */
  #guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.status.failed(messageOf(error));
      this.#frames.destroy(error as Error);
    }
  }

  #mux(): void {
    const { publisher, stream, handover } = this.#parts;
    // Only a push can move to another origin.
    if (publisher.link && !publisher.closed) this.#publishId ??= stream.position?.publishId;
    this.#gate ??= new FrameGate(this.#publishId === undefined ? undefined : handover.resumeMsOf(this.#publishId));
    const frames = this.#unmuxed.splice(0).filter((frame) => this.#gate?.admits(frame));
    for (const { header, keyframe, timestampMs } of frames) {
      if (header) continue;
      this.#newestMs = timestampMs;
      this.#packagedMs ??= timestampMs;
      if (keyframe && this.#keyframesMs.push(timestampMs) > KEPT_KEYFRAMES) this.#keyframesMs.shift();
    }
    this.#store(this.#muxer.write(frames));
    if (this.#newestMs - (this.#packagedMs ?? this.#newestMs) > MAX_UNPACKAGED_MS) {
      this.status.failed('the stream has no keyframe or sound in a codec that can be recorded');
    }
  }

  #store(fragments: readonly RecordingFragment[]): void {
    for (const fragment of fragments) {
      this.#packagedMs = this.#newestMs;
      if (fragment.newFile) {
        // Files keep their order even if frames come faster than real time.
        const liveAtMs = Math.round(Date.now() - Math.max(this.#newestMs - fragment.startMs, 0));
        this.#lastStartMs = Math.max(liveAtMs, this.#lastStartMs + 1);
      }
      this.#spool.add(fragment, this.#lastStartMs);
    }
  }

  #written({ startMs, durationMs }: RecordingFragment): void {
    this.status.working();
    if (this.#publishId === undefined) return;
    // Another origin's file must start at a keyframe, unless the stream has only sound.
    const endMs = startMs + durationMs;
    const resumeMs = this.#keyframesMs.length === 0 ? endMs : this.#keyframesMs.findLast((ms) => ms <= endMs);
    if (resumeMs !== undefined) this.#parts.handover.note(this.#publishId, resumeMs);
  }
}
