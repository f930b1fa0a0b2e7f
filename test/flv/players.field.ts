import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launchBrowser } from '../kit/browser.ts';
import { startCluster } from '../kit/cluster.ts';
import { frameHashes, makeClip, playWithFfmpeg, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { playFlv } from '../kit/flv-viewer.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { waitFor } from '../kit/wait.ts';

test('ffmpeg and mpegts.js play from an edge, over HTTP and WebSocket', async () => {
  const [cluster, browser, clip, silentClip] = await Promise.all([
    startCluster({ variables: { GRACE_MS: 300 } }),
    launchBrowser(),
    makeClip({ seconds: 3 }),
    makeClip({ seconds: 3, audio: false }),
  ]);
  const [[origin], [edge]] = [cluster.origins, cluster.edges];
  publishWithFfmpeg(clip, origin.url('live/both'), { loop: true });
  publishWithFfmpeg(silentClip, origin.url('live/silent'), { loop: true });

  async function decodeEveryFrame() {
    const [copied, saved] = ['copied.flv', 'saved.flv'].map((name) => join(temporaryFolder(), name));
    const player = playWithFfmpeg(edge.httpUrl('live/once.flv'), copied);
    const viewer = await playFlv(edge.httpUrl('live/once.flv'), 'ws-flv');
    await waitFor(
      'both viewers',
      async () => (await cluster.api.get('/v1/sessions?path=live/once')).items.length === 2,
    );
    publishWithFfmpeg(clip, edge.url('live/once'));
    expect(await viewer.ended()).toBe('1000 the stream has ended');
    await waitFor('ffmpeg to see the end', () => !player.isRunning());
    writeFileSync(saved, viewer.bytes());
    const source = await frameHashes(clip);
    expect(source.video).toHaveLength(90);
    expect(await frameHashes(copied)).toEqual(source);
    expect(await frameHashes(saved)).toEqual(source);
  }

  async function watchInBrowser() {
    const page = await browser.newPage();
    // Another origin than the edge's, as a real site is.
    await page.goto(origin.httpUrl(''));
    await page.addScriptTag({ path: createRequire(import.meta.url).resolve('mpegts.js/dist/mpegts.js') });
    const [both, silent] = [edge.httpUrl('live/both.flv'), edge.httpUrl('live/silent.flv')];
    await page.evaluate(
      (urls) => {
        window.errors = [];
        for (const url of urls) {
          const player = mpegts.createPlayer({ type: 'flv', isLive: true, url });
          player.on(mpegts.Events.ERROR, (...details) => errors.push(details));
          player.attachMediaElement(document.body.appendChild(document.createElement('video')));
          player.load();
          player.play();
        }
      },
      [both, both.replace('http', 'ws'), silent],
    );
    const look = () =>
      page.$$eval('video', (videos) =>
        videos.map((video) => ({
          playedSeconds: video.played.length > 0 ? video.currentTime - video.played.start(0) : 0,
          pictures: video.getVideoPlaybackQuality().totalVideoFrames,
          hasSound: video.webkitAudioDecodedByteCount > 0,
        })),
      );
    const isPlaying = ({ playedSeconds, pictures }) => playedSeconds > 2 && pictures > 50;
    await waitFor('every player to play', async () => (await look()).every(isPlaying), 30_000);
    expect((await look()).map(({ hasSound }) => hasSound)).toEqual([true, true, false]);
    expect(await page.evaluate(() => errors)).toEqual([]);
  }

  await Promise.all([decodeEveryFrame(), watchInBrowser()]);
});
