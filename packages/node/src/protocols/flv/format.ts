import { type Frame, flvTagsSize, kept, writeFlvTags } from '@headwater/media';
import { SharedBytes } from '@headwater/server';
import type { Format } from '@headwater/stream';
import { type TrackFlags, withOnly } from './track-flags.ts';

/** One tick's frames as FLV tags. They are serialized on first use, once for all viewers with the same flags. */
export class FlvChunk {
  /** Lent, as the stream's frames are. */
  readonly frames: readonly Frame[];
  readonly #framing: Framing;
  /** Null where no frame is left. */
  readonly #byFlags: (SharedBytes | null | undefined)[] = [undefined, undefined, undefined, undefined];
  #kept: FlvChunk | undefined;

  constructor(frames: readonly Frame[], framing: Framing) {
    this.frames = frames;
    this.#framing = framing;
  }

  bytesFor(flags: TrackFlags): SharedBytes | null {
    const index = (flags.audio ? 2 : 0) | (flags.video ? 1 : 0);
    if (this.#byFlags[index] === undefined) this.#byFlags[index] = this.#serialize(flags);
    return this.#byFlags[index];
  }

  /** A copy that is valid for ever, and shared by all who ask. */
  keep(): FlvChunk {
    this.#kept ??= new FlvChunk(this.frames.map(kept), this.#framing);
    return this.#kept;
  }

  #serialize(flags: TrackFlags): SharedBytes | null {
    const frames = flags.audio && flags.video ? this.frames : withOnly(flags, this.frames);
    if (frames.length === 0) return null;
    return framed(this.#framing, flvTagsSize(frames), (target, offset) => writeFlvTags(target, offset, frames));
  }
}

export function flvFormat(framing: Framing): Format<FlvChunk> {
  return { key: `flv ${framing}`, encode: (frames) => new FlvChunk(frames, framing) };
}

/** What surrounds each write: nothing (HTTP/1.0), an HTTP chunk, or a binary WebSocket message. */
export type Framing = 'plain' | 'chunked' | 'websocket';

const FINAL_BINARY_FRAME = 0x82;
const CRLF = '\r\n';

/** A server masks nothing, so these bytes suit every viewer. `bodyBytes` must not be 0, which ends a chunked body. */
export function framed(
  framing: Framing,
  bodyBytes: number,
  writeBody: (target: Buffer, offset: number) => void,
): SharedBytes {
  if (framing === 'plain') return new SharedBytes(bodyBytes, (target) => writeBody(target, 0));
  if (framing === 'chunked') {
    const head = bodyBytes.toString(16) + CRLF;
    return new SharedBytes(head.length + bodyBytes + CRLF.length, (target) => {
      writeBody(target, target.write(head, 'latin1'));
      target.write(CRLF, head.length + bodyBytes, 'latin1');
    });
  }
  const headBytes = bodyBytes < 126 ? 2 : bodyBytes <= 0xffff ? 4 : 10;
  return new SharedBytes(headBytes + bodyBytes, (target) => {
    target[0] = FINAL_BINARY_FRAME;
    target[1] = headBytes === 2 ? bodyBytes : headBytes === 4 ? 126 : 127;
    if (headBytes === 4) target.writeUInt16BE(bodyBytes, 2);
    if (headBytes === 10) target.writeBigUInt64BE(BigInt(bodyBytes), 2);
    writeBody(target, headBytes);
  });
}
