import type { HlsPosition } from '@headwater/cluster';
import { SegmentMarker } from '@headwater/hls';
import { type Marker, toError } from '@headwater/hub';
import type { Frame } from '@headwater/media';
import { type Settings, StartError } from '@headwater/runtime';
import type { Protocol, ProtocolHost } from '../../protocol.ts';
import { Endpoint } from './endpoint.ts';
import { numberingOf } from './numbering.ts';

/** HLS and Low-Latency HLS, on the node's HTTP port. */
export const hls: Protocol = {
  name: 'hls',

  async start(node) {
    checkDurations(node.settings.hls);
    const endpoint = new Endpoint(node);
    node.http.handleExchange((exchange) => endpoint.take(exchange));
    return { hls: `${await node.http.baseUrl()}/{path}.m3u8` };
  },

  markerFor(publisher, node): Marker {
    let position = node.hlsPositions.local(publisher.path);
    // Made at the first frames, by when the publisher has its epoch.
    let marker: SegmentMarker | undefined;
    return {
      ready: node.hlsPositions.ask(publisher).then((answer) => {
        position = answer;
      }),
      mark(frames) {
        marker ??= createMarker(node, publisher.epoch, position, frames);
        return marker.mark(frames, Date.now());
      },
      finish: () => marker?.finish(Date.now()) ?? [],
    };
  },
};

function createMarker(
  node: ProtocolHost,
  epoch: number,
  position: HlsPosition | undefined,
  first: readonly Frame[],
): SegmentMarker {
  const { hasReleasedNodes, settings } = node;
  const timestampMs = first[0]?.timestampMs ?? 0;
  const { baseSeconds, ...counters } = numberingOf({ epoch, timestampMs, position, hasReleasedNodes });
  return new SegmentMarker(counters, { ...settings.hls, baseSeconds, hasReleasedNodes });
}

function checkDurations(settings: Settings['hls']): void {
  try {
    new SegmentMarker({ mediaSequence: 0, discontinuitySequence: 0 }, settings);
  } catch (cause) {
    const names = 'hls.partMs, hls.segmentMs, hls.targetDurationSeconds';
    throw new StartError(`${toError(cause).message} (${names})`, { cause });
  }
}
