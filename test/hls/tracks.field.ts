import { retime } from '@headwater/media';
import { expect, test } from 'vitest';
import { interleave } from '../../packages/hls/src/streams.fixture.ts';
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
