import { type Frame, kept, type OwnedFrame } from '@headwater/media';
import { withHeader } from './batch.ts';
import type { Delivery } from './serializer.ts';

interface Entry {
  readonly frame: OwnedFrame;
  /** The headers in force before it. */
  readonly headers: readonly Frame[];
}

/** What a frame costs beyond its data, so that a flood of tiny ones is bounded too. */
const FRAME_OVERHEAD_BYTES = 256;

/** All the queues that hold a frame share one copy of it. */
const copies = new WeakMap<Frame, OwnedFrame>();

export function isPicture({ kind, header }: Frame): boolean {
  return kind === 'video' && !header;
}

/** Headers and data may carry any time, so only pictures and sound say where a stream is. */
export function isTimed({ kind, header }: Frame): boolean {
  return kind !== 'data' && !header;
}

/** Frames that a socket is not ready for. Unlike bytes that have been written to it, they can still be dropped. */
export class SendQueue {
  /** `restart` stands where a new publish begins, or frames are missing. */
  #entries: (Entry | 'restart')[] = [];
  #bytes = 0;
  #newestMs = Number.NEGATIVE_INFINITY;

  get isEmpty(): boolean {
    return this.#entries.length === 0;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** The highest timestamp that it has held. */
  get newestMs(): number {
    return this.#newestMs;
  }

  /** The timestamp of the next picture or sound. */
  get oldestMs(): number | undefined {
    for (const entry of this.#entries) {
      if (entry !== 'restart' && isTimed(entry.frame)) return entry.frame.timestampMs;
    }
    return undefined;
  }

  push({ headers, frames }: Delivery): void {
    for (const lent of frames) {
      const frame = copies.get(lent) ?? kept(lent);
      copies.set(lent, frame);
      this.#entries.push({ frame, headers });
      this.#bytes += costOf(frame);
      this.#newestMs = Math.max(this.#newestMs, frame.timestampMs);
      if (frame.header) headers = withHeader(headers, frame);
    }
  }

  pushRestart(): void {
    if (this.#entries.at(-1) !== 'restart') this.#entries.push('restart');
  }

  /** Takes the next frames: those that fit in `maxBytes`, and at least one. The queue must not be empty. */
  shift(maxBytes: number): Delivery | 'restart' {
    const first = this.#entries[0] as Entry | 'restart';
    const frames: Frame[] = [];
    let bytes = 0;
    for (const entry of this.#entries) {
      if (entry === 'restart') break;
      bytes += entry.frame.data.length;
      if (bytes > maxBytes && frames.length > 0) break;
      frames.push(entry.frame);
      this.#bytes -= costOf(entry.frame);
    }
    this.#entries.splice(0, Math.max(frames.length, 1));
    return first === 'restart' ? first : { headers: first.headers, frames };
  }

  /** Takes out every picture, and returns them. */
  removePictures(): Frame[] {
    const pictures: Frame[] = [];
    this.#entries = this.#entries.filter((entry) => {
      if (entry === 'restart' || !isPicture(entry.frame)) return true;
      pictures.push(entry.frame);
      this.#bytes -= costOf(entry.frame);
      return false;
    });
    return pictures;
  }
}

function costOf(frame: Frame): number {
  return frame.data.length + FRAME_OVERHEAD_BYTES;
}
