import type { FlvTag } from '@headwater/media';
import { Failure } from './failure.ts';
import type { ResumePoint } from './resume-point.ts';
import { isCoded } from './tags.ts';

/** How many frames may come before the resume frame, on a server whose timestamps restart at 0 after a seek. */
const MAX_MISSES = 50;
/** nginx-rtmp rounds the times of an MP4 file differently after a seek. */
const ROUNDING_MS = 2;

/**
 * Appends a resumed stream to the file: skips frames up to the resume point's, and shifts the timestamps of the rest.
 */
export class Splice {
  readonly #point: ResumePoint;
  readonly #skip: number;
  /** Added to timestamps. It is known once the resume frame has come, which shows whether the server restarted at 0. */
  #shiftMs: number | undefined;
  #misses = 0;

  constructor(point: ResumePoint, skip: number) {
    this.#point = point;
    this.#skip = skip;
  }

  get joined(): boolean {
    return this.#shiftMs !== undefined;
  }

  /**
   * The tag with its time in the file, or undefined if the file has it already. Throws if the stream does not match the
   * file.
   */
  place(tag: FlvTag): FlvTag | undefined {
    const { frame, metadata } = this.#point;
    if (tag.kind === 'data' && metadata?.data.equals(tag.data)) return undefined;
    if (this.#shiftMs !== undefined) return { ...tag, timestampMs: tag.timestampMs + this.#shiftMs };
    if (tag.kind === 'data' && metadata && tag.timestampMs === 0) {
      throw new Failure("cannot resume: the stream's metadata is not that of the file");
    }
    if (!isCoded(tag)) return undefined;
    // Frames of a still picture or of silence can have the same bytes, so the timestamp must match too.
    const isAbsolute = Math.abs(tag.timestampMs - frame.timestampMs) <= ROUNDING_MS;
    const timeFits = isAbsolute || (tag.timestampMs === 0 && this.#misses <= MAX_MISSES);
    if (timeFits && tag.kind === frame.kind && tag.data.equals(frame.data)) {
      this.#shiftMs = isAbsolute ? 0 : frame.timestampMs;
    } else if (++this.#misses > MAX_MISSES && tag.kind === frame.kind && tag.timestampMs > frame.timestampMs) {
      throw this.failure();
    }
    return undefined;
  }

  failure(): Failure {
    const seconds = (this.#point.frame.timestampMs / 1000).toFixed(3);
    return new Failure(
      `cannot resume: the server did not send the frame at ${seconds} s; try --skip ${this.#skip + 1}`,
    );
  }
}
