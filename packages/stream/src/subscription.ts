import { LimitError } from '@headwater/media';
import type { Delivery, Rendition, ViewerState } from './rendition.ts';

/** Where a viewer's output goes. */
export interface Sink<Output> {
  /** Bytes written that the viewer has not yet taken. */
  readonly backlogBytes: number;
  write(output: Output): void;
  /** The stream is over or, with an error, the viewer was too slow. Nothing more is written. */
  end(error?: Error): void;
}

/** One viewer's place in a stream, and the rule for when it falls behind. */
export class Subscription<Output> implements ViewerState {
  decodableTracks = 0;
  needsHeaders = true;
  shedding = false;
  /** Media bytes written. */
  bytes = 0;
  /** Video frames withheld since the viewer's first write. */
  droppedFrames = 0;

  readonly sink: Sink<Output>;
  /** The part of the backlog that came as one burst (a join, a replay, a huge keyframe), which is not slowness. */
  #burstBytes = 0;
  #endAtBytes = 0;

  constructor(sink: Sink<Output>) {
    this.sink = sink;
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
  deliver(rendition: Rendition<Output>, delivery: Delivery, slackBytes: number): void {
    const { backlogBytes } = this.sink;
    this.#burstBytes = Math.min(this.#burstBytes, backlogBytes);
    const behindBytes = backlogBytes - this.#burstBytes;
    if (!this.shedding) this.#endAtBytes = behindBytes + slackBytes;
    if (behindBytes > this.#endAtBytes) {
      this.sink.end(new LimitError(`viewer is ${behindBytes} bytes behind, over the ${this.#endAtBytes}-byte limit`));
      return;
    }
    this.shedding = behindBytes > (this.shedding ? slackBytes / 2 : slackBytes);

    const rendered = rendition.render(delivery, this);
    this.decodableTracks = rendered.decodableTracks;
    this.needsHeaders = false;
    if (this.bytes > 0) this.droppedFrames += rendered.droppedFrames;
    if (rendered.output === undefined) return;
    this.bytes += rendered.bytes;
    this.#burstBytes = Math.max(this.#burstBytes, rendered.bytes);
    this.sink.write(rendered.output);
  }
}
