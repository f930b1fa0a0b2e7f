import { createFrame, payloadOf } from '@headwater/media';
import { expect, test } from 'vitest';
import { parsePlaylist } from './playlist-rules.fixture.ts';
import { decodeSpansOf, readMp4 } from './read-mp4.fixture.ts';
import { audio, bytesOf, interleave, packaged, video } from './streams.fixture.ts';

const DELAY_MS = 67;
/** Shown two frames after they are decoded, as with B-frames. */
const pictures = (span) =>
  video(span).map((frame) =>
    frame.header ? frame : createFrame({ ...frame, compositionMs: DELAY_MS, payload: payloadOf(frame) }),
  );
const soundChangingAt = (ms) => [...audio({ toMs: ms }), ...audio({ fromMs: ms, toMs: 3000, rate: 44100 })];
const resized = interleave(
  pictures({ toMs: 2000 }),
  pictures({ fromMs: 2000, toMs: 3000, height: 1080 }),
  audio({ toMs: 3000 }),
);

/** When each track of the segment after the discontinuity is first decoded, and its keyframe shown. */
async function startAfterDiscontinuity(muxer, view) {
  const { segments } = parsePlaylist(muxer.mediaPlaylist(undefined, view));
  const { map, uri } = segments.find(({ discontinuity }) => discontinuity > 0);
  const spans = decodeSpansOf(bytesOf(muxer, uri));
  const { video } = await readMp4(bytesOf(muxer, map, uri));
  const shownMs = Math.round(video.packets[0].timestamp * 1000);
  return { pictureMs: spans.get(1)[0].start / 90, soundMs: spans.get(2)[0].start / 48, shownMs };
}

test.each([
  ['size', resized],
  ['sound', interleave(pictures({ toMs: 3000 }), soundChangingAt(1500))],
])(
  'after a change of %s, the sound starts just before the keyframe, which overlaps no picture',
  async (_name, frames) => {
    const { pictureMs, soundMs, shownMs } = await startAfterDiscontinuity(packaged(frames));
    expect(pictureMs).toBe(2000);
    expect(shownMs).toBeGreaterThan(2000 + DELAY_MS - 33);
    expect(soundMs).toBeLessThan(2000);
    expect(soundMs).toBeGreaterThan(1999);
  },
);

test.each([
  ['for ffmpeg', {}, { isForFfmpeg: true }],
  ['beside released nodes', { hasReleasedNodes: true }, {}],
])('no silence is added %s', async (_name, options, view) => {
  const { soundMs } = await startAfterDiscontinuity(packaged(resized, options), view);
  expect(soundMs).toBeGreaterThan(2000);
});

test('if the sound changes right after a keyframe, the next segment is listed as starting when its pictures do', () => {
  const muxer = packaged(interleave(pictures({ toMs: 3000 }), soundChangingAt(1005)));
  const [first, tiny, { uri }] = parsePlaylist(muxer.mediaPlaylist()).segments;
  const [{ start }] = decodeSpansOf(bytesOf(muxer, uri)).get(1);
  expect(tiny.duration).toBeLessThan(0.01);
  expect(start / 90_000).toBeCloseTo(first.duration + tiny.duration, 3);
});
