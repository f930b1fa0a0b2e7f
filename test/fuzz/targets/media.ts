import assert from 'node:assert/strict';
import * as media from '@headwater/media';
import { encodeAmf0 } from '@headwater/media';
import { isSegmentMark } from '../../../packages/hls/src/mark.ts';
import { initSection } from '../../../packages/hls/src/mp4/init-section.ts';
import { both, createMuxer, feed, marked } from '../../../packages/hls/src/streams.fixture.ts';
import { buildTrack, needsNewDecoder } from '../../../packages/hls/src/track.ts';
import * as real from '../../../packages/media/src/ffmpeg.fixture.ts';
import { plainAvc } from '../../../packages/media/src/plain-avc.fixture.ts';
import * as tags from '../../../packages/media/src/tags.fixture.ts';
import { BatchDecoder } from '../../../packages/node/src/links/wire-format.ts';
import { joined, mayReject, type Target, tagged } from '../target.ts';
import { METADATA, reshapeAmf } from './amf.ts';

const { annexB, avcHeader, bytes, hevcIdr, hevcSets, highSets, idr, interTag, keyTag, text, units } = tags;

const KINDS = ['video', 'audio', 'data'] as const;
const kindOf = (part: Buffer) => KINDS[(part[0] ?? 0) % KINDS.length];
const [video, audio, data] = KINDS.map(
  (_, type) =>
    (...parts) =>
      tagged(type, bytes(...parts)),
);

const PUBLISHES = [
  [
    data(METADATA),
    video(avcHeader()),
    audio('af 00 1210 56e500'),
    video(keyTag(...highSets, idr)),
    audio('af 01', real.adtsMono16k),
    video(interTag(tags.sei, tags.interSlice)),
  ],
  [
    video(avcHeader(annexB(...highSets))),
    video('17 01 000000', annexB(...tags.baselineSets, idr)),
    audio('2e', real.mp3Mono22k),
  ],
  [video(avcHeader(real.hevcMain1080)), video('1c 01 000000', units(...hevcSets, hevcIdr))],
  [
    video('90', text('hvc1'), real.hevcTenBitLayered),
    video('97 02 07a120 03', text('hvc1'), units(hevcIdr)),
    video('d6 04', text('hvc1'), '00 020000'),
    audio('90', text('fLaC'), real.flacMono96k),
  ],
  [
    video('96 13', text('avc1'), '00 000008', units(idr), '01 000008', units(idr)),
    audio('95 21', text('mp4a'), '00 000001 21', text('ac-3'), '02 00000c', real.ac3Surround),
    video('90', text('av01'), real.av1TenBitTimed),
    video('91', text('av01'), '1200 28 04b5'),
    video('91', text('av01'), '1200 3201 10'),
    video('91', text('vp09'), real.vp9Keyframe),
  ],
];

export const flv: Target = {
  seeds: PUBLISHES,
  frame: (parts) =>
    joined([
      media.encodeFlvHeader({ audio: true, video: true }),
      media.encodeFlvTags(
        parts.map((part, index) => ({ kind: kindOf(part), timestampMs: index, data: part.subarray(1) })),
      ),
    ]),
  run: (reads) =>
    mayReject(() => {
      const reader = new media.FlvReader();
      const found = reads.flatMap((read) => reader.push(read));
      reader.end();
      return found.length > 0;
    }),
};

export const frameCleaner: Target = {
  seeds: PUBLISHES,
  run(parts) {
    const cleaner = new media.FrameCleaner();
    const frames = [];
    for (const [index, part] of parts.entries()) cleaner.clean(kindOf(part), index * 40, part.subarray(1), frames);
    for (const frame of frames) {
      assert.equal(media.parseFrame(frame.kind, frame.timestampMs, frame.data)?.codec, frame.codec);
      media.asDefaultTrack(frame);
    }
    return frames.length > 0;
  },
};

