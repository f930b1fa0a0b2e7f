import { encodeFlvHeader, encodeFlvTags, type Frame } from '@headwater/media';

/** Turns frames into the bytes of an FLV file. It fits into `stream.pipeline` as it is. */
export async function* toFlv(frames: AsyncIterable<Frame> | Iterable<Frame>): AsyncGenerator<Buffer> {
  yield encodeFlvHeader({ audio: true, video: true });
  for await (const frame of frames) yield encodeFlvTags([frame]);
}
