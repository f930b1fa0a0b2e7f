import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { startNginx } from '../kit/nginx.ts';
import { runOrThrow } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';
import { packetsOf } from '../transports/server.fixture.ts';
import { dump, rows } from './programs.fixture.ts';

let nginx: Awaited<ReturnType<typeof startNginx>>;
let clip: string;

beforeAll(async () => {
  clip = await makeClip({ seconds: 3 });
  const folder = temporaryFolder();
  copyFileSync(clip, join(folder, 'plain.flv'));
  const copy = (...output) => runOrThrow('ffmpeg', ['-i', clip, '-c', 'copy', ...output], { cwd: folder });
  await Promise.all([copy('-flvflags', 'add_keyframe_index', 'indexed.flv'), copy('movie.mp4')]);
  nginx = await startNginx({
    applications: `application live { live on; play_restart on; } application vod { play ${folder}; }`,
  });
});

const both = (...args) => Promise.all(['real', 'ours'].map((program) => dump(program, args)));
const outcome = ({ code, saved }, fromByte = 0) => ({ code, saved: rows(saved.subarray(fromByte)) });

test.concurrent.each(['plain.flv', 'movie.mp4', 'missing'])(
  'the file %s is saved as rtmpdump saves it',
  async (name) => {
    const [real, ours] = await both('-r', `${nginx.url}/vod/${name}`);
    expect(outcome(ours)).toEqual(outcome(real));
    expect(ours.saved.length > 100_000).toBe(name !== 'missing');
  },
);

test.concurrent('a seek is saved as rtmpdump saves it, but for the header', async () => {
  const [real, ours] = await both('-r', `${nginx.url}/vod/indexed`, '-A', '2');
  expect(outcome(ours, 5)).toEqual(outcome(real, 5));
  expect(ours.saved.length).toBeGreaterThan(10_000);
});

test.concurrent('a live stream is saved as rtmpdump saves it', async () => {
  const runs = both('-v', '-r', `${nginx.url}/live/show`);
  await waitFor('both viewers', () => nginx.output().match(/play: name='show'/g)?.length === 2);
  publishWithFfmpeg(clip, `${nginx.url}/live/show`);
  const [real, ours] = await runs;
  expect(outcome(ours)).toEqual(outcome(real));
  expect(packetsOf(ours.file)).toEqual(packetsOf(clip));
});

test.concurrent.each(['plain.flv', 'indexed.flv', 'movie.mp4'])(
  '%s, cut off and resumed, is the whole download',
  async (name) => {
    const args = ['-r', `${nginx.url}/vod/${name}`];
    const whole = await dump('ours', args);
    const packets = packetsOf(whole.file);
    writeFileSync(whole.file, readFileSync(whole.file).subarray(0, whole.saved.length * 0.8));
    const resumed = await dump('ours', [...args, '-e'], whole);
    expect(resumed.output).toContain('Resuming download at: 2.0');
    expect([resumed.code, packetsOf(resumed.file)]).toEqual([whole.code, packets]);
    // After a seek in an MP4 file, nginx rounds some times the other way.
    if (name.endsWith('.flv')) expect(outcome(resumed)).toEqual(outcome(whole));
  },
);
