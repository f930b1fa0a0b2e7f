/** What Chromium buffers across a discontinuity, wherever a player puts what follows it. Nothing plays, so no clock matters. */
import { createFrame, payloadOf, retime } from '@headwater/media';
import { expect, test } from 'vitest';
import { parsePlaylist } from '../../packages/hls/src/playlist-rules.fixture.ts';
import { decodeSpansOf, readMp4 } from '../../packages/hls/src/read-mp4.fixture.ts';
import { bytesOf, interleave, packaged } from '../../packages/hls/src/streams.fixture.ts';
import { launchBrowser } from '../kit/browser.ts';
import { FPS, makeCountingClip } from './counting.fixture.ts';
import { encode, framesOfFlv } from './sources.fixture.ts';

/** Three GOPs of a second. */
async function picturesAt(fps, bFrames) {
  const faster = (ms) => Math.round((ms * FPS) / fps);
  const frames = framesOfFlv(await makeCountingClip(0, 3 * fps, fps, `-bf ${bFrames}`));
  return frames.flatMap((frame) => {
    if (frame.kind !== 'video') return [];
    const times = { timestampMs: faster(frame.timestampMs), compositionMs: faster(frame.compositionMs) };
    return frame.header ? frame : createFrame({ ...frame, ...times, payload: payloadOf(frame) });
  });
}

/** Runs in the page. Gives the ranges that are buffered once `after` has been appended at `offset`. */
async function buffer({ before, after, offset }) {
  const next = (target, name) => new Promise((resolve) => target.addEventListener(name, resolve, { once: true }));
  const source = new MediaSource();
  const video = Object.assign(document.createElement('video'), { src: URL.createObjectURL(source) });
  await next(source, 'sourceopen');
  const sourceBuffer = source.addSourceBuffer('video/mp4;codecs=avc1.64000a,mp4a.40.2');
  for (const base64 of [before, after]) {
    sourceBuffer.appendBuffer(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)));
    await next(sourceBuffer, 'updateend');
    sourceBuffer.timestampOffset = offset;
  }
  const { buffered } = sourceBuffer;
  const ranges = Array.from({ length: buffered.length }, (_, at) => [buffered.start(at), buffered.end(at)]);
  video.src = '';
  return ranges;
}

test.each([
  [30, 0],
  [30, 2],
  [60, 0],
  [60, 2],
])('at %i pictures a second with %i B-frames, the GOP after a discontinuity is whole', async (fps, bFrames) => {
  const [browser, pictures, oldSound, newSound] = await Promise.all([
    launchBrowser(),
    picturesAt(fps, bFrames),
    encode({ audio: 'aac' }, 1, 1.6),
    encode({ audio: 'aac' }, 1, 1.5, 44_100),
  ]);
  const page = await browser.newPage();
  // Between them, these put the end of the sound from 0 to over a packet after the keyframe.
  for (let changeMs = 1500; changeMs < 1524; changeMs += 3) {
    const sound = [
      ...oldSound.frames.filter(({ timestampMs }) => timestampMs < changeMs),
      ...newSound.frames.map((frame) => retime(frame, frame.timestampMs + changeMs)),
    ];
    const muxer = packaged(interleave(pictures, sound));
    const { segments } = parsePlaylist(muxer.mediaPlaylist());
    const at = segments.findIndex(({ discontinuity }) => discontinuity > 0);
    const [before, after] = [segments[at - 1], segments[at]].map(({ map, uri }) => bytesOf(muxer, map, uri));
    const soundEnd = decodeSpansOf(before).get(2).at(-1).end / 48_000;
    const picturesEnd = Math.max(...(await readMp4(before)).video.packets.map(({ timestamp }) => timestamp)) + 1 / fps;
    const [[video], [audio]] = decodeSpansOf(after).values();
    const start = Math.min(video.start / 90_000, audio.start / 48_000);

    const places = { 'shaka-player': start, 'video.js': Math.min(soundEnd, picturesEnd), 'hls.js': picturesEnd };
    for (const [player, place] of Object.entries(places)) {
      const offset = place - start;
      const ranges = await page.evaluate(buffer, {
        before: before.toString('base64'),
        after: after.toString('base64'),
        offset,
      });
      const story = `${player}, a change at ${changeMs} ms, offset ${offset}: ${ranges.join(' ')}`;
      expect.soft(ranges.at(-1)[1], story).toBeGreaterThan(2.9);
      // Players jump a hole in the sound at once, but one in the pictures alone only after 3 s.
      if (ranges.length > 1) expect.soft(ranges.at(-2)[1], story).toBeCloseTo(soundEnd, 3);
    }
  }
});
