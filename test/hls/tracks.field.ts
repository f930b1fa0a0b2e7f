import { retime } from '@headwater/media';
import { expect, test } from 'vitest';
import { both, bytesOf, interleave, namesIn, packaged, video } from '../../packages/hls/src/streams.fixture.ts';
import { launchBrowser } from '../kit/browser.ts';
import { makeClip } from '../kit/ffmpeg.ts';
import { startServe } from '../kit/headwater.ts';
import { publishPaced } from './paced.fixture.ts';
import { playInBrowser } from './player.fixture.ts';
import { framesOfFlv } from './sources.fixture.ts';

test('hls.js plays on after a track that had sent no header is added, with the error handler that the docs give', async () => {
  const [clip, server, browser] = await Promise.all([makeClip({ seconds: 20 }), startServe(), launchBrowser()]);
  const player = await playInBrowser(browser, [server], 'live/show');
  await player.page.evaluate(() => {
    hls.on(Hls.Events.ERROR, (_event, { fatal }) => fatal && setTimeout(() => hls.loadSource(hls.url), 1000));
  });
  const isLeftOut = ({ kind, header, timestampMs }) => kind === 'audio' && !header && timestampMs < 3500;
  const late = (frame) => (frame.kind === 'audio' && frame.header ? retime(frame, 3500) : frame);
  await publishPaced(
    server.url('live/show'),
    interleave(
      framesOfFlv(clip)
        .filter((frame) => !isLeftOut(frame))
        .map(late),
    ),
  );
  const { init } = await player.until('a first segment', (now) => now.init);
  await player.until('the segments with sound', (now) => now.init !== init);
  await player.watch(1);
  expect(await player.page.evaluate(() => hls.media.webkitAudioDecodedByteCount)).toBeGreaterThan(0);
});

test('that is a limit of the browser: once it has an init section, it takes no further track in either way', async () => {
  const [videoOnly, withSound] = [video({ toMs: 1000 }), both({ toMs: 1000 })].map((frames) => {
    const muxer = packaged(frames);
    return [...bytesOf(muxer, namesIn(muxer.mediaPlaylist())[0])];
  });
  const page = await (await launchBrowser()).newPage();
  const refusals = await page.evaluate(
    async ([first, second]) => {
      const next = (target, name) => new Promise((resolve) => target.addEventListener(name, resolve, { once: true }));
      const [element, source] = [document.createElement('video'), new MediaSource()];
      element.src = URL.createObjectURL(source);
      await next(source, 'sourceopen');
      const buffer = source.addSourceBuffer('video/mp4; codecs="avc1.42c01e"');
      buffer.appendBuffer(Uint8Array.from(first));
      await Promise.all([next(buffer, 'updateend'), next(element, 'loadedmetadata')]);
      const addBuffer = async () => source.addSourceBuffer('audio/mp4; codecs="mp4a.40.2"');
      const ownBuffer = await addBuffer().catch(({ name }) => name);
      buffer.changeType('video/mp4; codecs="avc1.42c01e,mp4a.40.2"');
      buffer.appendBuffer(Uint8Array.from(second));
      await next(element, 'error');
      return { ownBuffer, sameBuffer: element.error.message };
    },
    [videoOnly, withSound],
  );
  console.log(refusals);
  expect(refusals).toEqual({ ownBuffer: 'QuotaExceededError', sameBuffer: expect.stringMatching(/audio/i) });
});
