import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { FlvReader } from '@headwater/media';
import { AdobeAuthenticator, adobeVerifier } from '@headwater/server';
import { expect, test } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { COMMAND } from '../kit/headwater.ts';
import { run } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';
import { packetsOf, startEveryTransport, tagsOf } from '../transports/server.fixture.ts';
import { dump, startDump } from './programs.fixture.ts';
import { plays, recording, startScriptedServer } from './scripted-server.fixture.ts';

const tags = recording();
const showOf = async (script) => ['-r', `${(await startScriptedServer(script)).url}/vod/show`];

test('every transport brings the same stream from our server, after a login', async () => {
  const account = { salt: 'salt', verifier: adobeVerifier('ann', 'salt', 'p@ss') };
  const adobe = new AdobeAuthenticator({ key: 'k'.repeat(32), lookup: () => account });
  const protocols = [];
  const hooks = {
    onConnect: async (request) => void (await adobe.authenticate(request, { required: true })),
    onPlay: ({ protocol }) => void protocols.push(protocol),
  };
  const { url, ports, viewerCount, caFile } = await startEveryTransport({ hooks });
  const show = (scheme, password = 'p%40ss') => url(scheme, 'live/show').replace('//', `//ann:${password}@`);
  const schemes = Object.keys(ports).sort();
  const clip = await makeClip({ seconds: 3 });
  const runs = schemes.map((scheme) => dump('ours', ['-vr', show(scheme)], { env: { NODE_EXTRA_CA_CERTS: caFile } }));
  await waitFor('the viewers', () => viewerCount() === 6, 60_000);
  publishWithFfmpeg(clip, show('rtmp', 'p@ss'), { realTime: false });

  for (const { code, file } of await Promise.all(runs)) expect([code, packetsOf(file)]).toEqual([0, packetsOf(clip)]);
  expect(protocols.sort()).toEqual(schemes);
  expect(await dump('ours', ['-r', show('rtmps')])).toMatchObject({
    code: 3,
    output: expect.stringContaining('certificate'),
  });
  expect(await dump('ours', ['-r', show('rtmp', 'no')])).toMatchObject({
    code: 1,
    output: expect.stringContaining('password'),
  });
});

test('a pipe that is not read holds the server back, past the time limit, and loses nothing', async () => {
  const large = recording({ frameBytes: 150_000 });
  let server: import('node:net').Socket;
  const args = await showOf({
    play(client, args) {
      server = client.socket;
      plays(large).play(client, args);
    },
  });
  const child = spawn(process.execPath, [COMMAND, 'dump', '-q', '-m0.5', ...args]);
  defer(() => child.kill());
  const exited = once(child, 'exit');
  await once(child.stdout, 'readable');
  await expect(waitFor('the server to send it all', () => server.writableLength === 0, 1000)).rejects.toThrow();
  const saved = new FlvReader().push(await buffer(child.stdout));
  expect(saved.length).toBe(large.length);
  expect(saved.every(({ data }, index) => data.equals(large[index].data))).toBe(true);
  expect((await exited)[0]).toBe(0);
});

test('a full disk gives one line and the exit code of rtmpdump', async () => {
  const args = await showOf(plays(tags));
  const [real, ours] = await Promise.all(['real', 'ours'].map((program) => dump(program, args, { file: '/dev/full' })));
  expect([real.code, ours.code]).toEqual([1, 1]);
  expect(ours.output.match(/ERROR.*/g)).toEqual(['ERROR: cannot write to /dev/full: ENOSPC: no space left on device']);
});

test('a file that can grow no further ends with a whole tag', async () => {
  const file = join(temporaryFolder(), 'out.flv');
  const args = await showOf(plays(recording({ frameBytes: 5000 })));
  const { code } = await run('prlimit', ['--fsize=300000', process.execPath, COMMAND, 'dump', '-o', file, ...args]);
  expect(code).toBe(1);
  expect(tagsOf(file).length).toBeGreaterThan(30);
});

test('the header promises a track that starts late', async () => {
  const late = tags.filter(({ kind, timestampMs }) => kind !== 'audio' || timestampMs > 3000);
  const firstAudio = late.findIndex(({ kind }) => kind === 'audio');
  let viewer: { media(tags): void; status(code): void };
  const args = await showOf({
    play(client) {
      viewer = client;
      client.start(late.slice(0, firstAudio));
    },
  });
  const running = startDump('ours', args);
  await waitFor('the video', () => tagsOf(running.file).length > 10);
  viewer.media(late.slice(firstAudio));
  viewer.status('NetStream.Play.Stop');
  expect((await running.finished).saved[4]).toBe(5);
});

test('-B ends a live stream even if the server goes on', async () => {
  const args = await showOf({ play: (client) => client.start(tags.slice(1)) });
  const { code, file } = await dump('ours', ['-v', '-B', '1', ...args]);
  expect([code, tagsOf(file).at(-1).timestampMs]).toEqual([0, 1000]);
});

test.each([
  ['-q', /^$/],
  ['-R', /\r43\.\d+ kB \/ 4\.01 sec \(100\.2%\)\nDownload complete\n$/],
  ['-#', /\n#{100}\nDownload complete\n$/],
  ['-V', /^(?!.*DEBUG2).*DEBUG: sending play/s],
  ['-z', /DEBUG2: 03 00 00/],
  ['-h', /^Usage: headwater dump.*--swfVfy/s],
])('%s prints what it should', async (option, expected) => {
  const { code, output } = await dump('ours', [option, ...(await showOf(plays(tags)))]);
  expect([code, output]).toEqual([0, expect.stringMatching(expected)]);
});
