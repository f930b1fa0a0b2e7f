import { expect } from 'vitest';
import { findNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { enter, get, listing } from './client.fixture.ts';

/** Segments of 0.6 s, which is slower than the clock that numbers a publish with nothing to go on from. */
export const SHORT_SEGMENTS = { HLS_SEGMENT_MS: 600, HLS_PART_MS: 200 };
export const publishAs = (label, node, path) => publishNumbered(node.url(path), { label, gop: 18, frameBytes: 200 });

export async function leave(publisher) {
  publisher.sayGoodbye();
  await waitFor('the encoder to have left', () => !publisher.isConnected());
}

/** The time at which a segment's pictures start. They are its first track, and count 90,000 ticks a second. */
const startSecondsOf = (bytes) => Number(bytes.readBigUInt64BE(bytes.indexOf('tfdt') + 8)) / 90_000;

/** Every segment that a playlist lists, with its numbers and the publisher of its frames. */
export async function segmentsAt(playlist) {
  const { text, segments, mediaSequence } = await listing(playlist);
  const linesBefore = text.split(/^[^#\n].*$/m);
  let discontinuitySequence = Number(/DISCONTINUITY-SEQUENCE:(\d+)/.exec(text)?.[1] ?? 0);
  const described = [];
  for (const [index, url] of segments.entries()) {
    if (linesBefore[index].includes('#EXT-X-DISCONTINUITY\n')) discontinuitySequence++;
    const { bytes } = await get(url);
    described.push({
      name: new URL(url).pathname,
      mediaSequence: mediaSequence + index,
      discontinuitySequence,
      seconds: startSecondsOf(bytes),
      label: findNumbered(bytes)[0].label,
    });
  }
  return described;
}

/** Starts a viewer on each node. */
export async function watchOn(nodes, path) {
  const playlists = await Promise.all(nodes.map((node) => enter(node.httpUrl(`${path}.m3u8`))));
  const first = (await segmentsAt(playlists[0])).at(-1);
  const listUpTo = (playlist, label) =>
    waitFor(`a segment of ${label}`, async () => {
      const segments = await segmentsAt(playlist);
      const end = segments.findIndex((segment) => segment.label === label) + 1;
      return end > 0 && segments.slice(0, end).filter(({ mediaSequence }) => mediaSequence >= first.mediaSequence);
    });

  return {
    first,
    /** Every node must list one series of segments, from the first that was seen through all these publishes. */
    async expectRunThrough(...labels) {
      const [segments, ...others] = await Promise.all(playlists.map((playlist) => listUpTo(playlist, labels.at(-1))));
      for (const other of others) expect(other).toEqual(segments);
      // A playlist numbers its segments by their places, so this shows that no number was skipped or used twice.
      expect(segments[0]).toEqual(first);
      expect([...new Set(segments.map(({ label }) => label))]).toEqual(labels);
      for (const [index, segment] of segments.slice(1).entries()) {
        const before = segments[index];
        const isNewPublish = segment.label !== before.label;
        expect(segment.discontinuitySequence - before.discontinuitySequence).toBe(Number(isNewPublish));
        expect(segment.seconds).toBeGreaterThan(before.seconds);
        expect(segment.seconds).toBeLessThan(before.seconds + 4);
      }
    },
  };
}
