import type { StreamReport } from '@headwater/cluster';
import { describeTrack, type Frame, type TrackDescription } from '@headwater/media';
import type { Stream } from '@headwater/stream';
import type { NodeContext } from './context.ts';
import type { EncoderWatch } from './warnings/encoder-watch.ts';

/** Sorts video before audio, and then by track id. */
function keyOf({ kind, track }: Frame): string {
  return `${kind === 'video' ? 0 : 1} ${track}`;
}

function firstOfEachTrack(frames: readonly Frame[]): Frame[] {
  const firsts = new Map<string, Frame>();
  for (const frame of frames) {
    if (frame.kind !== 'data' && !frame.header && !firsts.has(keyOf(frame))) firsts.set(keyOf(frame), frame);
  }
  return [...firsts.values()];
}

/** Tracks are found from the frames, since metadata is only a hint. */
function tracksOf(stream: Stream): TrackDescription[] {
  const tracks = new Map<string, TrackDescription>();
  const configs = stream.headers.filter((header) => header.header === 'config');
  // Some codecs have no header, and VP9's holds no size; where both speak, the header is right.
  for (const frame of [...firstOfEachTrack((stream.live && stream.recent('gop')?.frames) || []), ...configs]) {
    const track = describeTrack(frame);
    if (!track) continue;
    const key = keyOf(frame);
    const known = Object.entries(track).filter(([, value]) => value !== undefined);
    tracks.set(key, { ...(tracks.get(key) ?? track), ...Object.fromEntries(known) });
  }
  return [...tracks].sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true })).map(([, track]) => track);
}

const REMEMBER_MS = 5000;
const remembered = new WeakMap<Stream, { headers: Stream['headers']; atMs: number; tracks: TrackDescription[] }>();

/** Looking copies the whole GOP, which is too dear to do for every request of a console. */
function recentTracksOf(stream: Stream): TrackDescription[] {
  const { headers } = stream;
  const known = remembered.get(stream);
  const isFresh = known?.headers === headers && performance.now() - known.atMs < REMEMBER_MS;
  if (isFresh && known.tracks.length > 0) return known.tracks;
  const tracks = tracksOf(stream);
  remembered.set(stream, { headers, atMs: performance.now(), tracks });
  return tracks;
}

/** How this node sees each of the paths that it carries. */
export function reportStreams(
  { hub, links, roamingViewers }: NodeContext,
  encoders: EncoderWatch,
  paths: readonly string[],
  upstreamOf: (path: string) => string | undefined,
): StreamReport[] {
  return paths.flatMap((path) => {
    const stream = hub.streams.get(path);
    if (!stream) return [];
    const publisher = hub.publisherOf(path);
    const { bitsPerSecond, framesPerSecond, gopMs } = stream.rates;
    const media = publisher && {
      startedAt: publisher.startedAt.toISOString(),
      tracks: recentTracksOf(stream),
      bitsPerSecond,
      framesPerSecond,
      gopMs,
    };
    const warnings = [...encoders.warningsOf(publisher), ...links.narrow.warningsOf(stream)];
    return {
      path,
      viewers: hub.viewerCountOf(path),
      resumedViewers: roamingViewers.resumedCountOf(path),
      upstream: upstreamOf(path),
      ingest: publisher?.link === false,
      media,
      warnings,
      links: links.reportsOf(stream),
    };
  });
}
