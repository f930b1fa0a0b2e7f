import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as real from './ffmpeg.fixture.ts';
import { describeTrack, joinNalUnits, nalUnitsOf, parseFrame, payloadOf } from './index.ts';
import {
  annexB,
  avcHeader,
  baselineSets,
  bytes,
  cleanAll,
  cleanVideo,
  hevcIdr,
  hevcSets,
  highSets,
  idr,
  interSlice,
  interTag,
  keyTag,
  sei,
  text,
  units,
} from './tags.fixture.ts';

const video = [
  avcHeader(),
  avcHeader(real.avc444Odd),
  avcHeader(real.hevcMain1080),
  avcHeader(annexB(...highSets)),
  keyTag(...highSets, idr),
  interTag(sei, interSlice),
  bytes('27 01 000000', annexB(...baselineSets, idr)),
  bytes('1c 01 000000', units(...hevcSets, hevcIdr)),
  bytes('90', text('hvc1'), real.hevcTenBitLayered),
  bytes('90', text('av01'), real.av1TenBitTimed),
  bytes('91', text('vp09'), real.vp9Keyframe),
  bytes('97 02 07a120 03', text('hvc1'), units(hevcIdr)),
  bytes('96 13', text('avc1'), '00 000008', units(idr), '01 000008', units(idr)),
  bytes('d6 04', text('hvc1'), '00 020000'),
];
const audio = [
  bytes('af 00 1210 56e500'),
  bytes('af 01', real.adtsMono16k),
  bytes('2e', real.mp3Mono22k),
  bytes('90', text('fLaC'), real.flacMono96k),
  bytes('95 21', text('mp4a'), '00 000001 21', text('ac-3'), '02 00000c', real.ac3Surround),
];

/** Real tags with a few bytes changed or the end cut off, which get further into a parser than noise does. */
const damaged = (samples: Buffer[]) =>
  fc
    .tuple(
      fc.constantFrom(...samples),
      fc.array(fc.tuple(fc.nat(120), fc.nat(255)), { maxLength: 3 }),
      fc.option(fc.nat(60), { freq: 2, nil: undefined }),
    )
    .map(([sample, changes, length]) => {
      const body = Buffer.from(sample.subarray(0, length));
      for (const [at, byte] of changes) body[at % body.length] = byte;
      return body;
    });
const wireMs = fc.oneof(fc.nat(20_000), fc.nat(2 ** 32 - 1));
const noise = fc.uint8Array({ maxLength: 40 }).map((array) => Buffer.from(array));
const message = fc.oneof(
  { weight: 4, arbitrary: fc.tuple(fc.constant('video'), wireMs, damaged(video)) },
  fc.tuple(fc.constant('audio'), wireMs, damaged(audio)),
  fc.tuple(fc.constantFrom('audio', 'video', 'data'), wireMs, noise),
);
const publish = fc.array(message, { maxLength: 30, size: 'max' });
const runs = { seed: 1935, numRuns: 400 };

test('every cleaned frame is read back by parseFrame as itself, and can be described without a throw', () => {
  fc.assert(
    fc.property(publish, (messages) => {
      for (const frame of cleanAll(messages)) {
        expect(parseFrame(frame.kind, frame.timestampMs, frame.data)).toStrictEqual(frame);
        expect(describeTrack(frame)?.codec ?? frame.codec).toBe(frame.codec);
      }
    }),
    runs,
  );
});

test('whatever is sent, pictures are exactly framed and no track steps back', () => {
  fc.assert(
    fc.property(publish, (messages) => {
      const lastMs = new Map();
      for (const frame of cleanAll(messages)) {
        const track = `${frame.kind} ${frame.track}`;
        expect(frame.timestampMs).toBeGreaterThanOrEqual(lastMs.get(track) ?? 0);
        lastMs.set(track, frame.timestampMs);
        if (frame.header || (frame.codec !== 'h264' && frame.codec !== 'hevc')) continue;
        expect(joinNalUnits(nalUnitsOf(frame)).equals(payloadOf(frame))).toBe(true);
      }
    }),
    runs,
  );
});

test('the input is never changed, and the output stays in proportion to it', () => {
  fc.assert(
    fc.property(publish, (messages) => {
      const input = () => Buffer.concat(messages.map(([, , body]) => body));
      const before = input();
      const outputBytes = cleanAll(messages).reduce((sum, frame) => sum + frame.data.length, 0);
      expect(input().equals(before)).toBe(true);
      expect(outputBytes).toBeLessThanOrEqual(3 * before.length);
    }),
    runs,
  );
});

test('a message of countless tiny units or tracks gives a bounded result', () => {
  const [picture] = cleanVideo(bytes('27 01 000000', Buffer.alloc(2_000_000, real.hex('000001 41 9a'))));
  expect(nalUnitsOf(picture)).toHaveLength(4096);
  expect(cleanVideo(bytes('a6 11', text('av01'), Buffer.alloc(2_000_000, real.hex('01 000001 32'))))).toHaveLength(256);
});
