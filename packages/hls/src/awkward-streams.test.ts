import { describeTrack } from '@headwater/media';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { awkwardStreams, framesOf, labelOf } from './awkward-streams.fixture.ts';
import { RecordingMuxer } from './index.ts';
import { brokenRules, parsePlaylist } from './playlist-rules.fixture.ts';
import { decodeSpansOf, readMp4, readTransportStream } from './read-mp4.fixture.ts';
import { bytesOf, createMuxer, feed, marked } from './streams.fixture.ts';

const RUNS = { seed: 1935, numRuns: Number(process.env.HEADWATER_TEST_SEEDS ?? 25) };
vi.setConfig({ testTimeout: 30_000 + RUNS.numRuns * 1000 });
const TS = { container: 'ts', hasSound: true };
const DEFAULTS = { targetDurationSeconds: 2 };

const labelsOf = (frames, kind) => frames.flatMap((frame) => (frame.kind === kind && labelOf(frame.data)) || []);
const labelsIn = (files, kind) =>
  files.flatMap((file) => file[kind]?.packets.flatMap(({ data }) => labelOf(data) ?? []) ?? []);
const formatOf = (header) => {
  const { height, sampleRate } = describeTrack(header);
  return height ?? sampleRate;
};

/** Checks that each file's pictures begin with a keyframe, and takes out those that only repeat their GOP so far. */
function dropReplays(files, frames) {
  const keyframes = new Set(
    labelsOf(
      frames.filter(({ keyframe }) => keyframe),
      'video',
    ),
  );
  const seen = [];
  for (const file of files) {
    const labels = labelsIn([file], 'video');
    if (labels.length === 0) continue;
    expect(keyframes).toContain(labels[0]);
    const replayed = seen.includes(labels[0]) ? seen.slice(seen.indexOf(labels[0])) : [];
    expect(labels.slice(0, replayed.length)).toEqual(replayed);
    file.video.packets = file.video.packets.filter(({ data }) => !replayed.includes(labelOf(data)));
    seen.push(...labels.slice(replayed.length));
  }
}

function countRealChanges(frames) {
  const formats = {};
  return frames.filter((frame) => {
    if (!frame.header) return false;
    const before = formats[frame.kind] ?? formatOf(frame);
    formats[frame.kind] = formatOf(frame);
    return before !== formats[frame.kind];
  }).length;
}

/** Sound that was sent beside a picture is played beside it. */
function expectLipsInSync(file, frames) {
  const playedMs = new Map(
    Object.values(file).flatMap(({ packets }) =>
      packets.map(({ data, timestamp }) => [labelOf(data), timestamp * 1000]),
    ),
  );
  // The first picture after a discontinuity is shown early on purpose, to close the hole before it.
  // Replayed pictures, and B-frames that were due among them, are squeezed into the same instant.
  const pictures = file.video?.packets ?? [];
  for (const { data, timestamp } of pictures) {
    if (Math.abs(timestamp - pictures[0].timestamp) < 0.001) playedMs.delete(labelOf(data));
  }
  const last = {};
  let worstMs = 0;
  for (const { kind, data, timestampMs, compositionMs } of frames) {
    const label = labelOf(data);
    if (!label || !playedMs.has(label)) continue;
    last[kind] = { timestampMs, offsetMs: playedMs.get(label) - timestampMs - compositionMs };
    if (Math.abs(last.video?.timestampMs - last.audio?.timestampMs) > 200 || !last.video || !last.audio) continue;
    worstMs = Math.max(worstMs, Math.abs(last.video.offsetMs - last.audio.offsetMs));
  }
  expect(worstMs, 'how far the lips are off').toBeLessThan(50);
}

/** Up to 0.2% of the sound's length is slack, by which its clock is corrected. */
function expectNoHoles(bytes) {
  for (const [id, spans] of decodeSpansOf(bytes)) {
    const gaps = spans.slice(1).map(({ start }, at) => Math.abs(start - spans[at].end));
    const longest = Math.max(0, ...spans.map(({ start, end }) => end - start));
    expect(Math.max(0, ...gaps), `a hole in track ${id}`).toBeLessThanOrEqual(id === 1 ? 0 : longest / 500);
  }
}

