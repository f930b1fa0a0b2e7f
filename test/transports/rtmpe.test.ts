import { expect, test } from 'vitest';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { waitFor } from '../kit/wait.ts';
import { packetsOf, startEveryTransport } from './server.fixture.ts';

/** Debian's ffmpeg and rtmpdump cannot speak RTMPE, but the FFmpeg inside node-av can. */
async function playWithLibavformat(url: string): Promise<string[]> {
  Promise.withResolvers ??= () => {
    const settlers = {};
    const promise = new Promise((resolve, reject) => Object.assign(settlers, { resolve, reject }));
    return { promise, ...settlers };
  };
  const { Demuxer } = await import('node-av');
  const input = await Demuxer.open(url);
  const pictures = [];
  for await (const packet of input.packets(input.video().index))
    if (packet) pictures.push(packet.data.toString('base64'));
  await input.close();
  return pictures;
}

test.each(['rtmpe', 'rtmpte'])('FFmpeg plays over %s', async (scheme) => {
  const protocols = [];
  const hooks = { onPlay: ({ protocol }) => void protocols.push(protocol) };
  const { url, viewerCount } = await startEveryTransport({ hooks });
  const clip = await makeClip({ seconds: 3 });
  const publish = async () => {
    await waitFor('the viewer', () => viewerCount() === 1);
    publishWithFfmpeg(clip, url('rtmp', 'live/show'), { realTime: false });
  };
  const [pictures] = await Promise.all([playWithLibavformat(url(scheme, 'live/show')), publish()]);
  const withoutTagHeader = (body) => Buffer.from(body, 'base64').toString('base64', 5);
  expect(protocols).toEqual([scheme]);
  expect(pictures).toEqual(packetsOf(clip).video.map(withoutTagHeader));
});
