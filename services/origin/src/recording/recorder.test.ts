import { readFileSync } from 'node:fs';
import { Hub } from '@headwater/hub';
import { defaultLimits } from '@headwater/server';
import { expect, test, vi } from 'vitest';
import { defer } from '../../../../test/kit/cleanup.ts';
import { temporaryFolder } from '../../../../test/kit/folders.ts';
import { findNumbered, GOP, numberedTags } from '../../../../test/kit/numbered.ts';
import { waitFor } from '../../../../test/kit/wait.ts';
import { Archive } from './archive.ts';
import { Recorder } from './recorder.ts';

const BUFFER_BYTES = 100_000;
const GOP_BYTES = GOP * 2200;
const range = (from, to) => Array.from({ length: to - from }, (_, offset) => from + offset);

/** Records ten GOPs while the disk hangs, and two more when it is back. */
async function recordThroughHang(windowBytes) {
  const stream = { ...defaultLimits, windowMs: 60_000, windowBytes, graceMs: 0, dropGraceMs: 0 };
  const hub = new Hub({ limits: defaultLimits, tickMs: 0, stream });
  defer(() => hub.close());
  const gaps = [];
  hub.on('gap', (_path, _gap, { kind }) => gaps.push(kind));
  const publisher = await hub.admitPublisher({ path: 'live/show', query: new URLSearchParams() });
  const archive = new Archive({ dir: temporaryFolder(), bufferBytes: BUFFER_BYTES, minFreeBytes: 0 });
  const status = { opened() {}, finished() {}, working() {}, failed: vi.fn() };
  const parts = { publisher, stream: hub.streams.get('live/show'), archive, status, rotateMs: () => 600_000 };
  const recorder = new Recorder(parts, 'window');
  const send = (from, to) => {
    for (const tag of range(from * GOP, to * GOP).flatMap((number) => numberedTags(number))) publisher.send(tag);
  };
  const wakers = [];
  for (let thread = 0; thread < 2; thread++) void archive.disk.run(() => new Promise((wake) => wakers.push(wake)));

  send(0, 10);
  expect(archive.waitingBytes).toBeLessThan(BUFFER_BYTES + GOP_BYTES);
  for (const wake of wakers) wake();
  await waitFor('the disk to catch up', () => !parts.stream.isCongested);
  send(10, 12);
  publisher.close();
  await recorder.ended;
  const picturesOf = (entry) =>
    findNumbered(readFileSync(archive.fileOf(entry))).filter(({ kind }) => kind === 'video');
  const files = archive.catalog.list({ limit: 9 }).map((entry) => picturesOf(entry).map(({ number }) => number));
  return { files: files.sort((a, b) => a[0] - b[0]), failures: status.failed.mock.calls, gaps };
}

test('a disk that hangs costs bounded memory, and no frame while the window holds what waits', async () => {
  expect(await recordThroughHang(20 * GOP_BYTES)).toEqual({ files: [range(0, 12 * GOP)], failures: [], gaps: [] });
});

test('past the window the loss is reported, and leaves no hole inside a file', async () => {
  const { files, failures, gaps } = await recordThroughHang(0);
  expect(files).toEqual([range(0, files[0].length), range(9 * GOP, 12 * GOP)]);
  expect(files[0].length).toBeGreaterThanOrEqual(2 * GOP);
  expect([failures, gaps]).toEqual([[[expect.stringContaining('recording.bufferBytes')]], ['recording']]);
});
