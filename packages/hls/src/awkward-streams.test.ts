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

/** The frames that come while the sound's format is not the one that it had at the last keyframe. */
function inNewSoundFormat(frames) {
  let [declared, current] = [];
  return frames.filter((frame) => {
    if (frame.kind === 'audio' && frame.header) current = formatOf(frame);
    if (frame.keyframe) declared = current;
    return declared !== current;
  });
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
  playedMs.delete(labelOf(file.video?.packets[0]?.data ?? []));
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

/** The bytes from each discontinuity to the next. */
function seriesOf(muxer, variant) {
  const series = new Map();
  for (const { discontinuity, map, uri } of parsePlaylist(muxer.mediaPlaylist(undefined, { variant })).segments) {
    series.set(discontinuity, [...(series.get(discontinuity) ?? (map ? [map] : [])), uri]);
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
    expect(mp4.length - 1).toBeLessThanOrEqual(countRealChanges(frames));
    mp4.forEach(expectNoHoles);
    for (const file of mp4Files) expectLipsInSync(file, frames);

    expect(labelsIn(mp4Files, 'video')).toEqual(labelsOf(frames, 'video'));
    expect(labelsIn(tsFiles, 'video')).toEqual(labelsOf(frames, 'video'));
    expect(labelsIn(tsFiles, 'audio')).toEqual(labelsOf(frames, 'audio'));
    const excused = new Set(labelsOf(inNewSoundFormat(frames), 'audio'));
    const isOwed = (label) => !excused.has(label);
    expect(labelsIn(mp4Files, 'audio').filter(isOwed)).toEqual(labelsOf(frames, 'audio').filter(isOwed));
    if (excused.size === 0) for (const file of tsFiles) expectLipsInSync(file, frames);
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
