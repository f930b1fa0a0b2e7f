import { describe, expect, test } from 'vitest';
import { av1Main360, avcHigh1080, hex } from './ffmpeg.fixture.ts';
import { continuesPicture, nalUnitsOf, payloadOf } from './index.ts';
import {
  annexB,
  avcHeader,
  baselineSets,
  bytes,
  cleanAll,
  cleanVideo,
  dataOf,
  hevcHeader,
  hevcIdr,
  hevcInterSlice,
  hevcTag,
  idr,
  interSlice,
  interTag,
  intraSlice,
  keyTag,
  rolesOf,
  sei,
  text,
} from './tags.fixture.ts';

const delimiter = hex('09 f0');
const caption = bytes('06 04 0e b5 0031', text('GA94'), '03 c1 ff fc 94 2c ff 80');
const av1Tag = (...parts: string[]) => bytes('a1', text('av01'), ...parts);
const atOneTime = (...bodies: Buffer[]) => cleanAll(bodies.map((body) => ['video', 0, body]));

describe('a message without a picture', () => {
  test('DJI: SEI goes into the next picture, which keeps its own time and flag', () => {
    const frames = cleanVideo(
      interTag(sei),
      keyTag(idr),
      keyTag(caption),
      interTag(sei),
      interTag(interSlice),
      interTag(interSlice),
    );
    expect(dataOf(frames)).toEqual([keyTag(sei, idr), interTag(caption, sei, interSlice), interTag(interSlice)]);
    expect(frames.map((frame) => frame.timestampMs)).toEqual([40, 160, 200]);
  });

  test('follows the delimiter and the parameter sets, in Annex B too', () => {
    const frames = cleanVideo(
      avcHeader(),
      bytes('27 01 000000', annexB(delimiter, caption)),
      keyTag(delimiter, ...baselineSets, sei, idr),
    );
    expect(dataOf(frames)).toEqual([avcHeader(), keyTag(delimiter, ...baselineSets, caption, sei, idr)]);
  });

  test('does not bring back parameter sets that a header has replaced', () => {
    const frames = cleanVideo(avcHeader(), interTag(...baselineSets, sei), avcHeader(avcHigh1080), keyTag(idr));
    expect(dataOf(frames)).toEqual([avcHeader(), avcHeader(avcHigh1080), keyTag(sei, idr)]);
  });

  test('a recovery point makes a keyframe of its picture, whichever of the two is flagged', () => {
    const recovery = hex('06 06 01 c4 80');
    const frames = cleanVideo(
      keyTag(idr),
      keyTag(recovery),
      interTag(interSlice),
      interTag(recovery),
      keyTag(interSlice),
      keyTag(interSlice),
    );
    expect(rolesOf(frames)).toEqual(['key', 'key', 'key', 'inter']);
  });

  test('filler and the end of a sequence are dropped', () => {
    const frames = cleanVideo(keyTag(idr), interTag(hex('0c ff ff 80')), interTag(hex('0a'), hex('0b')), keyTag(idr));
    expect(dataOf(frames)).toEqual([keyTag(idr), keyTag(idr)]);
  });

  test('HEVC: SEI and the end of a sequence go on, trailing captions too, and a checksum does not', () => {
    const [prefix, end, hevcDelimiter] = [hex('4e01 05 01 aa 80'), hex('4801'), hex('4601 50')];
    const alone = [prefix, hex('5001 84 01 aa 80'), hex('5001 04 01 b5 80'), hex('4c01 ff 80'), end];
    const frames = cleanVideo(hevcHeader, ...alone.map((unit) => hevcTag(unit)), hevcTag(hevcDelimiter, hevcIdr));
    expect(frames.slice(1).map(nalUnitsOf)).toEqual([[end, hevcDelimiter, prefix, hex('4e01 04 01 b5 80'), hevcIdr]]);
  });

  test('AV1: a sequence header and metadata go into the next frame, each with its size', () => {
    const sequenceHeader = av1Main360.subarray(4).toString('hex');
    const frames = cleanVideo(
      av1Tag('1200'),
      av1Tag('28 04b5'),
      av1Tag(sequenceHeader, '7a01 00'),
      av1Tag('1200 3201 10'),
      av1Tag('3201 30'),
    );
    expect(frames.map(payloadOf)).toEqual([hex('1200', sequenceHeader, '2a02 04b5 3201 10'), hex('3201 30')]);
  });

  test.each([
    [1, 64],
    [20_000, 3],
    [70_000, 0],
  ])('of an endless series of %i bytes each, the last %i are kept', (size, count) => {
    const series = Array.from({ length: 100 }, (_, i) => bytes('06 05', Buffer.alloc(size, i + 4), '80'));
    const frames = cleanVideo(...series.map((unit) => interTag(unit)), keyTag(idr));
    expect(frames).toHaveLength(1);
    expect(frames[0].data.equals(keyTag(...series.slice(100 - count), idr))).toBe(true);
  });
});

describe('a picture in several messages', () => {
  test('only the first slice is a keyframe, and the others continue it', () => {
    const frames = atOneTime(keyTag(sei, idr), keyTag(hex('65 42 21')), keyTag(hex('65 21 21')));
    expect(rolesOf(frames)).toEqual(['key', 'inter', 'inter']);
    expect(frames.map(continuesPicture)).toEqual([false, true, true]);
  });

  test('in HEVC too', () => {
    const frames = atOneTime(hevcHeader, hevcTag(hevcIdr), hevcTag(hex('2601 2f 08')), hevcTag(hevcInterSlice));
    expect(rolesOf(frames)).toEqual(['config', 'key', 'inter', 'inter']);
    expect(frames.map(continuesPicture)).toEqual([false, false, true, false]);
  });

  test('a second field is no keyframe, but another IDR picture is', () => {
    expect(rolesOf(atOneTime(keyTag(idr), keyTag(intraSlice), keyTag(idr)))).toEqual(['key', 'inter', 'key']);
  });

  test('a clock that stands still costs no later keyframe', () => {
    expect(rolesOf(atOneTime(keyTag(idr), interTag(interSlice), keyTag(intraSlice)))).toEqual(['key', 'inter', 'key']);
  });

  test('what trails a picture and cannot be moved continues it', () => {
    const dolbyVision = cleanVideo(hevcHeader, hevcTag(hevcIdr), hevcTag(hex('7c01 19 08')));
    expect(dolbyVision.map(continuesPicture)).toEqual([false, false, true]);
    expect(cleanVideo(av1Tag('1a01 10'), av1Tag('2201 aa')).map(continuesPicture)).toEqual([false, true]);
  });
});
