/** A tap hands one publisher's frames to the program that embeds the library, even while that publisher is on standby. */
import { type Frame, LimitError } from '@headwater/media';
import { type Batch, type Feed, Stream } from '@headwater/stream';
import { within } from './deadline.ts';
import type { FrameStream } from './frame-stream.ts';
import { toError } from './refusal.ts';

/** It may keep the frame. If it returns a promise, the next frame waits for that. */
export type FrameListener = (frame: Frame) => unknown;

export type FrameFilter = (frame: Frame) => boolean;

const NO_HISTORY = { gopBytes: 0, gopMs: 0, windowMs: 0, windowBytes: 0, graceMs: 0, dropGraceMs: 0 };

/** One publisher's taps. They read a stream of its own, since the path's stream may be another publisher's. */
export class Taps {
  readonly #stream: Stream;
  readonly #feed: Feed;
  readonly #maxBacklogBytes: number;
  #sequence = 0;
  #error: Error | undefined;

  /** `headers` are those in force now. */
  constructor(path: string, headers: readonly Frame[], maxBacklogBytes: number) {
    this.#stream = new Stream(path, NO_HISTORY);
    this.#feed = this.#stream.openFeed();
    this.#maxBacklogBytes = maxBacklogBytes;
    this.write([], headers);
  }

  get isCongested(): boolean {
    return this.#stream.isCongested;
  }

  /** Frames that are not `wanted` are not copied. */
  add(frames: FrameStream, wanted?: FrameFilter): void {
    let needsHeaders = true;
    const output = {
      get backlogBytes() {
        return frames.backlogBytes;
      },
      write(batch: Batch) {
        const list = needsHeaders ? [...batch.headers, ...batch.frames] : batch.frames;
        needsHeaders = false;
        frames.write(wanted ? list.filter(wanted) : list);
      },
    };
    const reader = this.#stream.read(output, {
      kind: 'tap',
      from: 'live',
      whenBehind: 'fail',
      maxBacklogBytes: this.#maxBacklogBytes,
      slowsPublisher: true,
      onOffline: () => {
        reader.close();
        frames.finish(this.#error);
      },
      onEnd: (error) =>
        frames.destroy(error instanceof LimitError ? new LimitError(`${error.message} (limits.consumerBytes)`) : error),
    });
    frames.once('close', () => reader.close());
  }

  write(frames: readonly Frame[], headers: readonly Frame[]): void {
    this.#feed.write({ publishId: 'tapped', epoch: 0, sequence: this.#sequence, headers, frames });
    this.#sequence += frames.length;
  }

  close(error: Error | undefined): void {
    this.#error = error;
    this.#feed.close();
  }
}

/** Feeds `listener` until the frames end, or the returned function is called. `fail` hears of any error. */
export function listenToFrames(
  frames: FrameStream,
  listener: FrameListener,
  hangMs: number,
  fail: (error: Error) => void,
): () => void {
  const off = new AbortController();
  const run = async () => {
    for await (const frame of frames) {
      if (off.signal.aborted) return;
      const result = listener(frame);
      if (result instanceof Promise) await within(result, hangMs, 'return from a frame hook', off.signal);
    }
  };
  // A listener that is stuck would not get to see that it has fallen behind.
  frames.once('error', (error) => error instanceof LimitError && fail(error));
  run().catch((error) => off.signal.aborted || fail(toError(error)));
  return () => {
    off.abort();
    frames.destroy();
  };
}
