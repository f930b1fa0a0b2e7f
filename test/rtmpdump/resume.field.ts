import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encodeFlvHeader, encodeFlvTags } from '@headwater/media';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../kit/folders.ts';
import { waitFor } from '../kit/wait.ts';
import { tagsOf } from '../transports/server.fixture.ts';
import { dump, rows, startDump } from './programs.fixture.ts';
import { plays, recording, seek, startScriptedServer } from './scripted-server.fixture.ts';

const tags = recording();
const flv = (tags, video = true) => Buffer.concat([encodeFlvHeader({ audio: true, video }), encodeFlvTags(tags)]);
const partial = flv(tags.slice(0, 130));

async function resume(bytes, script, args = [], program = 'ours') {
  const file = join(temporaryFolder(), 'partial.flv');
  writeFileSync(file, bytes);
  const { url, heard } = await startScriptedServer(script);
  const { code, saved, output } = await dump(program, ['-r', `${url}/vod/show`, '-e', ...args], { file });
  return { result: { code, play: heard.find((line) => line.startsWith('play')), saved: rows(saved) }, output };
}

const whole = (startMs, bytes = flv(tags)) => ({
  code: 0,
  play: `play 3 [null,"show",${startMs}]`,
  saved: rows(bytes),
});

test.each([
  [[], 2000],
  [['-k', '1'], 1000],
])('with %j both programs ask for %i ms and finish the file', async (args, startMs) => {
  const runs = await Promise.all(['real', 'ours'].map((program) => resume(partial, plays(tags), args, program)));
  expect(runs.map(({ result }) => result)).toEqual([whole(startMs), whole(startMs)]);
});

test.each([
  ['cut inside a tag', partial.subarray(0, -77), 2000],
  ['followed by zeros', Buffer.concat([partial, Buffer.alloc(100_000)]), 2000],
  ['cut before its second keyframe', partial.subarray(0, 3000), 0],
  ['that is empty', Buffer.alloc(0), 0],
])('a file %s is finished', async (_, bytes, startMs) => {
  expect((await resume(bytes, plays(tags))).result).toEqual(whole(startMs));
});

test('a server that keeps absolute times resumes too', async () => {
  expect((await resume(partial, plays(tags, { absolute: true }))).result).toEqual(whole(2000));
});

test('Enhanced RTMP resumes, and keeps its shortest tags', async () => {
  const sequenceEnd = { kind: 'video', timestampMs: 4010, data: Buffer.from('9268766331', 'hex') };
  const hevc = [...recording({ enhanced: true }), sequenceEnd];
  expect((await resume(flv(hevc.slice(0, 130)), plays(hevc))).result).toEqual(whole(2000, flv(hevc)));
});

test('audio alone resumes at its last frame', async () => {
  const audio = tags.filter(({ kind }, index) => index < 3 || kind === 'audio').toSpliced(1, 1, tags[2]);
  expect((await resume(flv(audio.slice(0, 14), false), plays(audio))).result).toEqual(whole(410, flv(audio, false)));
});

test.each([
  ['other metadata', partial, plays(recording({ durationSeconds: 5 })), 'metadata'],
  ['other frames', partial, plays(recording({ frameBytes: 9 })), 'try --skip 1'],
  ['no stream', partial, { play: (client) => client.status('NetStream.Play.StreamNotFound') }, 'StreamNotFound'],
  ['a file of another kind', Buffer.from('my thesis, the only copy'), plays(tags), 'not an FLV file'],
])('a resume that meets %s fails, and leaves the file as it was', async (_, bytes, script, reason) => {
  const torn = bytes.subarray(0, -5);
  const { result, output } = await resume(torn, script);
  expect(result).toMatchObject({ code: 1, saved: rows(torn) });
  expect(output).toContain(reason);
});

test('Ctrl-C leaves a valid file, which then resumes', async () => {
  const { url } = await startScriptedServer({ play: (client) => client.start(tags.slice(0, 130)) });
  const run = startDump('ours', ['-r', `${url}/vod/show`]);
  await waitFor('the first part', () => statSync(run.file).size === partial.length);
  run.signal('SIGINT');
  const { code, saved } = await run.finished;
  expect([code, tagsOf(run.file)]).toEqual([2, tags.slice(0, 130)]);
  expect((await resume(saved, plays(tags))).result).toEqual(whole(2000));
});

test.each([false, true])('a stalled stream is played again with no gap or repeat (absolute: %s)', async (absolute) => {
  const { url } = await startScriptedServer({
    play(client, [, , startMs]) {
      client.start(startMs ? seek(tags, startMs, { absolute }) : tags.slice(0, 61));
      if (startMs) client.status('NetStream.Play.Stop');
    },
    pause: (client, [, paused]) => paused && client.status('NetStream.Pause.Notify'),
  });
  const { code, file } = await dump('ours', ['-r', `${url}/vod/show`, '-m', '0.5']);
  expect([code, tagsOf(file)]).toEqual([0, tags]);
});

test('a stream that is played again and stays silent is incomplete', async () => {
  const play = (client, [, , startMs]) => client.start(startMs ? [] : tags.slice(1, 61));
  const pause = (client, [, paused]) => paused && client.status('NetStream.Pause.Notify');
  const { url } = await startScriptedServer({ play, pause });
  const { code, file } = await dump('ours', ['-r', `${url}/vod/show`, '-m', '0.5']);
  expect([code, tagsOf(file)]).toEqual([2, tags.slice(1, 61)]);
});
