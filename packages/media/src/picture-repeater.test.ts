import { describe, expect, test } from 'vitest';
import { readAvcConfig } from './avc.ts';
import { decode, repeatEverywhere, withRepeats, x264, x265 } from './decoding.fixture.ts';
import { hevcMain1080, hex } from './ffmpeg.fixture.ts';
import { joinNalUnits, PictureRepeater } from './index.ts';
import { type Picture, plainAvc } from './plain-avc.fixture.ts';
import { hevcIdr, hevcSets, units } from './tags.fixture.ts';

describe('H.264', () => {
  // test/hls/repeats.field.ts has more of x264's settings, and Chromium.
  test('repeats the very last picture of a stream without B-frames', () => {
    expect(new Set(repeatEverywhere(x264('bframes=0:slices=3:ref=4:weightp=2:keyint=19')))).toEqual(new Set([0]));
  });

  test('repeats the last reference shown, wherever in a B-pyramid the pause falls', () => {
    expect(new Set(repeatEverywhere(x264('bframes=3:b-adapt=0:ref=5:weightp=2:keyint=14')))).toEqual(new Set([0, -1]));
  });

  test('with no picture ahead of it, a repeat follows the last that no B-frame can still precede', () => {
    // Sent as 0 4 2 1 3 8 6 5 7.
    const clip = x264('bframes=3:b-adapt=0', { count: 9 });
    const real = decode(clip.config, clip.samples);
    const pictures = decode(
      clip.config,
      [7, 8].flatMap((position) => withRepeats(clip, position, 1, 0)),
    );
    expect(pictures.map((picture) => real.indexOf(picture)).join('')).toBe(['0123456678', '0123456788'].join(''));
  });

  test('in an open GOP, there is none until the B-frames before the keyframe have begun', () => {
    const offsets = repeatEverywhere(x264('open-gop=1:keyint=8:b-adapt=0'));
    expect(offsets.flatMap((offset, position) => (offset === undefined ? position : []))).toEqual([5, 6, 13, 14]);
  });

  test('follows parameter sets that change in the stream', () => {
    const { config } = x264('cabac=0:bframes=0', { size: '32x32', count: 1 });
    const clip = x264('ref=2:bframes=0:interlaced=1:weightp=0', { count: 4 });
    const [first, ...others] = clip.samples;
    const data = Buffer.concat([joinNalUnits(readAvcConfig(clip.config).units), first.data]);
    expect(repeatEverywhere({ ...clip, config, samples: [{ ...first, data }, ...others] })).toEqual([0, 0, 0, 0]);
  });

  const inOrder = (step: number) => Array.from({ length: 20 }, (_, i): Picture => ({ order: step * i }));
  const reordered = inOrder(2)
    .slice(0, 19)
    .map(({ order }, i) =>
      i === 0 ? { order } : i % 2 ? { order: order + 2 } : { order: order - 2, isDisposable: true },
    );
  const marked = (markings: Record<number, number[]>) =>
    inOrder(2).map((picture, i) => ({ ...picture, marking: markings[i] }));
  test.each([
    ['order counts in steps of one', { order: 'lsb' }, inOrder(1)],
    ['reordering that the SPS does not declare', { order: 'lsb' }, reordered],
    ['order counts of type 1', { order: 'deltas' }, reordered],
    ['order counts of type 1 without deltas', { order: 'cycle' }, inOrder(0)],
    ['separate fields', { order: 'lsb', inFields: true }, reordered],
    ['fields that drop references', { order: 'lsb', inFields: true }, marked({ 2: [1, 3, 1, 4], 5: [1, 3, 1, 4] })],
    ['long-term references', { order: 'lsb' }, marked({ 1: [4, 2, 6, 1], 4: [1, 1, 3, 0, 0], 7: [2, 1], 9: [4, 0] })],
  ] as const)('repeats in a stream with %s', (_, syntax, pictures) => {
    expect(new Set(repeatEverywhere(plainAvc(syntax, pictures)))).toEqual(new Set([0]));
  });

  test('makes the same bytes whenever it started and however long the GOP', () => {
    const { config, samples } = plainAvc(
      { order: 'lsb' },
      Array.from({ length: 2500 }, (_, i) => ({ order: 2 * i })),
    );
    const [eager, lazy] = [new PictureRepeater('h264', config), new PictureRepeater('h264', config)];
    for (const { data, isKeyframe } of [...samples.slice(9, 30), ...samples.slice(0, 7), ...samples]) {
      eager.note(data, isKeyframe);
      eager.repeat();
    }
    for (const { data, isKeyframe } of samples) lazy.note(data, isKeyframe);
    expect(lazy.repeat()?.isKeyframe).toBe(false);
    expect(lazy.repeat()).toEqual(eager.repeat());
  });

  test('there is none before a keyframe, between two fields, or from an unreadable picture to the next keyframe', () => {
    const { config, samples } = plainAvc({ order: 'lsb', inFields: true }, inOrder(2));
    const [key, second, third] = samples.map(({ data }) => data);
    const repeater = new PictureRepeater('h264', config);
    const canRepeat = (data: Buffer) => {
      repeater.note(data, data === key);
      return repeater.repeat() !== undefined;
    };
    const firstField = second.subarray(0, 4 + second.readUInt32BE(0));
    expect([second, key, firstField, second.subarray(firstField.length)].map(canRepeat)).toEqual([
      false,
      true,
      false,
      true,
    ]);
    expect([units(hex('41 9a')), third, key, units(hex('0a'))].map(canRepeat)).toEqual([false, false, true, false]);
  });
});

describe('HEVC', () => {
  // test/hls/repeats.field.ts has more of x265's settings.
  test('repeats the last reference shown, wherever in a B-pyramid the pause falls', () => {
    expect(new Set(repeatEverywhere(x265('bframes=3:b-adapt=0', { count: 9 })))).toEqual(new Set([0, -1]));
  });

  test('repeats an IDR picture as it is, and nothing after a picture that cannot be read', () => {
    const repeater = new PictureRepeater('hevc', hevcMain1080);
    const key = units(...hevcSets, hevcIdr);
    repeater.note(key, true);
    expect(repeater.repeat()).toEqual({ data: key, isKeyframe: true });
    repeater.note(units(hex('02 01 d0')), false);
    expect(repeater.repeat()).toBeUndefined();
  });
});
