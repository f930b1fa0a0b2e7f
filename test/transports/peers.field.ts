import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeClip, playWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { startProcess } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';
import { packetsOf, startEveryTransport } from './server.fixture.ts';

test.each(['rtmp', 'rtmps', 'rtmpt', 'rtmpts'])(
  'ffmpeg publishes, and it and rtmpdump play, over %s',
  async (scheme) => {
    const protocols = [];
    const note = ({ protocol }) => void protocols.push(protocol);
    const { url, viewerCount } = await startEveryTransport({ hooks: { onPublish: note, onPlay: note } });
    const clip = await makeClip({ seconds: 3 });
    const folder = temporaryFolder();
    const [byFfmpeg, byRtmpdump] = [join(folder, 'ffmpeg.flv'), join(folder, 'rtmpdump.flv')];
    const show = url(scheme, 'live/show');
    const viewers = [playWithFfmpeg(show, byFfmpeg), startProcess('rtmpdump', ['-v', '-r', show, '-o', byRtmpdump])];
    await waitFor('both viewers', () => viewerCount() === 2);

    // In a tunnel ffmpeg sends in batches, and never sends an unfinished last one.
    const output = ['-c', 'copy', '-rtmp_flush_interval', '1', '-f', 'flv', show];
    const publisher = startProcess('ffmpeg', ['-nostdin', '-i', clip, ...output]);
    expect((await publisher.exited).code, publisher.output()).toBe(0);
    await Promise.all(viewers.map((viewer) => viewer.exited));

    expect(protocols).toEqual([scheme, scheme, scheme]);
    expect(packetsOf(byFfmpeg)).toEqual(packetsOf(clip));
    expect(packetsOf(byRtmpdump)).toEqual(packetsOf(clip));
  },
);
