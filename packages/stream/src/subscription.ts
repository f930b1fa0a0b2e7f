import { LimitError } from '@headwater/media';
import type { Delivery, Rendition, ViewerState } from './rendition.ts';

/** Where a viewer's or a follower's frames go. */
export interface Output<Chunk> {
  /** Bytes written that the other end has not yet taken. */
  readonly backlogBytes: number;
  write(chunk: Chunk): void;
}

export interface WatchListener {
  /** The first media has been written. */
  started(): void;
  /** The stream is over or, with an error, the viewer was too slow. The listener must close its watch. */
  ended(error?: Error): void;
}

/** One viewer's place in a stream, and the rule for when it falls behind. */
export class Subscription<Chunk> implements ViewerState {
  decodableTracks = 0;
  needsHeaders = true;
  shedding = false;
  /** Media bytes written. */
  bytes = 0;
  /** Video frames withheld since the viewer's first write. */
  droppedFrames = 0;

  readonly listener: WatchListener;
  readonly #output: Output<Chunk>;
  /** The part of the backlog that came as one burst (a join, a replay, a huge keyframe), which is not slowness. */
  #burstBytes = 0;
  #endAtBytes = 0;

  constructor(output: Output<Chunk>, listener: WatchListener) {
    this.#output = output;
    this.listener = listener;
  }

  /** After a break in the frames: headers again, then video from a keyframe. */
  restart(): void {
    this.needsHeaders = true;
    this.decodableTracks = 0;
  }

  /**
   * A viewer more than `slackBytes` behind loses video until it has caught up by half. One that falls as far again on
   * audio alone is ended.
   */
  deliver(rendition: Rendition<Chunk>, delivery: Delivery, slackBytes: number): void {
    const { backlogBytes } = this.#output;
    this.#burstBytes = Math.min(this.#burstBytes, backlogBytes);
    const behindBytes = backlogBytes - this.#burstBytes;
    if (!this.shedding) this.#endAtBytes = behindBytes + slackBytes;
    if (behindBytes > this.#endAtBytes) {
      this.listener.ended(
        new LimitError(`viewer is ${behindBytes} bytes behind, over the ${this.#endAtBytes}-byte limit`),
      );
      return;
    }
    this.shedding = behindBytes > (this.shedding ? slackBytes / 2 : slackBytes);

    const rendered = rendition.render(delivery, this);
    this.decodableTracks = rendered.decodableTracks;
    this.needsHeaders = false;
    if (this.bytes > 0) this.droppedFrames += rendered.droppedFrames;
    if (rendered.chunk === undefined) return;
    const isFirst = this.bytes === 0;
    this.bytes += rendered.bytes;
    this.#burstBytes = Math.max(this.#burstBytes, rendered.bytes);
    this.#output.write(rendered.chunk);
    if (isFirst) this.listener.started();
  }
}
