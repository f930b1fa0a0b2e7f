import { type Frame, kept, keptApart } from '@headwater/media';

/**
 * Frames that wait to become a batch. Their data may be lent by the read that brought them: most leave before that
 * read's buffer is used again, and so are never copied.
 */
export class PendingFrames {
  /** Append to it directly. */
  readonly list: Frame[] = [];
  #keptCount = 0;

  /** Copies whatever is still lent. */
  keep(): void {
    const { list } = this;
    for (; this.#keptCount < list.length; this.#keptCount++) {
      list[this.#keptCount] = kept(list[this.#keptCount] as Frame);
    }
  }

  /** Empties the list. Headers come with memory of their own, since they are held for as long as they are in force. */
  take(): Frame[] {
    const frames = this.list.map((frame) => (frame.header ? keptApart(frame) : frame));
    // Emptied in place: a list that had grown old would keep its last frames alive long after it was dropped.
    this.list.length = 0;
    this.#keptCount = 0;
    return frames;
  }
}
