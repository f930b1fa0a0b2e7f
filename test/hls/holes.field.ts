import { retime } from '@headwater/media';
import { describe, expect, test } from 'vitest';
import { interleave } from '../../packages/hls/src/streams.fixture.ts';
import { launchBrowser } from '../kit/browser.ts';
import { makeClip } from '../kit/ffmpeg.ts';
import { startServe } from '../kit/headwater.ts';
import { publishPaced } from './paced.fixture.ts';
import { playInBrowser } from './player.fixture.ts';
import { encode, framesOfFlv } from './sources.fixture.ts';

const isIn = ({ header, timestampMs }, fromMs, toMs) => !header && timestampMs >= fromMs && timestampMs < toMs;
const without = (kind, fromMs, toMs) => (frames) =>
  frames.filter((frame) => frame.kind !== kind || !isIn(frame, fromMs, toMs));
const pausing = (isPaused) => (frames) =>
  interleave(
    frames.map((frame) => retime(frame, frame.timestampMs + (isPaused(frame) && frame.timestampMs > 5500 ? 8000 : 0))),
  );

async function watch(frames) {
  const [server, browser] = await Promise.all([startServe(), launchBrowser()]);
  await publishPaced(server.url('live/show'), frames);
  return playInBrowser(browser, [server], 'live/show');
}

describe('hls.js plays through', () => {
  test.each([
    ['sound that pauses', without('audio', 5500, 13_500)],
    ['sound that starts late', without('audio', 0, 8000)],
    ['pictures that pause in mid-GOP', pausing(({ kind }) => kind === 'video')],
    [
      'keyframes alone',
      (frames) => frames.filter((each) => each.kind !== 'video' || each.keyframe || !isIn(each, 5500, 14_000)),
    ],
    ['a pause of the whole stream', pausing(() => true)],
  ])('%s', async (_name, spoil) => {
    const player = await watch(spoil(framesOfFlv(await makeClip({ seconds: 30, gop: 60 }))));
    await player.watch(0.5);
    await player.until('the far side of the hole', ({ seconds }) => seconds > 15);
    const { failures } = await player.watch(1);
    expect(failures).toEqual([]);
    // A hole in either track, or a picture that could not be decoded, would have split what is buffered.
    expect(await player.page.evaluate(() => hls.media.buffered.length)).toBe(1);
    expect(await player.page.evaluate(() => hls.media.webkitAudioDecodedByteCount)).toBeGreaterThan(0);
  });
});

test.each([
  ['mp3', true],
  ['opus', true],
  ['flac', true],
  ['ac3', false],
])('with %s, hls.js in Chromium has the picture, and the sound if it can decode that', async (audio, hasSound) => {
  const player = await watch((await encode({ video: 'h264', audio }, 2, 20)).frames);
  const { failures } = await player.watch(3);
  expect(failures).toEqual([]);
  expect((await player.page.evaluate(() => hls.media.webkitAudioDecodedByteCount)) > 0).toBe(hasSound);
});
