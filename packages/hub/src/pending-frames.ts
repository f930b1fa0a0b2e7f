import { type Frame, kept, keptApart } from '@headwater/media';
import { isHeader } from './tracks.ts';

/**
 * Frames that wait to become a batch. Their data may be lent by the read that brought them: most leave before that
 * read's buffer is used again, and so are never copied.
 */
export class PendingFrames {
  /** Made for each batch: a list that had grown old would keep its last frames alive long after it was dropped. */
  #list: Frame[] | undefined;
  #keptCount = 0;

  /** Append to it directly. */
  get list(): Frame[] {
    this.#list ??= [];
    return this.#list;
  }

  get length(): number {
    return this.#list?.length ?? 0;
  }

  /** Copies whatever is still lent. */
  keep(): void {
    for (const list = this.#list; list && this.#keptCount < list.length; this.#keptCount++) {
      list[this.#keptCount] = kept(list[this.#keptCount] as Frame);
    }
  }

  /** Empties the list. Headers come with memory of their own, since they are held for as long as they are in force. */
  take(): Frame[] {
    const frames = this.list;
    this.#list = undefined;
    this.#keptCount = 0;
    return frames.some(isHeader) ? frames.map((frame) => (frame.header ? keptApart(frame) : frame)) : frames;
  }
}