/** Within a GOP, browsers drop the pictures if the sound's time steps back at a new init section. */
function expectSoundToRunOn(muxer) {
  let last;
  for (const { discontinuity, uri } of parsePlaylist(muxer.mediaPlaylist()).segments) {
    for (const { start, end } of decodeSpansOf(bytesOf(muxer, uri)).get(2) ?? []) {
      // The last packet has 1024 samples or, at a lower rate than the timescale, a few more.
      if (last?.discontinuity === discontinuity) expect(start).toBeGreaterThanOrEqual(last.end - 1115);
      last = { discontinuity, end };
    }
  }
}

/** The bytes from each discontinuity, or each init section, to the next. */
function seriesOf(muxer, variant) {
  const series = new Map();
  for (const { discontinuity, map, uri } of parsePlaylist(muxer.mediaPlaylist(undefined, { variant })).segments) {
    series.set(map ?? discontinuity, [...(series.get(map ?? discontinuity) ?? (map ? [map] : [])), uri]);
  }
  return [...series.values()].map((names) => bytesOf(muxer, ...names));
}

test('both containers hold every frame once, in step and without holes', async () => {
  const property = fc.asyncProperty(awkwardStreams, async (stream) => {
    const frames = framesOf(stream);
    const muxer = feed(createMuxer({ windowMs: 1e9 }), marked(frames, DEFAULTS));
    const mp4 = seriesOf(muxer);
    const [mp4Files, tsFiles] = [
      await Promise.all(mp4.map(readMp4)),
      await Promise.all(seriesOf(muxer, TS).map(readTransportStream)),
    ];
    expect(tsFiles.length - 1).toBeLessThanOrEqual(countRealChanges(frames));
    mp4.forEach(expectNoHoles);
    expectSoundToRunOn(muxer);
    // The reader counts samples in MPEG-TS at the first rate that it meets, so a change within a file misleads it.
    const checked = tsFiles.length === mp4Files.length ? [...mp4Files, ...tsFiles] : mp4Files;
    for (const file of checked) expectLipsInSync(file, frames);

    dropReplays(mp4Files, frames);
    for (const files of [mp4Files, tsFiles]) {
      for (const kind of ['video', 'audio']) expect(labelsIn(files, kind)).toEqual(labelsOf(frames, kind));
    }
  });
  await fc.assert(property, RUNS);
});

test('a recording holds every frame once, in step and without holes, and only a real change starts a file', async () => {
  const property = fc.asyncProperty(awkwardStreams, async (stream) => {
    const frames = framesOf(stream);
    const muxer = new RecordingMuxer();
    const pieces = [];
    for (const { newFile, bytes } of [...frames.flatMap((frame) => muxer.write([frame])), ...muxer.finish()]) {
      if (newFile) pieces.push([newFile.init]);
      pieces.at(-1).push(bytes);
    }
    const bytes = pieces.map((each) => Buffer.concat(each));
    const files = await Promise.all(bytes.map(readMp4));
    expect(files.length - 1).toBeLessThanOrEqual(countRealChanges(frames));
    for (const kind of ['video', 'audio']) expect(labelsIn(files, kind)).toEqual(labelsOf(frames, kind));
    bytes.forEach(expectNoHoles);
    for (const file of files) expectLipsInSync(file, frames);
  });
  await fc.assert(property, RUNS);
});

test('every playlist that a viewer is given is valid, and the first starts at a keyframe', async () => {
  let shiftedCount = 0;
  const property = fc.asyncProperty(awkwardStreams, fc.nat(), fc.boolean(), async (stream, join, isTs) => {
    const frames = marked(framesOf(stream), DEFAULTS);
    const muxer = createMuxer({ windowMs: 8000 });
    let view;
    let last;
    for (let from = 0; from < frames.length; from += 15) {
      feed(muxer, frames, { from, to: from + 15 });
      if (from + 15 >= frames.length) muxer.end();
      if (!view && from >= join % frames.length && from + 15 < frames.length && muxer.start?.segments === 3) {
        view = { shift: muxer.start.shift, ...(isTs && { variant: TS }) };
        shiftedCount += Number(view.shift !== undefined);
        const { map, uri } = parsePlaylist(muxer.mediaPlaylist(undefined, { shift: view.shift })).segments.at(-3);
        expect((await readMp4(bytesOf(muxer, map, uri))).video.packets[0].type).toBe('key');
      }
      if (!view) continue;
      const playlist = muxer.mediaPlaylist(undefined, view);
      expect(brokenRules(playlist, last), `${last}\n${playlist}`).toEqual([]);
      last = playlist;
    }
  });
  await fc.assert(property, RUNS);
  expect(shiftedCount).toBeGreaterThan(RUNS.numRuns / 5);
});
