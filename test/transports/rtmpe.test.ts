import { createServer as createListener } from 'node:net';
import { createServer, RtmpeAcceptor } from '@headwater/server';
import { expect, test } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { listen } from '../kit/listen.ts';
import { loadNodeAv } from '../kit/node-av.js';
import { waitFor } from '../kit/wait.ts';
import { packetsOf, peerOf, startEveryTransport } from './server.fixture.ts';

/** Debian's ffmpeg and rtmpdump cannot speak RTMPE, but the FFmpeg inside node-av can. */
async function playWithLibavformat(url: string): Promise<string[]> {
  const { Demuxer } = await loadNodeAv();
  const input = await Demuxer.open(url);
  const pictures = [];
  for await (const packet of input.packets(input.video().index)) {
    if (packet) pictures.push(packet.data.toString('base64'));
  }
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

test('a plain publisher that has passed the RTMPE acceptor is still read directly, not by events', async () => {
  const server = createServer();
  defer(() => server.close());
  let eventBytes = 0;
  const rtmpe = new RtmpeAcceptor({
    accept(socket, peer) {
      server.accept(socket, peer);
      socket.on('data', (bytes) => (eventBytes += bytes.length));
    },
  });
  const port = await listen(createListener((socket) => rtmpe.accept(socket, peerOf(socket))));
  publishWithFfmpeg(await makeClip({ seconds: 3 }), `rtmp://127.0.0.1:${port}/live/show`, { loop: true });
  await waitFor('most bytes to come by direct reads', () => server.publisherOf('live/show').bytes > 2 * eventBytes);
  expect(eventBytes).toBeGreaterThan(3072);
});
