import { rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { followEvents } from '../kit/events.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { startServe } from '../kit/headwater.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { startProcess } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';
import {
  areFinished,
  download,
  filesUnder,
  pictureNumbers,
  recordingsOf,
  totalMs,
  waitForRecordings,
} from './files.fixture.ts';

/** A tmpfs of 2 MiB in a mount namespace of its own, so that it needs no root and goes when its process does. */
async function smallDisk(skip) {
  const folder = temporaryFolder();
  const script = 'mount -t tmpfs -o size=2m tmpfs "$0" && echo mounted && exec sleep 300';
  const holder = startProcess('unshare', ['--map-root-user', '--mount', 'sh', '-c', script, folder]);
  await waitFor('a tmpfs', () => holder.stdout().includes('mounted') || !holder.isRunning());
  if (!holder.isRunning()) skip(`this test needs the right to make user namespaces: ${holder.output()}`);
  return `/proc/${holder.pid}/root${folder}`;
}

test('recording starts and stops while live, keeps odd paths apart, and expires after a restart', async () => {
  const node = await startServe();
  const { api, variables } = node;
  const paths = ['live/show', 'live/Show', 'live/..\\..\\up', `live/${'é'.repeat(250)}`, 'kept/show'];
  await Promise.all(paths.map((path) => publishNumbered(node.url(path))));
  const viewer = await playNumbered(node.url('live/show'));
  await viewer.waitForFrame(40);
  expect(await node.metric('headwater_recordings')).toBe(0);
  for (const app of ['live', 'kept']) await api.put(`/v1/apps/${app}`, { recording: { enabled: true } });
  for (const path of paths) await waitForRecordings(api, path, 'a fragment', (items) => totalMs(items) > 0);
  expect((await api.get('/v1/streams/live/Show')).viewers).toBe(0);
  await api.put('/v1/apps/live', { recording: { enabled: false } });

  const [{ id, startedAt }] = await waitForRecordings(api, 'live/show', 'the end', areFinished);
  const numbers = pictureNumbers((await download(api, id)).bytes);
  expect(numbers[0] % 30).toBe(0);
  expect(numbers).toEqual(numbers.map((_, index) => numbers[0] + index));
  expect(Date.now() - Date.parse(startedAt)).toBeGreaterThan(900);
  expect(viewer.flaws()).toEqual([]);
  expect((await api.request('PATCH', '/v1/apps/live', { body: { recording: { rotateSeconds: 5 } } })).status).toBe(400);

  node.signal('SIGINT');
  await node.exited;
  const recorded = () => filesUnder(variables.DATA_DIR).filter((file) => /\.(mp4|part)$/.test(file));
  const layout = /\/recordings\/v1\/[a-z\d-]{34,93}\/\d{8}T\d{9}Z-[\da-f]{12}\.\d+ms\.mp4$/;
  expect(recorded()).toEqual(paths.map(() => expect.stringMatching(layout)));
  expect(new Set(recorded().map((file) => basename(join(file, '..')))).size).toBe(paths.length);

  const restarted = await startServe({ DATA_DIR: variables.DATA_DIR });
  for (const path of paths) await waitForRecordings(restarted.api, path, 'the old file', areFinished);
  await restarted.api.put('/v1/apps/live', { recording: { enabled: false, retainSeconds: 1 } });
  await waitFor('the files to expire', async () => (await restarted.api.get('/v1/recordings')).items.length === 1);
  expect(recorded()).toEqual([expect.stringContaining('kept-show')]);
});

test('recording does not keep an on-demand source alive', async () => {
  const node = await startServe({ LINGER_MS: 100 });
  await node.api.put('/v1/apps/cams', { recording: { enabled: true } });
  await publishNumbered(node.url('live/camera'));
  await node.api.post('/v1/sources', { path: 'cams/door', url: node.url('live/camera'), onDemand: true });
  const viewer = await playNumbered(node.url('cams/door'));
  await waitForRecordings(node.api, 'cams/door', 'a file', ([{ state }]) => state === 'recording');
  viewer.close();
  await waitForRecordings(node.api, 'cams/door', 'the source to stop', areFinished);
  expect((await node.api.get('/v1/streams')).items.map(({ path }) => path)).not.toContain('cams/door');
});

test.for([
  { minFreeBytes: 0, reason: /ENOSPC/ },
  { minFreeBytes: 50_000, reason: /recording\.minFreeBytes/ },
])('a full disk is reported ($reason), spares the stream, and recovers', async ({ minFreeBytes, reason }, { skip }) => {
  const disk = await smallDisk(skip);
  writeFileSync(join(disk, 'ballast'), Buffer.alloc(2 * 2 ** 20 - 150_000));
  const node = await startServe({ RECORDING_DIR: disk, RECORDING_MIN_FREE_BYTES: minFreeBytes });
  const { api } = node;
  const events = await followEvents(api, '?types=recording');
  await api.put('/v1/apps/live', { recording: { enabled: true } });
  const viewer = await playNumbered(node.url('live/show'));
  await publishNumbered(node.url('live/show'));

  expect((await events.waitForEvent('recording.failed')).reason).toMatch(reason);
  expect((await api.get('/v1/recordings')).failures).toMatchObject([{ path: 'live/show', node: node.id }]);
  expect(await node.metric('headwater_recordings', 'failing')).toBe(1);
  const [cut] = await recordingsOf(api, 'live/show');
  const onDisk = filesUnder(disk).find((file) => file.includes(cut.id));
  expect(statSync(onDisk).size).toBe(cut.bytes);
  expect(pictureNumbers((await download(api, cut.id)).bytes)).toHaveLength((cut.durationMs / 1000) * 30);
  // Long enough for another attempt to fail.
  await viewer.waitForFrame(viewer.pictures().length + 35);

  rmSync(join(disk, 'ballast'));
  await events.waitForEvent('recording.recovered');
  const [, next] = await recordingsOf(api, 'live/show');
  expect(pictureNumbers((await download(api, next.id)).bytes)[0] % 30).toBe(0);
  expect((await api.get('/v1/recordings')).failures).toEqual([]);
  expect(node.output().match(/recording failed/g)).toHaveLength(1);
  expect(await node.metric('headwater_recording_failures_total')).toBe(1);
  expect(viewer.flaws()).toEqual([]);
});
