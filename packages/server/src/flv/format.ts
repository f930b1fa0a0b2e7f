import { type Frame, flvTagsSize, kept, writeFlvTags } from '@headwater/media';
import type { Format } from '@headwater/stream';
import type { SharedBytes } from '../sockets/shared-bytes.ts';
import { type Framing, framed } from './framing.ts';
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
