import { countersAt, SegmentMarker } from '@headwater/hls';
import { type Marker, type Publisher, toError } from '@headwater/hub';
import type { Frame } from '@headwater/media';
import { type Settings, StartError } from '@headwater/runtime';
import type { Protocol } from '../../protocol.ts';
import { targetOf } from './addresses.ts';
import { Endpoint } from './endpoint.ts';

/** HLS and Low-Latency HLS, on the node's HTTP port. */
export const hls: Protocol = {
  name: 'hls',

  async start(node) {
    checkDurations(node.settings.hls);
    const endpoint = new Endpoint(node);
    node.http.handle((request, response) => {
      const target = targetOf(request);
      return target ? endpoint.answer(target, request, response) : false;
    });
    return { hls: `${await node.http.baseUrl()}/{path}.m3u8` };
  },

  markerFor(publisher, settings): Marker {
    // Made at the first frames, by when the publisher has its epoch.
    let marker: SegmentMarker | undefined;
    return {
      mark(frames) {
        marker ??= createMarker(publisher, frames, settings.hls);
        return marker.mark(frames, Date.now());
      },
      finish: () => marker?.finish(Date.now()) ?? [],
    };
  },
};

function createMarker({ epoch }: Publisher, first: readonly Frame[], settings: Settings['hls']): SegmentMarker {
  // An epoch is microseconds of the directory's clock and only grows, so no node's clock or memory matters.
  const counters = countersAt(epoch / 1000);
  // This counter gains two a second, so it is always past the media time that an earlier publish has reached. A standby
  // encoder goes live long after its own time 0, and that head start is taken off, or the next publish would step back.
  const headStartSeconds = Math.floor((first[0]?.timestampMs ?? 0) / 1000);
  const baseSeconds = Math.max(counters.discontinuitySequence - headStartSeconds, 0);
  return new SegmentMarker(counters, { ...settings, baseSeconds });
}

function checkDurations(settings: Settings['hls']): void {
  try {
    new SegmentMarker(countersAt(0), settings);
  } catch (cause) {
    const names = 'hls.partMs, hls.segmentMs, hls.targetDurationSeconds';
    throw new StartError(`${toError(cause).message} (${names})`, { cause });
  }
}
