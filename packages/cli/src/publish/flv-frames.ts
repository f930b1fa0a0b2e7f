import { cleanDataMessage } from '@headwater/hub';
import { FlvReader, type Frame, FrameCleaner, retime } from '@headwater/media';
import { defaultLimits } from '@headwater/server';

/** The most that FLV can hold. The server has a limit of its own. */
const MAX_TAG_BYTES = 0xffffff;
/** Assumed for a track with one frame. */
const DEFAULT_STEP_MS = 40;
/** The next pass starts one step after this one's last frame, unless that step was a long gap. */
const MAX_STEP_MS = 1000;

/** The frames of one FLV file, cleaned like an encoder's, so that a jump in its time does not stall the sending. */
export async function* readFrames(input: AsyncIterable<Buffer>): AsyncGenerator<Frame> {
  const reader = new FlvReader({ maxTagBytes: MAX_TAG_BYTES });
  const cleaner = new FrameCleaner();
  let hasMedia = false;
  for await (const bytes of input) {
    const frames: Frame[] = [];
    for (const { kind, timestampMs, data } of reader.push(bytes)) {
      const body = kind === 'data' ? cleanDataMessage(data, defaultLimits.amfDepth) : data;
      if (body) cleaner.clean(kind, timestampMs, body, frames);
    }
    hasMedia ||= frames.some(isMedia);
    yield* frames;
  }
  reader.end();
  if (!hasMedia) throw new Error('the FLV holds no audio or video');
}

/** Repeats the file for ever on one timeline. A header is left out if it equals the one in force. */
export async function* loop(pass: () => AsyncIterable<Frame>): AsyncGenerator<Frame> {
  const headers = new Map<string, Buffer>();
  for (let startMs = 0; ; ) {
    const lastMs = new Map<string, number>();
    let offsetMs: number | undefined;
    let endMs = startMs + 1;
    for await (const frame of pass()) {
      const track = `${frame.kind} ${frame.track} ${frame.header}`;
      if (frame.header && headers.get(track)?.equals(frame.data)) continue;
      if (frame.header) headers.set(track, frame.data);
      if (isMedia(frame)) offsetMs ??= startMs - frame.timestampMs;
      const timestampMs = offsetMs === undefined ? startMs : Math.max(startMs, frame.timestampMs + offsetMs);
      if (isMedia(frame)) {
        const stepMs = timestampMs - (lastMs.get(track) ?? timestampMs - DEFAULT_STEP_MS);
        endMs = Math.max(endMs, timestampMs + Math.min(stepMs, MAX_STEP_MS));
        lastMs.set(track, timestampMs);
      }
      yield retime(frame, timestampMs);
    }
    startMs = endMs;
  }
}

export function isMedia(frame: Frame): boolean {
  return frame.kind !== 'data' && !frame.header;
}
