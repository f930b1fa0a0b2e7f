import { spawnSync } from 'node:child_process';
import { createFrame, joinNalUnits, splitAnnexB } from '@headwater/media';
import { TransportReader } from '@headwater/mpegts';
import { BufferSource, EncodedPacketSink, Input, MP4 } from 'mediabunny';
import { describe, expect, test } from 'vitest';
import { audio, video } from './streams.fixture.ts';
import { buildTrack } from './track.ts';
import { fitsTransportStream, transportSegment } from './transport-segment.ts';

const hex = (text) => Buffer.from(text, 'hex');

function ffmpeg(args, input) {
  const { stdout, stderr, status } = spawnSync('ffmpeg', args.split(/\s+/), { input });
  expect([status, stderr.toString()]).toEqual([0, '']);
  return stdout;
}

function trackOf(kind, codec, config, payload = hex('00')) {
  const header = config && createFrame({ kind, codec, timestampMs: 0, header: 'config', payload: config });
  return buildTrack(createFrame({ kind, codec, timestampMs: 0, keyframe: true, payload }), header);
}

/** The tracks of an MP4 file, each as one run. */
async function runsOf(file) {
  const tracks = await new Input({ source: new BufferSource(file), formats: [MP4] }).getTracks();
  return Promise.all(
    tracks.map(async (source) => {
      const packets = [];
      for await (const packet of new EncodedPacketSink(source).packets()) packets.push(packet);
      const { description } = await source.getDecoderConfig();
      const codec = source.codec === 'avc' ? 'h264' : source.codec;
      const track = trackOf(source.type, codec, description && Buffer.from(description), Buffer.from(packets[0].data));
      const ticks = (seconds) => Math.round(seconds * track.timescale);
      const durationTicks = ticks(packets[1].duration);
      const samples = packets.map(({ data, type, timestamp }, index) => ({
        data: Buffer.from(data),
        isSync: type === 'key',
        compositionTicks: source.type === 'video' ? ticks(timestamp - packets[0].timestamp) - index * durationTicks : 0,
        durationTicks,
      }));
      return { track, startTicks: 0, samples };
    }),
  );
}

/** Cuts the runs every 0.2 s, so that most segments have no keyframe. */
function segmentsOf(runs, startSeconds = 0) {
  const segments = [];
  for (const { track, samples } of runs) {
    let ticks = 0;
    for (const sample of samples) {
      const index = Math.floor((ticks * 5) / track.timescale);
      segments[index] ??= [];
      if (segments[index].at(-1)?.track !== track) {
        segments[index].push({ track, startTicks: startSeconds * track.timescale + ticks, samples: [] });
      }
      segments[index].at(-1).samples.push(sample);
      ticks += sample.durationTicks;
    }
  }
  const tracks = runs.map(({ track }) => track);
  return Buffer.concat(segments.map((segment, index) => transportSegment(14 + index, segment, tracks)));
}

function eventsOf(bytes) {
  const reader = new TransportReader();
  const events = [...reader.push(bytes), ...reader.end()];
  expect(events.filter(({ kind }) => kind === 'problem')).toEqual([]);
  return events;
}
const pesOf = (bytes, pid) => eventsOf(bytes).filter((event) => event.stream?.pid === pid);

function decoded(file) {
  const rows = ffmpeg('-v warning -i - -map 0 -fps_mode passthrough -f framemd5 -', file).toString().match(/^\d.*/gm);
  return ['0', '1'].map((stream) => rows.filter((row) => row[0] === stream).map((row) => row.split(',').at(-1)));
}

const X264 = '-c:v libx264 -g 10 -bf 3';
const X265 = '-c:v libx265 -x265-params log-level=none:keyint=10:pools=none';
function encode(codecs) {
  return ffmpeg(`-v error -f lavfi -i testsrc2=s=64x64:r=25:d=0.8 -f lavfi -i sine=r=48000:d=0.8 ${codecs}
    -movflags empty_moov+delay_moov -use_editlist 0 -f mp4 -`);
}

describe('FFmpeg decodes joined segments to the same frames, without a warning', () => {
  test.each([
    ['H.264 and AAC across the wrap', `${X264} -c:a aac -ar 44100`, 95_441 + 2 ** 33],
    ['HEVC and AC-3', `${X265} -c:a ac3 -ac 6`, 0],
    ['AAC with a program config element', '-vn -map 1 -c:a aac -af aformat=channel_layouts=2.1', 0],
    ['MP3', '-map 1 -c:a libmp3lame -ar 22050', 0],
  ])('%s', async (_, codecs, startSeconds) => {
    const file = encode(codecs);
    const bytes = segmentsOf(await runsOf(file), startSeconds);
    expect(decoded(bytes)).toEqual(decoded(file));
    expect(eventsOf(bytes).filter(({ kind }) => kind === 'program')).toHaveLength(1);
  });

  test.each([2, 6])('Opus in %i channels', async (channels) => {
    const file = encode(`-map 1 -c:a libopus -ac ${channels}`);
    // MP4 states how many samples to skip at the start. A segment cannot know that it is the first.
    expect(decoded(segmentsOf(await runsOf(file)))[0].slice(1)).toEqual(decoded(file)[0].slice(1));
  });

  test('AAC in frames of 960 samples, as LATM', () => {
    const samples = Array(40).fill({ data: hex('211004608c1c'), durationTicks: 960 });
    const bytes = segmentsOf([{ track: trackOf('audio', 'aac', hex('1194')), samples }]);
    expect(eventsOf(bytes)[0].program.streams[0].type).toBe(0x11);
    expect(ffmpeg('-v warning -i - -f s16le -', bytes).equals(Buffer.alloc(40 * 960 * 4))).toBe(true);
  });
});

