import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startCluster } from '../kit/cluster.ts';
import { followEvents } from '../kit/events.ts';
import { frameHashes, makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { API_TOKEN, COMMAND } from '../kit/headwater.ts';
import { publishNumbered } from '../kit/numbered.ts';
import { run, runOrThrow } from '../kit/process.ts';
import {
  areFinished,
  download,
  filesUnder,
  pictureNumbers,
  recordingsOf,
  totalMs,
  waitForRecordings,
} from './files.fixture.ts';

/** Sound decodes differently at the start of a file, so its packets are compared. */
async function soundPacketsOf(file) {
  const args = ['-v', 'error', '-i', file, '-map', '0:a', '-c', 'copy', '-f', 'framemd5', '-'];
  return (await runOrThrow('ffmpeg', args)).match(/(?<=^0,(?:[^,]*,){4} )\w{32}/gm);
}

test('files hold every frame, rotate, and are listed, downloaded and deleted through the API', async () => {
  const [cluster, clip] = await Promise.all([startCluster({ origins: 2, edges: 0 }), makeClip({ seconds: 5 })]);
  const { api, origins } = cluster;
  const events = await followEvents(api, '?types=recording');
  await api.put('/v1/apps/live', { recording: { enabled: true, rotateSeconds: 2 } });
  publishWithFfmpeg(clip, origins[0].url('live/a'));
  publishWithFfmpeg(clip, origins[1].url('live/b'), { realTime: false });
  publishWithFfmpeg(clip, origins[1].url('other/c'), { realTime: false });

  const source = await frameHashes(clip);
  for (const path of ['live/a', 'live/b']) {
    const items = await waitForRecordings(api, path, 'three files', (all) => all.length === 3 && areFinished(all));
    expect(items.map(({ durationMs }) => Math.round(durationMs / 1000))).toEqual([2, 2, 1]);
    const files = await Promise.all(items.map(({ id }) => download(api, id)));
    expect((await frameHashes(files[1].file)).video).toEqual(source.video.slice(60, 120));
    if (path === 'live/b') continue;
    const hashes = await Promise.all(files.map(({ file }) => frameHashes(file)));
    expect(hashes.flatMap(({ video }) => video)).toEqual(source.video);
    expect(hashes[0].audio.length).toBeGreaterThan(80);
    expect(hashes[0].audio).toEqual(source.audio.slice(0, hashes[0].audio.length));
    expect((await Promise.all(files.map(({ file }) => soundPacketsOf(file)))).flat()).toEqual(
      await soundPacketsOf(clip),
    );
  }

  const first = await api.get('/v1/recordings?limit=4');
  const second = await api.get(`/v1/recordings?limit=4&cursor=${first.nextCursor}`);
  expect(second).toMatchObject({ nextCursor: null, unreachable: [], failures: [] });
  const all = [...first.items, ...second.items];
  expect(all.map(({ id }) => id)).toEqual([...new Set(all.map(({ id }) => id))].sort().reverse());
  expect(all.map(({ node }) => node).sort()).toEqual(origins.flatMap(({ id }) => [id, id, id]).sort());
  await events.waitForEvent('recording.finished');

  const [{ id, bytes: size, node }] = all;
  const whole = await download(api, id);
  expect(whole.bytes).toHaveLength(size);
  for (const [range, start, end] of [
    ['10-19', 10, 20],
    ['100-', 100, size],
    ['-7', size - 7, size],
  ]) {
    const part = await download(api, id, { range: `bytes=${range}` });
    expect([part.status, part.headers.get('content-range')]).toEqual([206, `bytes ${start}-${end - 1}/${size}`]);
    expect(part.bytes.equals(whole.bytes.subarray(start, end))).toBe(true);
  }
  expect((await download(api, id, { range: `bytes=${size}-` })).status).toBe(416);
  expect((await download(api, id, { authorization: '' })).status).toBe(401);
  const direct = origins.find((origin) => origin.id === node).httpUrl(`.recordings/${id}`);
  for (const ticket of ['', `${Date.now() + 9000}.${'a'.repeat(43)}`]) {
    expect((await fetch(direct, { headers: { authorization: `Bearer ${ticket}` } })).status).toBe(403);
  }

  const env = { HEADWATER_API_URL: api.baseUrl(), HEADWATER_API_TOKEN: API_TOKEN };
  const ctl = (...args) => run(process.execPath, [COMMAND, 'ctl', 'recordings', ...args], { env });
  const saved = join(temporaryFolder(), 'saved.mp4');
  const [listed] = await Promise.all([ctl(), ctl('download', id, saved)]);
  expect(listed.stdout).toContain(id);
  expect(readFileSync(saved).equals(whole.bytes)).toBe(true);
  expect((await ctl('remove', id)).code).toBe(0);
  expect((await download(api, id)).status).toBe(404);
  expect(origins.flatMap(({ variables }) => filesUnder(variables.DATA_DIR)).join()).not.toContain(id);

  origins[1].signal('SIGSTOP');
  expect((await api.get('/v1/recordings')).unreachable).toEqual([origins[1].id]);
});

test('after kill -9 the next origin carries on with no gap, and the file that was cut off plays', async () => {
  const [cluster, clip] = await Promise.all([startCluster({ edges: 1 }), makeClip({ seconds: 20 })]);
  const { api, edges, origins } = cluster;
  const [victim] = origins;
  await api.put('/v1/apps/live', { recording: { enabled: true } });
  const publisher = await publishNumbered(edges[0].url('live/numbered'));
  publishWithFfmpeg(clip, victim.url('live/real'));
  const heir = await cluster.add('origin');
  await waitForRecordings(api, 'live/real', 'two seconds', (items) => totalMs(items) >= 1900);
  const [growing] = await waitForRecordings(api, 'live/numbered', 'five seconds', (items) => totalMs(items) >= 4900);
  expect(growing.state).toBe('recording');
  expect(pictureNumbers((await download(api, growing.id)).bytes).length).toBeGreaterThanOrEqual(147);
  expect((await api.request('DELETE', `/v1/recordings/${growing.id}`)).status).toBe(409);
  await victim.kill();

  const unfinished = filesUnder(victim.variables.DATA_DIR).find((file) => /live-real.*\.part$/.test(file));
  const [source, left] = await Promise.all([frameHashes(clip), frameHashes(unfinished)]);
  expect(left.video.length).toBeGreaterThanOrEqual(60);
  expect(left.video).toEqual(source.video.slice(0, left.video.length));
  // What a power cut could leave: the start of one more fragment.
  const whole = readFileSync(unfinished);
  appendFileSync(unfinished, whole.subarray(whole.indexOf('moof') - 4).subarray(0, 60));

  await cluster.add('origin', { DATA_DIR: victim.variables.DATA_DIR });
  const [repaired] = await waitForRecordings(api, 'live/real', 'the repaired file', areFinished);
  const { bytes, file } = await download(api, repaired.id);
  const firstFragment = whole.indexOf('moof') - 4;
  expect(bytes.subarray(firstFragment).equals(whole.subarray(firstFragment))).toBe(true);
  expect(bytes.subarray(0, firstFragment).includes('stss')).toBe(true);
  expect((await frameHashes(file)).video).toEqual(left.video);
  expect(repaired.durationMs / 1000).toBeCloseTo(left.video.length / 30, 0);

  await waitForRecordings(api, 'live/numbered', "the heir's file", (items) => items[1]?.node === heir.id);
  publisher.close();
  await waitForRecordings(api, 'live/numbered', 'the end', areFinished);
  const files = await Promise.all((await recordingsOf(api, 'live/numbered')).map(({ id }) => download(api, id)));
  const [before, after] = files.map(({ bytes }) => pictureNumbers(bytes));
  expect(before).toEqual(before.map((_, index) => index));
  expect(after).toEqual(after.map((_, index) => after[0] + index));
  const repeated = before.length - after[0];
  expect(repeated).toBeGreaterThanOrEqual(0);
  expect(repeated).toBeLessThanOrEqual(60);
});