const PICTURES = [{ order: 0 }, { order: 4, marking: [4, 2, 6, 1] }, { order: 2, isDisposable: true }, { order: 6 }];

/** HEVC takes a fraction of a bit for each block, and the largest picture has half a million. */
const MAX_HEVC_REPEAT_BYTES = 8192;

/** A configuration record, a keyframe, and the pictures that follow it. */
export const pictureRepeater: Target = {
  seeds: [
    ...[{ order: 'lsb' }, { order: 'deltas' }, { order: 'lsb', inFields: true }].map((syntax) => {
      const { config, samples } = plainAvc(syntax, PICTURES);
      return [config, ...samples.map((sample) => sample.data)];
    }),
    [real.avcHigh1080, units(...highSets, bytes('65 88 84 00 33 ff'))],
    [real.hevcMain1080, units(bytes('2601 af 08')), units(bytes('0201 d0 09 7e 10 c6'))],
    [real.av1Main360, bytes('3201 10'), bytes('1200 3205 3003ffffff'), bytes('1a01 98')],
    [real.vp9Config, real.vp9Keyframe, bytes('840040 860080 c1 03 03 c1')],
  ],
  run([config = bytes(), ...samples]) {
    const repeats = (['h264', 'hevc', 'av1', 'vp9'] as const).flatMap((codec) => {
      const repeater = new media.PictureRepeater(codec, config);
      return samples.flatMap((sample, index) => {
        repeater.note(sample, index === 0);
        const repeat = repeater.repeat(index % 2 ? 0 : undefined);
        if (repeat && !repeat.isKeyframe) assert(repeat.data.length < (codec === 'hevc' ? MAX_HEVC_REPEAT_BYTES : 200));
        return repeat ?? [];
      });
    });
    return repeats.some((repeat) => !repeat.isKeyframe);
  },
};

export const codecRecords: Target = {
  seeds: [
    ...[real.avcHigh1080, real.avcInterlaced1080, real.avc444Odd].map((record) => video(avcHeader(record))),
    ...[real.hevcMain1080, real.hevcTenBitLayered].map((record) => video('90', text('hvc1'), record)),
    ...[real.av1Main360, real.av1TenBitTimed].map((record) => video('90', text('av01'), record)),
    video('90', text('vp09'), real.vp9Config),
    video('91', text('vp09'), real.vp9Keyframe),
    video('91', text('vp08'), real.vp8Keyframe),
    ...['1210 56e500', '2b920800', 'eb098800'].map((record) => audio('af 00', record)),
    audio('90', text('Opus'), real.opusStereo),
    audio('90', text('fLaC'), real.flacMono96k),
    audio('91', text('ac-3'), real.ac3Surround),
    audio('91', text('ec-3'), real.eac3Stereo44k),
    audio('2e', real.mp3Mono22k),
  ].map((part) => [part]),
  run(parts) {
    const frames = parts.map((part) => media.parseFrame(kindOf(part), 0, part.subarray(1)));
    const descriptions = frames.map((frame) => frame && media.describeTrack(frame)).filter(Boolean);
    // The string goes into playlists as it is, and the numbers into MP4 boxes and reports.
    for (const { codecString, width = 0, height = 0, sampleRate = 0, channels = 0 } of descriptions) {
      assert.match(codecString, /^[\w.-]+$/);
      const numbers = [width, height, sampleRate, channels];
      assert(
        numbers.every((value) => Number.isInteger(value) && value >= 0 && value < 2 ** 32),
        `described as ${numbers}`,
      );
    }
    return descriptions.length > 0;
  },
};

const COLOR_INFO = encodeAmf0('colorInfo', {
  colorConfig: { colorPrimaries: 9, transferCharacteristics: 16, matrixCoefficients: 9 },
  hdrMdcv: { redX: 0.68, redY: 0.32, maxLuminance: 1000, minLuminance: 0.005 },
  hdrCll: { maxCLL: 1000, maxFall: 400 },
});
const enhancedVideo = (fourCc, config, picture = bytes('000000 00')) => [
  video('91', text(fourCc), picture),
  video('90', text(fourCc), config),
  video('d4', text(fourCc), COLOR_INFO),
];
const enhancedAudio = (fourCc, config) => [audio('91', text(fourCc), '00'), audio('90', text(fourCc), config)];

