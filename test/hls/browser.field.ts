import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { countersAfter, createMarker } from '../../packages/hls/src/streams.fixture.ts';
import { launchBrowser } from '../kit/browser.ts';
import { defer } from '../kit/cleanup.ts';
import { makeClip } from '../kit/ffmpeg.ts';
import { waitFor } from '../kit/wait.ts';
import { serveHls } from './server.fixture.ts';
import { framesOfFlv } from './sources.fixture.ts';

/** Sends frames in real time, 100 ms at once. `kill` stops it without a last mark, like a node that dies. */
function publish(packager, frames, publishId, counters) {
  const marker = createMarker(counters);
  const startedMs = Date.now();
  let sent = 0;
  let sequence = 0;
  let next = counters;
  const timer = setInterval(() => {
    const from = sent;
    while (frames[sent]?.timestampMs <= Date.now() - startedMs) sent++;
    const batch = marker.mark(frames.slice(from, sent), Date.now());
    packager.write({ publishId, sequence, headers: [], frames: batch });
    sequence += batch.length;
    next = countersAfter(batch) ?? next;
  }, 100);
  defer(() => clearInterval(timer));
  return {
    kill() {
      clearInterval(timer);
      packager.goOffline();
      return next;
    },
  };
}

test('hls.js plays in low-latency mode, and carries on across new publishes', async () => {
  const [clip, browser, server] = await Promise.all([makeClip({ seconds: 20 }), launchBrowser(), serveHls()]);
  const { packager, url, requests } = server;
  const frames = framesOfFlv(clip);
  const page = await browser.newPage();
  await page.goto(url);
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve('hls.js/dist/hls.min.js') });
  let publisher = publish(packager, frames, 'first', { mediaSequence: 1000, discontinuitySequence: 100 });
  await page.evaluate(() => {
    window.errors = [];
    window.hls = new Hls();
    hls.on(Hls.Events.ERROR, (_event, { details, fatal }) => errors.push({ details, fatal }));
    hls.on(Hls.Events.FRAG_CHANGED, (_event, { frag }) => Object.assign(window, { init: frag.initSegment.relurl }));
    hls.attachMedia(document.querySelector('video'));
    hls.loadSource('/show.m3u8');
  });
  const look = () =>
    page.evaluate(() => ({
      init: window.init,
      pictures: hls.media.getVideoPlaybackQuality().totalVideoFrames,
      errors,
    }));
  async function watch(publishId) {
    await waitFor(`the player to reach ${publishId}`, async () => (await look()).init?.startsWith(publishId));
    const { pictures } = await look();
    await waitFor(`pictures of ${publishId}`, async () => (await look()).pictures > pictures + 50);
  }

  await watch('first');
  expect(await page.evaluate(() => hls.targetLatency)).toBeLessThan(2.5);
  expect(requests).toContainEqual(expect.stringContaining('_HLS_part='));
  expect(requests).toContainEqual(expect.stringMatching(/first\.\d+\.\d\.m4s\?token=t/));

  // The hardest moment: the open segment has its number but no part yet.
  await waitFor('a segment to begin', () => /HINT.*\.0\.m4s/.test(packager.mediaPlaylist()));
  publisher = publish(packager, frames, 'continued', publisher.kill());
  await watch('continued');
  publisher.kill();
  publish(packager, frames, 'jumped', { mediaSequence: 9000, discontinuitySequence: 900 });
  await watch('jumped');
  expect((await look()).errors.filter(({ fatal, details }) => fatal || /pars|append/i.test(details))).toEqual([]);
});
