import { countersAt, SegmentMarker } from '@headwater/hls';
import { type Settings, StartError } from '@headwater/runtime';
import { type Publisher, type Stream, toError } from '@headwater/server';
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
    if (!publisher.link) server.streams.get(publisher.path)?.markFeed(markerFor(publisher, settings));
  });
}

function markerFor(publisher: Publisher, { hls }: Settings): Parameters<Stream['markFeed']>[0] {
  // Made at the first frames, since the publisher has no epoch until it has gone live.
  let marker: SegmentMarker | undefined;
  function create(): SegmentMarker {
    // An epoch is microseconds of the directory's clock and only grows, so no node's clock or memory matters.
    const first = countersAt(publisher.epoch / 1000);
    // This counter gains two a second, so it is always past the time that an earlier publish has reached.
    return new SegmentMarker(first, { ...hls, baseSeconds: first.discontinuitySequence });
  }
  return {
    mark(frames) {
      marker ??= create();
      return marker.mark(frames, Date.now());
    },
    finish: () => marker?.finish(Date.now()) ?? [],
  };
}