/** The parts are a frame, its `config` header and its `color` header. */
export const hlsTracks: Target = {
  seeds: [
    ...[real.avcInterlaced1080, real.avc444Odd].map((record) => enhancedVideo('avc1', record)),
    ...[real.hevcHdr10, real.hevcHlgBySei].map((record) => enhancedVideo('hvc1', record)),
    ...[real.av1Hdr10, real.av1TenBitTimed].map((record) => enhancedVideo('av01', record)),
    enhancedVideo('vp09', real.vp9Config, real.vp9Keyframe),
    ...['1310 56e598', 'eb098800', '1180 04c4 0100 2000 00', 'b98800', 'f8e65000'].map((each) =>
      enhancedAudio('mp4a', each),
    ),
    enhancedAudio('Opus', real.opusStereo),
    enhancedAudio('Opus', bytes(text('OpusHead'), '01 06 3801 80bb0000 0000 01 04 02 000401020305')),
    enhancedAudio('fLaC', real.flacMono96k),
    [audio('91', text('ac-3'), real.ac3Surround)],
    [audio('2e', real.mp3Mono22k)],
  ],
  run(parts) {
    const [frame, ...headers] = parts.map((part) => media.parseFrame(kindOf(part), 0, part.subarray(1)));
    const [config, color] = ['config', 'color'].map((type) => headers.find((each) => each?.header === type));
    const track = frame && buildTrack(frame, config, color);
    if (!track) return false;
    initSection([track]);
    assert(!needsNewDecoder(track, buildTrack(track.probe, config, color)), 'a track differs from its own copy');
    const { width = 1, height = 1 } = track.display ?? {};
    assert([width, height].every((size) => Number.isInteger(size) && size > 0 && size <= 2 ** 16));
    if (frame.kind === 'audio') assert(track.silence.samples > 0 && track.silence.data.length > 0);
    return true;
  },
};

const batchMark = (headers, lastMs) => data(encodeAmf0('@batch', 'publish', 1, 7, headers, lastMs));

export const linkBatches: Target = {
  seeds: PUBLISHES.map((parts) => [...parts, batchMark(1, 40), parts[1], batchMark(0, 2 ** 32 + 80)]),
  reshape: (part, random) => (kindOf(part) === 'data' ? data(reshapeAmf(part.subarray(1), random)) : part),
  run: (parts) =>
    mayReject(() => {
      let batches = 0;
      const reader = new BatchDecoder(2 ** 20, ({ frames }) => {
        assert(frames.every(({ timestampMs }) => Number.isInteger(timestampMs) && timestampMs >= 0));
        batches++;
      });
      for (const [index, part] of parts.entries()) {
        reader.write(kindOf(part), index * 40, part.subarray(1));
        reader.endOfInput();
      }
      return batches > 0;
    }),
};

const MARKED = marked(both({ toMs: 2200 }));

/** The parts take the places of the marks in a sound stream. Any that are left over follow it. */
export const hlsMarks: Target = {
  seeds: [MARKED.filter(isSegmentMark).map((mark) => mark.data)],
  run(parts) {
    const marks = parts.map((part) => media.restoreFrame('data', 0, part)).reverse();
    const placed = MARKED.map((frame) =>
      isSegmentMark(frame) ? media.retime(marks.pop() ?? frame, frame.timestampMs) : frame,
    );
    const packager = feed(createMuxer(), [...placed, ...marks]);
    const playlist = packager.mediaPlaylist();
    assert.doesNotMatch(playlist ?? '', /NaN|Infinity|undefined|[:=]-\d/);
    return playlist !== undefined;
  },
};
