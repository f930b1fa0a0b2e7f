import { type Codec, type Frame, flvTagsSize, kept, writeFlvTags } from '@headwater/media';
import { SharedBytes } from '@headwater/server';
import type { Format } from '@headwater/stream';
import { type TrackFlags, withOnly } from './track-flags.ts';

/** One tick's frames as FLV tags. They are serialized on first use, once for all viewers with the same flags. */
export class FlvChunk {
  /** Lent, as the stream's frames are. */
  readonly frames: readonly Frame[];
  /** Whether the tick had sound in a codec that these viewers cannot play. It is not among the frames. */
  readonly hadUnplayableSound: boolean;
  readonly #framing: Framing;
  /** Null where no frame is left. */
  readonly #byFlags: (SharedBytes | null | undefined)[] = [undefined, undefined, undefined, undefined];
  #kept: FlvChunk | undefined;
  #hasAudio: boolean | undefined;
  #hasVideo: boolean | undefined;

  constructor(frames: readonly Frame[], framing: Framing, hadUnplayableSound = false) {
    this.frames = frames;
    this.hadUnplayableSound = hadUnplayableSound;
    this.#framing = framing;
  }

  bytesFor(flags: TrackFlags): SharedBytes | null {
    const index = (flags.audio ? 2 : 0) | (flags.video ? 1 : 0);
    if (this.#byFlags[index] === undefined) this.#byFlags[index] = this.#serialize(flags);
    return this.#byFlags[index];
  }

  /** Whether it has a frame or a header of this kind. Every viewer of a stream with one track asks, at every tick. */
  has(kind: keyof TrackFlags): boolean {
    if (kind === 'audio') {
      this.#hasAudio ??= this.frames.some(isAudio);
      return this.#hasAudio;
    }
    this.#hasVideo ??= this.frames.some(isVideo);
    return this.#hasVideo;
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

const isAudio = ({ kind }: Frame) => kind === 'audio';
const isVideo = ({ kind }: Frame) => kind === 'video';

/** With `audioCodecs`, sound in any other codec is left out. */
export function flvFormat(framing: Framing, audioCodecs?: readonly Codec[]): Format<FlvChunk> {
  if (!audioCodecs) return { key: `flv ${framing}`, encode: (frames) => new FlvChunk(frames, framing) };
  const isUnplayable = (frame: Frame) => isAudio(frame) && !audioCodecs.includes(frame.codec);
  return {
    key: `flv ${framing} ${audioCodecs}`,
    encode(frames) {
      if (!frames.some(isUnplayable)) return new FlvChunk(frames, framing);
      const playable = frames.filter((frame) => !isUnplayable(frame));
      return new FlvChunk(playable, framing, true);
    },
  };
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
