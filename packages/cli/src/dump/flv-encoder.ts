import { encodeFlvHeader, encodeFlvTags, type FlvTag } from '@headwater/media';
import { metadataOf } from './tags.ts';

const MAX_HELD_BYTES = 128 * 1024;

export interface Tracks {
  audio: boolean;
  video: boolean;
}

/**
 * Turns tags into FLV. The first tags are held back until it is fairly clear which tracks the header should declare.
 */
export class FlvEncoder {
  readonly tracks: Tracks;
  #held: FlvTag[] | undefined;
  #heldBytes = 0;

  /** With `existing`, the tags continue a file that has these tracks, and so get no header. */
  constructor(existing?: Tracks) {
    this.tracks = { audio: false, video: false, ...existing };
    this.#held = existing ? undefined : [];
  }

  encode(tags: readonly FlvTag[]): Buffer {
    for (const tag of tags) this.#note(tag);
    if (!this.#held) return encodeFlvTags(tags);
    this.#held = this.#held.concat(tags);
    for (const { data } of tags) this.#heldBytes += data.length;
    const hasMoved = tags.some(({ timestampMs }) => timestampMs > (this.#held?.[0]?.timestampMs ?? 0));
    const isClear = (this.tracks.audio && this.tracks.video) || hasMoved || this.#heldBytes > MAX_HELD_BYTES;
    return isClear ? this.flush() : Buffer.alloc(0);
  }

  /** Returns the header and the tags that were held back. If no tag has come, there is no header either. */
  flush(): Buffer {
    const held = this.#held;
    if (!held?.length) return Buffer.alloc(0);
    this.#held = undefined;
    return Buffer.concat([encodeFlvHeader(this.tracks), encodeFlvTags(held)]);
  }

  #note(tag: FlvTag): void {
    if (tag.kind !== 'data') {
      this.tracks[tag.kind] = true;
    } else {
      const keys = Object.keys(metadataOf(tag));
      this.tracks.audio ||= keys.some((key) => /^audio./.test(key));
      this.tracks.video ||= keys.some((key) => /^video./.test(key));
    }
  }
}
