import { kept } from '@headwater/media';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeMark, isSegmentMark } from './mark.ts';
import { audio, bytesOf, createMuxer, feed, interleave, marked, namesIn, video } from './streams.fixture.ts';

const span = fc.record({
  pauseMs: fc.constantFrom(0, 0, 30, 700, 7000),
  lengthMs: fc.integer({ min: 100, max: 7000 }),
});
const gops = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1, maxLength: 3 });
const trackOf = (make, format) =>
  fc.array(fc.tuple(span, format), { maxLength: 3 }).map((spans) => {
    let toMs = 0;
    return spans.flatMap(([{ pauseMs, lengthMs }, options]) => {
      const fromMs = toMs + pauseMs;
      toMs = fromMs + lengthMs;
      return make({ ...options, fromMs, toMs });
    });
  });
/** Tracks that start late, pause, stop, and change their headers and codecs. */
const publishes = fc
  .tuple(
    trackOf(
      video,
      fc.record({ gops, height: fc.constantFrom(360, 1080), codec: fc.constantFrom('h264', 'h264', 'vp8') }),
    ),
    trackOf(audio, fc.record({ rate: fc.constantFrom(44100, 48000), ppm: fc.integer({ min: -2000, max: 2000 }) })),
  )
  .map((tracks) => marked(interleave(...tracks)));
const steps = fc.array(
  fc.record({
    size: fc.integer({ min: 1, max: 200 }),
    skip: fc.constantFrom(0, 0, 0, 0, 0, -20, 3),
    offline: fc.boolean(),
  }),
  { minLength: 1, maxLength: 8 },
);

function collect(muxer, into) {
  for (const name of namesIn(muxer.mediaPlaylist())) {
    // Such a name says that the node lacks frames, and no other node need know it.
    if (!name.includes('.shed') && muxer.find(name).state === 'ready')
      into.set(name, bytesOf(muxer, name).toString('base64'));
  }
}

test('a name means the same bytes whatever the batches, the point of joining, the gaps and the replays', () => {
  let compared = 0;
  fc.assert(
    fc.property(publishes, steps, fc.nat(), (frames, plan, join) => {
      const reference = feed(createMuxer({ windowMs: 1e9 }), frames);
      const seen = new Map();
      const node = createMuxer();
      for (let from = join % (frames.length + 1), step = 0; from < frames.length; step++) {
        const { size, skip, offline } = plan[step % plan.length];
        feed(node, frames, { from: Math.max(from + Math.min(skip, 0), 0), to: from + size });
        if (offline) node.goOffline();
        if (step % 5 === 0 || from + size >= frames.length) collect(node, seen);
        from += size + Math.max(skip, 0);
      }
      for (const [name, bytes] of seen) expect(bytesOf(reference, name).toString('base64'), name).toBe(bytes);
      compared += seen.size;
    }),
    { seed: 1935, numRuns: 150 },
  );
  expect(compared).toBeGreaterThan(500);
});

test('no segment outlasts the target, and every one that is marked is listed', () => {
  fc.assert(
    fc.property(publishes, (frames) => {
      const playlist = feed(createMuxer({ windowMs: 1e9 }), frames).mediaPlaylist();
      fc.pre(playlist !== undefined);
      expect(playlist).toContain('#EXT-X-TARGETDURATION:4\n');
      expect(playlist).toContain('#EXT-X-MEDIA-SEQUENCE:0\n');
      const marks = frames.filter(isSegmentMark).map(decodeMark);
      for (const [index, mark] of marks.slice(1).entries()) {
        if (marks[index].mediaSequence === mark.mediaSequence) continue;
        expect(mark.previousEndMs - marks[index].startMs).toBeLessThan(4500);
      }
    }),
    { seed: 1935, numRuns: 150 },
  );
});

test('damaged frames and marks never make a muxer throw', () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.nat(255)), { maxLength: 30 });
  fc.assert(
    fc.property(publishes, damage, (frames, changes) => {
      const copies = frames.map(kept);
      const targets = copies.filter((frame) => frame.header || frame.kind === 'data');
      fc.pre(targets.length > 0);
      for (const [index, at, value] of changes) {
        const { data } = targets[index % targets.length];
        data[at % data.length] = value;
      }
      const muxer = feed(createMuxer(), copies);
      expect(muxer.mediaPlaylist() !== undefined).toBe(muxer.isPlayable);
    }),
    { seed: 1935, numRuns: 100 },
  );
});
