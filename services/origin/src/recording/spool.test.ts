import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Archive } from './archive.ts';
import { Spool } from './spool.ts';

test('a disk that hangs costs bounded memory, and leaves no hole inside a file', async () => {
  const dir = mkdtempSync(join(tmpdir(), 'headwater-spool-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const archive = new Archive({ dir, bufferBytes: 3, minFreeBytes: 0 });
  const listener = { opened: vi.fn(), written: vi.fn(), finished: vi.fn(), failed: vi.fn() };
  const spool = new Spool(archive, 'live/show', listener);
  let nowMs = Date.now();
  // A capital starts a file.
  const add = (letters) => {
    for (const letter of letters) {
      const newFile = letter < 'a' ? { init: Buffer.from('^'), tracks: [] } : undefined;
      spool.add({ newFile, bytes: Buffer.from(letter), startMs: 0, durationMs: 1000 }, nowMs++);
    }
  };
  const wakers = [];
  for (let lane = 0; lane < 2; lane++) void archive.disk.run(() => new Promise((wake) => wakers.push(wake)));

  add('AbcdEf');
  expect(archive.waitingBytes).toBe(3);
  expect(listener.failed.mock.calls).toEqual([[expect.stringContaining('recording.bufferBytes')]]);
  expect(spool.needsNewFile).toBe(true);

  for (const wake of wakers) wake();
  await expect.poll(() => archive.waitingBytes, { timeout: 20_000 }).toBe(0);
  add('gHi');
  await spool.close();
  const contents = archive.catalog.list({ limit: 9 }).map((entry) => readFileSync(archive.fileOf(entry), 'utf8'));
  expect(contents).toEqual(['^Hi', '^Abc']);
  expect(spool.needsNewFile).toBe(false);
});
