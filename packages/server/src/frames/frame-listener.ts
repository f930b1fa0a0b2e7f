import { type Frame, LimitError } from '@headwater/media';
import { within } from '../deadline.ts';
import { toError } from '../refusal.ts';
import type { FrameStream } from './frame-stream.ts';

/** It may keep the frame. If it returns a promise, the next frame waits for that. */
export type FrameListener = (frame: Frame) => unknown;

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
