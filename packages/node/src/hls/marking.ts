import { countersAt, SegmentMarker } from '@headwater/hls';
import type { Frame } from '@headwater/media';
import { type Settings, StartError } from '@headwater/runtime';
import { type Publisher, toError } from '@headwater/server';
import type { Marker } from '@headwater/stream';
import type { NodeContext } from '../context.ts';

/** Marks where segments begin in every publish whose encoder is connected to this node. */
export function markPublishes({ server, settings }: NodeContext): void {
  try {
    new SegmentMarker(countersAt(0), settings.hls);
  } catch (cause) {
    const names = 'hls.partMs, hls.segmentMs, hls.targetDurationSeconds';
    throw new StartError(`${toError(cause).message} (${names})`, { cause });
  }
  server.on('live', (publisher) => {
    if (!publisher.link) server.streams.get(publisher.path)?.markFeed(new PublishMarker(publisher, settings.hls));
  });
}

/** Gives a `SegmentMarker` its first counters and the time. */
class PublishMarker implements Marker {
  readonly #publisher: Publisher;
  readonly #settings: Settings['hls'];
  /** Made at the first frames, since the publisher has no epoch until it has gone live. */
  #marker: SegmentMarker | undefined;

  constructor(publisher: Publisher, settings: Settings['hls']) {
    this.#publisher = publisher;
    this.#settings = settings;
  }

  mark(frames: readonly Frame[]): readonly Frame[] {
    this.#marker ??= this.#create();
    return this.#marker.mark(frames, Date.now());
  }

  finish(): readonly Frame[] {
    return this.#marker?.finish(Date.now()) ?? [];
  }

  #create(): SegmentMarker {
    // An epoch is microseconds of the directory's clock and only grows, so no node's clock or memory matters.
    const first = countersAt(this.#publisher.epoch / 1000);
    // This counter gains two a second, so it is always past the time that an earlier publish has reached.
    return new SegmentMarker(first, { ...this.#settings, baseSeconds: first.discontinuitySequence });
  }
}