const [H264, H264_LARGE, AAC, AAC_44] = [
  video({ toMs: 1 }),
  video({ toMs: 1, height: 1080 }),
  audio({ toMs: 1 }),
  audio({ toMs: 1, rate: 44100 }),
].map(([header, frame]) => buildTrack(frame, header));
const picture = (units, more) => ({
  data: joinNalUnits(units.map(hex)),
  isSync: false,
  compositionTicks: 0,
  durationTicks: 3000,
  ...more,
});
const sound = (count, durationTicks = 1024) => Array(count).fill({ data: hex('211004608c1c'), durationTicks });
const run = (track, startTicks, samples) => ({ track, startTicks, samples });

test('a picture has one delimiter, keeps its SEI, and gets the parameter sets that it lacks', () => {
  const runs = [
    run(H264, 0, [
      picture(['0910', '0604', '6588'], { isSync: true }),
      picture(['0604', '419a']),
      picture(['6742', '68cb', '6588'], { isSync: true }),
      picture(['68cb', '6588'], { isSync: true }),
    ]),
    run(H264_LARGE, 12_000, [picture(['419a'])]),
  ];
  const pictures = pesOf(transportSegment(0, runs, [H264]), 0x100);
  expect(
    pictures.map(({ data }) =>
      splitAnnexB(data)
        .map((unit) => unit.toString('hex', 0, 2))
        .join(' '),
    ),
  ).toEqual([
    '09f0 6742 68cb 0604 6588',
    '09f0 0604 419a',
    '09f0 6742 68cb 6588',
    '09f0 6742 68cb 68cb 6588',
    '09f0 6764 68eb 419a',
  ]);
  expect(pictures.map(({ randomAccess }) => randomAccess)).toEqual([true, false, true, true, false]);
});

test("ADTS states each run's own config, and HE-AAC as its core", () => {
  const runs = [AAC, AAC_44, trackOf('audio', 'aac', hex('2b118800'))].map((track, i) =>
    run(track, i * 9600, sound(1)),
  );
  const headers = pesOf(transportSegment(0, runs, [AAC]), 0x101).map(({ data }) => data.toString('hex', 0, 7));
  expect(headers).toEqual(['fff14c8001bffc', 'fff1508001bffc', 'fff1588001bffc']);
});

test('the sound after a stretched frame has a time of its own', () => {
  const bytes = transportSegment(0, [run(AAC, 0, [...sound(1), ...sound(1, 3776), ...sound(2)])], [AAC]);
  expect(pesOf(bytes, 0x101).map(({ pts }) => pts)).toEqual([180_000, 189_000]);
});

test('decoding times rise, and never pass presentation times', () => {
  const samples = [0, 30_000, -3000, -30_000].map((compositionTicks) => picture(['419a'], { compositionTicks }));
  const pictures = pesOf(transportSegment(0, [run(H264, 0, samples)], [H264]), 0x100);
  expect(pictures.map(({ pts }) => pts - 180_000)).toEqual([0, 33_000, 3000, -21_000]);
  expect(pictures.filter(({ dts, pts }, index) => dts > pts || dts <= pictures[index - 1]?.dts)).toEqual([]);
});

test('the PMT stays, and a PCR comes at least every 100 ms, while either track pauses', () => {
  const pictures = (count) => Array(count).fill(picture(['419a']));
  const segments = [
    [run(H264, 0, pictures(30)), run(AAC, 0, sound(50))],
    [run(H264, 90_000, pictures(30)), run(AAC, 50 * 1024, sound(43))],
    [run(AAC, 93 * 1024, sound(48))],
    [run(H264, 3 * 90_000, [picture(['419a'], { durationTicks: 180_000 })])],
    [run(H264, 5 * 90_000, pictures(30))],
  ];
  const bytes = Buffer.concat(segments.map((runs, index) => transportSegment(index, runs, [H264, AAC])));
  expect(eventsOf(bytes).filter(({ kind }) => kind === 'program')).toHaveLength(1);
  const pcrs = [];
  for (let at = 0; at < bytes.length; at += 188) {
    if (bytes[at + 3] & 0x20 && bytes[at + 4] > 0 && bytes[at + 5] & 0x10) pcrs.push(bytes.readUInt32BE(at + 6) * 2);
  }
  expect(pcrs.at(-1) - pcrs[0]).toBe(6 * 90_000 - 3000);
  expect(
    pcrs
      .slice(1)
      .map((pcr, index) => pcr - pcrs[index])
      .filter((step) => step <= 0 || step > 9000),
  ).toEqual([]);
});

test('codecs that MPEG-TS has no place for do not fit', () => {
  const vp9 = trackOf('video', 'vp9', undefined, hex('824983420027f016760038241c184a10'));
  const unmapped = trackOf('audio', 'opus', hex('4f707573486561640102380180bb00000000ff02000001'));
  expect([H264, AAC, vp9, unmapped].map(fitsTransportStream)).toEqual([true, true, false, false]);
});
