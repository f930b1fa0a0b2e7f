import type { Frame } from '@headwater/media';

export function withOwnData(frame: Frame): Frame {
  const data = Buffer.allocUnsafeSlow(frame.data.length);
  data.set(frame.data);
  return { ...frame, data };
}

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
      const frame = list[this.#keptCount] as Frame;
      list[this.#keptCount] = { ...frame, data: Buffer.from(frame.data) };
    }
  }

  /** Empties the list. Headers come with memory of their own, since they are held for as long as they are in force. */
  take(): Frame[] {
    const frames = this.list.map((frame) => (frame.header ? withOwnData(frame) : frame));
    // Emptied in place: a list that had grown old would keep its last frames alive long after it was dropped.
    this.list.length = 0;
    this.#keptCount = 0;
    return frames;
  }
}
