import { type RecordingFragment, RecordingMuxer } from '@headwater/hls';
import type { Publisher } from '@headwater/hub';
import type { Frame } from '@headwater/media';
import { messageOf } from '@headwater/runtime';
import type { Batch, Gap, Reader, Start, Stream } from '@headwater/stream';
import type { Archive } from './archive.ts';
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

/** Records one publisher. It reads passively, so it is no viewer and holds nothing open. */
export class Recorder {
  readonly status: RecordingStatus;
  readonly #parts: RecorderParts;
  readonly #spool: Spool;
  #reader: Reader | undefined;
  #muxer: RecordingMuxer;
  #gate: FrameGate | undefined;
  #publishId: string | undefined;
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

  constructor(parts: RecorderParts, from: Start) {
    const { archive, publisher, status } = parts;
    this.#parts = parts;
    this.status = status;
    this.#spool = new Spool(archive, publisher.path, {
      opened: (entry) => status.opened(entry),
      finished: (entry) => status.finished(entry),
      failed: (reason) => status.failed(reason),
      written: (fragment) => this.#written(fragment),
    });
    this.#muxer = this.#createMuxer();
    this.#read(from);
    publisher.onClose(() => this.stop());
  }

  stop(): void {
    if (this.#isStopped) return;
    this.#isStopped = true;
    this.#reader?.close();
    this.#endFile();
    void this.#spool.close().then(this.#settleEnd);
  }

  #createMuxer(): RecordingMuxer {
    return new RecordingMuxer({
      shouldStartFile: ({ durationMs }) =>
        this.#spool.needsNewFile || durationMs >= this.#parts.rotateMs() - ROTATE_EARLY_MS,
    });
  }

  #read(from: Start): void {
    const { archive, stream, handover } = this.#parts;
    const output = {
      get backlogBytes() {
        return archive.waitingBytes;
      },
      write: (batch: Batch) => this.#mux(batch),
    };
    let hasFailed = false;
    const reader = stream.read(output, {
      kind: 'recording',
      from,
      whenBehind: 'wait',
      maxBacklogBytes: archive.options.bufferBytes,
      sinceMs: (publishId) => handover.resumeMsOf(publishId),
      passive: true,
      slowsPublisher: true,
      onGap: (gap) => this.#breakOff(this.#explain(gap)),
      // Whatever goes wrong costs the recording its file, and the stream nothing.
      onEnd: (error) => {
        hasFailed = true;
        if (error) this.#breakOff(messageOf(error));
        this.#read('live');
      },
    });
    if (!hasFailed) this.#reader = reader;
  }

  #explain({ cause, frames }: Gap): string {
    if (cause === 'upstream') return `${frames} frames never reached this origin`;
    return `the disk is too slow: over ${this.#parts.archive.options.bufferBytes} bytes are waiting (recording.bufferBytes)`;
  }

  /** No file has a hole: after a loss, the next keyframe starts a new one. */
  #breakOff(reason: string): void {
    this.#endFile();
    this.status.failed(reason);
    this.#gate = undefined;
    this.#packagedMs = undefined;
    this.#muxer = this.#createMuxer();
  }

  #endFile(): void {
    try {
      this.#store(this.#muxer.finish());
    } catch (error) {
      this.status.failed(messageOf(error));
    }
  }

  #mux(batch: Batch): void {
    const { publisher, handover } = this.#parts;
    // Only a push can move to another origin.
    if (publisher.link) this.#publishId = batch.publishId;
    const candidates = this.#gate ? batch.frames : [...batch.headers, ...batch.frames];
    const gate = this.#gate ?? new FrameGate(publisher.link ? handover.resumeMsOf(batch.publishId) : undefined);
    this.#gate = gate;
    const frames = candidates.filter((frame) => gate.admits(frame));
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

/** Lets through what a recording needs: the default tracks, from where the last origin left off. */
class FrameGate {
  #resumeMs: number | undefined;

  constructor(resumeMs: number | undefined) {
    this.#resumeMs = resumeMs;
  }

  admits({ kind, track, header, timestampMs }: Frame): boolean {
    if (kind === 'data' || track !== 0) return false;
    if (header) return true;
    if (this.#resumeMs !== undefined && timestampMs < this.#resumeMs) return false;
    this.#resumeMs = undefined;
    return true;
  }
}
