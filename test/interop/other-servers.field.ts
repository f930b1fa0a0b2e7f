import { createWriteStream, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { finished, pipeline } from 'node:stream/promises';
import { FlvReader } from '@headwater/media';
import { connect, createServer, toFlv } from '@headwater/server';
import { describe, expect, test } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { frameHashes, makeClip } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { startNginx } from '../kit/nginx.ts';
import { startNodeMediaServer } from '../kit/node-media-server.ts';
import { waitFor } from '../kit/wait.ts';

async function open(url) {
  const client = await connect(url);
  defer(() => client.close());
  return client;
}

async function hashesOf(frames) {
  const file = join(temporaryFolder(), 'received.flv');
  await pipeline(frames, toFlv, createWriteStream(file));
  return frameHashes(file);
}

describe.each([
  ['nginx-rtmp', startNginx],
  ['Node-Media-Server', startNodeMediaServer],
])('%s', (_, start) => {
  /** Sends the clip, and expects `stream` to give what decodes to the same. */
  async function expectToPass(send, stream) {
    const clip = await makeClip({ seconds: 2 });
    const tags = new FlvReader().push(readFileSync(clip));
    const frames = [];
    stream.on('data', (frame) => frames.push(frame));
    const last = (kind) => tags.findLast((tag) => tag.kind === kind && tag.data[1] === 1).data;
    for (const tag of tags) send(tag);
    await waitFor('the last frames', () =>
      ['audio', 'video'].every((kind) => frames.some(({ data }) => data.equals(last(kind)))),
    );
    expect(frames.map((frame) => frame.header)).toContain('metadata');
    expect(await hashesOf(frames)).toEqual(await frameHashes(clip));
  }

  test('our client publishes to it and plays from it, and so do a push and a pull', async () => {
    const { url } = await start();
    const [sender, player] = [await open(`${url}/live/a`), await open(`${url}/live`)];
    const publication = await sender.publish();
    await expectToPass((tag) => publication.write(tag), await player.play('a'));
    await finished(publication.end());

    const server = createServer();
    defer(() => server.close());
    await server.push('live/out', `${url}/live/b`);
    await server.pull(`${url}/live/b`, 'live/back');
    const publisher = await server.publish('live/out');
    await expectToPass((tag) => publisher.send(tag), await server.play('live/back'));
  });
});

test('nginx-rtmp: a recording plays to its end, a ping is answered, and a refusal has its code', async () => {
  const clip = await makeClip({ seconds: 2 });
  const { url } = await startNginx({
    applications: `application vod { play ${dirname(clip)}; } application live { live on; }`,
  });
  const client = await open(`${url}/vod`);
  expect(await client.ping()).toBeGreaterThan(0);
  expect(await hashesOf(await client.play(basename(clip)))).toEqual(await frameHashes(clip));

  await (await open(`${url}/live/taken`)).publish();
  await expect((await open(`${url}/live/taken`)).publish()).rejects.toMatchObject({
    code: 'NetStream.Publish.BadName',
  });
});
