import type { Hub } from '@headwater/hub';
import type { Stream } from '@headwater/stream';

/** The bitrates of a node's streams. A stream has none until it has been measured, which takes a GOP. */
export class Bitrates {
  readonly #hub: Hub;
  /** A new publish is measured afresh, but is probably like the last. */
  readonly #last = new WeakMap<Stream, number>();
  #mean = 0;

  constructor(hub: Hub) {
    this.#hub = hub;
  }

  /** Of the streams that had been measured at the last `update`, or 0. */
  get mean(): number {
    return this.#mean;
  }

  of(path: string): number | undefined {
    const stream = this.#hub.streams.get(path);
    return stream && (stream.rates.bitsPerSecond || this.#last.get(stream));
  }

  update(): void {
    let [sum, count] = [0, 0];
    for (const stream of this.#hub.streams.values()) {
      const { bitsPerSecond } = stream.rates;
      if (bitsPerSecond === 0) continue;
      this.#last.set(stream, bitsPerSecond);
      sum += bitsPerSecond;
      count++;
    }
    this.#mean = count > 0 ? sum / count : 0;
  }
}
