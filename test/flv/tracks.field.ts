import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { FlvReader, type FlvTag } from '@headwater/media';
import { encodeFrames } from '@headwater/rtmp';
import { expect, test } from 'vitest';
import { openConsole, waitForPlayback } from '../console/console.fixture.ts';
import { launchBrowser } from '../kit/browser.ts';
import { defer } from '../kit/cleanup.ts';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { type Member, startServe } from '../kit/headwater.ts';
import { run, runOrThrow } from '../kit/process.ts';
import { openRtmp } from '../kit/rtmp-peer.ts';
import { waitFor } from '../kit/wait.ts';

const KINDS = ['audio', 'video'] as const;
const isFrame = ({ kind, data }: FlvTag) => kind !== 'data' && data[1] === 1;

/** A clip's tags, with its metadata and both headers first, but with no frame of one kind for a while. */
async function withLateTrack(late: string, lateSeconds: number, seconds: number): Promise<FlvTag[]> {
  const tags = [...new FlvReader().push(readFileSync(await makeClip({ seconds, size: '64x36' })))];
  return tags.filter((tag) => !(tag.kind === late && isFrame(tag) && tag.timestampMs < 1000 * lateSeconds));
}

async function publish(url: string, tags: FlvTag[], speed = 1): Promise<void> {
  const peer = await openRtmp('publish', url);
  const startMs = performance.now();
  const timer = setInterval(() => {
    const count = tags.findIndex(({ timestampMs }) => timestampMs > speed * (performance.now() - startMs));
    const due = tags.splice(0, count < 0 ? tags.length : count);
    peer.socket.write(encodeFrames(due, peer.streamId, peer.rtmp.chunkSize));
    if (tags.length > 0) return;
    clearInterval(timer);
    peer.rtmp.deleteStream(peer.streamId);
    peer.socket.end();
  }, 20);
  defer(() => clearInterval(timer));
}

function waitForViewers(node: Member, path: string, count: number) {
  return waitFor('the viewers', async () => (await node.api.get(`/v1/sessions?path=${path}`)).items.length === count);
}

test.each(KINDS)('ffmpeg decodes %s that is 2 s late, and a minute late if it is promised', async (late) => {
  const node = await startServe({ GRACE_MS: 100 });
  const promise = late === 'audio' ? '?hasAudio=true' : '?hasVideo=true';
  for (const [lateSeconds, query, isAnnounced] of [
    [2, '', true],
    [2, '', false],
    [60, promise, true],
    [60, promise, false],
  ] as const) {
    const path = `live/${lateSeconds}-${isAnnounced}`;
    let tags = await withLateTrack(late, lateSeconds, lateSeconds + 2);
    const frames = tags.filter((tag) => tag.kind === late && isFrame(tag));
    if (!isAnnounced) {
      const header = { ...tags.find(({ kind }) => kind === late), timestampMs: frames[0].timestampMs };
      tags = tags.filter((tag) => tag.kind !== 'data' && (tag.kind !== late || isFrame(tag)));
      tags.splice(tags.indexOf(frames[0]), 0, header);
    }
    const url = node.httpUrl(`${path}.flv${query}`);
    const decode = `-v error -i ${url} -map 0:${late[0]} -vsync passthrough -f framemd5 -`;
    const player = run('ffmpeg', decode.split(' '));
    await waitForViewers(node, path, 1);
    await publish(node.url(path), tags, 2 * lateSeconds);
    const { stdout, output } = await player;
    expect(stdout.match(/^0,/gm)?.length, `${path}: ${output.slice(0, 500)}`).toBe(frames.length);
  }
});

test('mpegts.js plays a track that is 2 s late, and a later one when the page connects again on its error', async () => {
  const [node, browser] = await Promise.all([startServe(), launchBrowser()]);
  const page = await browser.newPage();
  await page.goto(node.httpUrl(''));
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve('mpegts.js/dist/mpegts.js') });
  const shows = KINDS.flatMap((late) => [2, 5].map((seconds) => ({ late, seconds, path: `${late}/${seconds}` })));
  const clips = [];
  for (const { late, seconds } of shows) clips.push(await withLateTrack(late, seconds, 30));
  const urls = shows.map(({ path }) => node.httpUrl(`${path}.flv`)).flatMap((url) => [url, url.replace('http', 'ws')]);
  await page.evaluate((urls) => {
    function play(video, url) {
      const player = mpegts.createPlayer({ type: 'flv', isLive: true, url });
      let hasFailed = false;
      player.on(mpegts.Events.ERROR, () => {
        if (hasFailed) return;
        hasFailed = true;
        video.errors++;
        setTimeout(() => {
          player.destroy();
          play(video, url);
        });
      });
      player.attachMediaElement(video);
      player.load();
      player.play();
    }
    for (const url of urls) {
      play(Object.assign(document.body.appendChild(document.createElement('video')), { errors: 0 }), url);
    }
  }, urls);
  for (const { path } of shows) await waitForViewers(node, path, 2);
  await Promise.all(shows.map(({ path }, index) => publish(node.url(path), clips[index])));

  const havePlayedBoth = () =>
    page.$$eval('video', (videos) =>
      videos.every(
        (video) => video.getVideoPlaybackQuality().totalVideoFrames > 45 && video.webkitAudioDecodedByteCount,
      ),
    );
  await waitFor('picture and sound in every player', havePlayedBoth, 25_000);
  expect(await page.$$eval('video', (videos) => videos.map(({ errors }) => errors))).toEqual([0, 0, 1, 1, 0, 0, 1, 1]);
});

test("the console warns of a camera's G.711, and plays its picture as FLV", async () => {
  const [node, browser, clip] = await Promise.all([startServe(), launchBrowser(), makeClip({ seconds: 20 })]);
  const camera = join(temporaryFolder(), 'camera.flv');
  await runOrThrow('ffmpeg', ['-i', clip, ...'-c:v copy -c:a pcm_alaw -ar 8000 -ac 1'.split(' '), camera]);
  publishWithFfmpeg(camera, node.url('live/door'), { loop: true });
  const page = await openConsole(browser, node.api.baseUrl());
  await page.getByText('audio-codec').waitFor();
  await page.getByRole('link', { name: 'live/door' }).first().click();
  await page.getByRole('alert').getByText('The sound is G.711 A-law').waitFor();

  const flv = page.waitForResponse((response) => response.url().includes('live/door.flv'));
  await page.getByRole('button', { name: 'FLV', exact: true }).click();
  await flv;
  await waitForPlayback(page);
});
