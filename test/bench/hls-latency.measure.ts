import { join } from 'node:path';
import { expect, test } from 'vitest';
import { publishPaced } from '../hls/paced.fixture.ts';
import { playInBrowser } from '../hls/player.fixture.ts';
import { framesOfFlv } from '../hls/sources.fixture.ts';
import { launchBrowser } from '../kit/browser.ts';
import { startCluster } from '../kit/cluster.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { runOrThrow } from '../kit/process.ts';

const FPS = 30;
const BITS = 12;
const VIEWERS = 5;
const WATCH_SECONDS = 5;
const TARGET_MS = 2500;

/** Each picture shows its number in binary, as black and white bars. */
async function makeCountingClip() {
  const file = join(temporaryFolder(), 'counting.flv');
  const bars = `color=size=${BITS}x2:rate=${FPS},format=gray,geq='255*mod(floor(N/pow(2,X)),2)',scale=384:216:flags=neighbor`;
  const args = [
    `-nostdin -v error -f lavfi -i ${bars} -f lavfi -i sine=sample_rate=48000 -t 120`,
    `-c:v libx264 -preset veryfast -tune zerolatency -pix_fmt yuv420p -g ${FPS} -sc_threshold 0 -c:a aac`,
  ];
  await runOrThrow('ffmpeg', [...args.join(' ').split(' '), file]);
  return file;
}

/** Runs in the page: notes the number of every picture that is shown, and when. */
function readPictures(bits) {
  const video = hls.media;
  const context = new OffscreenCanvas(bits * 8, 8).getContext('2d', { willReadFrequently: true });
  window.shown = [];
  video.requestVideoFrameCallback(function read() {
    const atMs = Date.now();
    context.drawImage(video, 0, 0, bits * 8, 8);
    const { data } = context.getImageData(0, 4, bits * 8, 1);
    let number = 0;
    for (let bit = 0; bit < bits; bit++) if (data[(bit * 8 + 4) * 4] > 128) number += 2 ** bit;
    shown.push({ number, atMs });
    video.requestVideoFrameCallback(read);
  });
}

test('hls.js plays within 2.5 s of live at a 1 s GOP, through an origin and an edge', {
  timeout: 180_000,
}, async () => {
  const [clip, cluster, browser] = await Promise.all([makeCountingClip(), startCluster(), launchBrowser()]);
  const startedAtMs = await publishPaced(cluster.origins[0].url('live/clock'), framesOfFlv(clip));

  // A player keeps the delay that it starts with, which depends on the moment, so several join one after another.
  const delaysMs = [];
  for (let viewer = 1; viewer <= VIEWERS; viewer++) {
    const player = await playInBrowser(browser, cluster.edges, 'live/clock');
    await player.page.evaluate(readPictures, BITS);
    const { failures } = await player.watch(WATCH_SECONDS);
    const shown = await player.page.evaluate(() => window.shown);
    await player.page.close();
    expect(failures).toEqual([]);
    expect(new Set(shown.map(({ number }) => number)).size).toBeGreaterThan(FPS);
    delaysMs.push(...shown.map(({ number, atMs }) => Math.round(atMs - startedAtMs - (number * 1000) / FPS)));
  }

  delaysMs.sort((a, b) => a - b);
  const [least, median, most] = [delaysMs[0], delaysMs[delaysMs.length >> 1], delaysMs.at(-1)];
  console.log(
    `hls.js behind live, over ${delaysMs.length} pictures of ${VIEWERS} viewers: median ${median} ms, least ${least} ms, most ${most} ms`,
  );
  expect(least).toBeGreaterThan(0);
  expect(most).toBeLessThanOrEqual(TARGET_MS);
});
