import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { Scanner } from '../../services/origin/src/recording/scan.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { run } from '../kit/process.ts';
import { createArchive, fragmented, fragmentsOf, record, secondOf, writeUnfinished } from './shows.fixture.ts';

/** Each stream's packets, as the time at which they are shown and the hash of their bytes. */
async function packetsOf(file) {
  const args = ['-v', 'warning', '-show_data_hash', 'crc32', '-show_entries', 'packet=codec_type,pts,flags,data_hash'];
  const { stdout, output } = await run('ffprobe', [...args, '-of', 'csv=p=0', file]);
  expect(output).toBe(stdout);
  return ['video', 'audio'].map((kind) => stdout.split('\n').filter((line) => line.startsWith(kind)));
}

function boxesOf(bytes) {
  const types = [];
  let at = 0;
  while (at < bytes.length) {
    types.push(bytes.toString('latin1', at + 4, at + 8));
    const size = bytes.readUInt32BE(at);
    at += (size === 1 ? Number(bytes.readBigUInt64BE(at + 8)) : size) || Number.NaN;
  }
  expect(at).toBe(bytes.length);
  return types.join(' ');
}

function saved(bytes) {
  const file = join(temporaryFolder(), 'saved.mp4');
  writeFileSync(file, bytes);
  return file;
}

/** Starts on a folder as an origin does, and gives its one file. */
async function reopen(dir) {
  const log = { info() {}, warn: vi.fn() };
  const archive = createArchive({ dir, log });
  await new Scanner(archive, log).scan();
  const [entry] = archive.catalog.list({ limit: 1 });
  const bytes = readFileSync(archive.fileOf(entry));
  expect(entry).toMatchObject({ isFinished: true, bytes: bytes.length, name: expect.stringMatching(/ms\.mp4$/) });
  return { entry, bytes, warnings: log.warn.mock.calls.map(([, message]) => message) };
}

const FRONT = 'ftyp free moov mdat';
const END = 'ftyp mdat moov';

test.each([
  ['late pictures', { videoFrom: 5 }, 600, FRONT, [27.5, 22]],
  ['late sound, and a picture held for a minute', { seconds: 90, audioFrom: 7, heldSeconds: 60 }, 1, END, [81.5, 21]],
])(
  'a finished file with %s has its length and every packet, and seeks',
  async (_, shape, rotateSeconds, boxes, seek) => {
    const fragments = await fragmentsOf(shape);
    const file = await record(fragments, { rotateSeconds });
    expect(boxesOf(readFileSync(file))).toBe(boxes);
    const [packets, expected] = await Promise.all([packetsOf(file), packetsOf(saved(fragmented(fragments)))]);
    // A late first picture is shown from the start, which its composition offset puts at 0.2 s.
    expected[0][0] = expected[0][0].replace(/\d+/, '18000');
    expect(packets).toEqual(expected);
    expect(packets[0].length).toBeGreaterThanOrEqual(300);
    const length = execFileSync('ffprobe', ['-v', 'error', '-show_entries', 'format=duration', '-of', 'csv=p=0', file]);
    expect(Number(length)).toBeCloseTo(fragments.length, 0);
    const picture = `-v error -ss ${seek[0]} -i ${file} -frames:v 1 -f rawvideo -`;
    expect(secondOf(execFileSync('ffmpeg', picture.split(' '))[0])).toBe(seek[1]);
  },
);

test('a track that never starts is left out', async () => {
  const file = await record(await fragmentsOf({ seconds: 3, audioFrom: 3 }));

  const entries = ['-v', 'warning', '-show_entries', 'stream=codec_type', '-of', 'csv=p=0'];
  expect((await run('ffprobe', [...entries, file])).output).toBe('video\n');
});

test.each([
  [600, FRONT],
  [1, END],
])('a crash at any step of finishing loses nothing (rotateSeconds %i)', async (rotateSeconds, boxes) => {
  const fragments = await fragmentsOf({ seconds: 80 });
  const archive = createArchive({ rotateSeconds });
  const file = await writeUnfinished(archive, fragments);
  const folder = dirname(archive.fileOf(file.entry));
  const before = readFileSync(archive.fileOf(file.entry));
  const states = [];
  const useDisk = archive.disk.run.bind(archive.disk);
  archive.disk.run = (work) => {
    const name = readdirSync(folder).find((other) => other.startsWith(file.entry.id));
    const bytes = readFileSync(join(folder, name));
    if (name !== states.at(-1)?.name || !bytes.equals(states.at(-1).bytes)) states.push({ name, bytes });
    return useDisk(work);
  };
  await file.finish();
  const finished = states.at(-1).bytes;
  expect(boxesOf(finished)).toBe(boxes);
  const firstFragment = before.indexOf('moof') - 4;
  expect(finished.subarray(firstFragment, before.length).equals(before.subarray(firstFragment))).toBe(true);

  // After a power cut the last write may be on the disk while the new name is not.
  const unfinished = [
    ...states.filter(({ name }) => name.endsWith('.part')),
    { name: states[0].name, bytes: finished },
  ];
  expect(unfinished.length).toBeGreaterThanOrEqual(3);
  for (const { name, bytes } of unfinished) {
    const dir = temporaryFolder();
    cpSync(archive.options.dir, dir, { recursive: true, filter: (source) => !source.endsWith('.mp4') });
    writeFileSync(join(folder.replace(archive.options.dir, dir), name), bytes);
    const repaired = await reopen(dir);
    expect([repaired.bytes.equals(finished), repaired.warnings]).toEqual([true, []]);
    expect(repaired.entry.durationMs / 1000).toBeCloseTo(80, 0);
  }
  // A crash just after the rename leaves the fragments in force.
  expect(states.at(-2).name).toBe(file.entry.name);
  const [left, whole] = await Promise.all([states.at(-2).bytes, finished].map((bytes) => packetsOf(saved(bytes))));
  expect(left).toEqual(whole);
});

/** Leaves these bytes as an unfinished file. */
async function leave(fragments, bytes) {
  const archive = createArchive();
  const file = await writeUnfinished(archive, fragments.slice(0, 1));
  const name = archive.fileOf(file.entry);
  await file.finish();
  renameSync(archive.fileOf(file.entry), name);
  writeFileSync(name, bytes);
  return { dir: archive.options.dir, name };
}

test('a file that the last release left unfinished, without room for an index, gets one', async () => {
  const fragments = await fragmentsOf({ seconds: 10, heldSeconds: 60 });
  const { dir, name } = await leave(fragments, fragmented(fragments));
  appendFileSync(name, fragments[1].bytes.subarray(0, 60));
  const { entry, bytes } = await reopen(dir);
  // The held picture ends last, though it is not in the last fragment.
  expect([boxesOf(bytes), entry.durationMs]).toEqual([END, 68_000]);
});

test('a file with a damaged fragment is kept as it is, and reported', async () => {
  const fragments = await fragmentsOf({ seconds: 3 });
  const damaged = fragmented(fragments);
  damaged.write('junk', damaged.indexOf('tfdt'));
  const { bytes, warnings } = await reopen((await leave(fragments, damaged)).dir);
  expect([bytes.equals(damaged), warnings]).toEqual([true, [expect.stringContaining('a tfdt box is missing')]]);
});
