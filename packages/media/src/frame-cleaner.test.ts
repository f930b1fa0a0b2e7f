import { describe, expect, test } from 'vitest';
import { adtsMono16k, avcBaseline360, avcHigh1080, hevcMain1080, hex } from './ffmpeg.fixture.ts';
import { describeTrack, nalUnitsOf, payloadOf } from './index.ts';
import {
  annexB,
  avcHeader,
  baselineSets,
  bytes,
  cleanAll,
  cleanAudio,
  cleanVideo,
  dataOf,
  hevcHeader,
  hevcIdr,
  hevcInterSlice,
  hevcSets,
  hevcTag,
  highSets,
  idr,
  interSlice,
  interTag,
  intraSlice,
  keyTag,
  rolesOf,
  sei,
  text,
  units,
} from './tags.fixture.ts';

test('well-formed frames keep the very buffer they came in', () => {
  const messages = [
    ['video', 0, avcHeader()],
    ['audio', 0, hex('af 00 1210')],
    ['video', 0, keyTag(...baselineSets, sei, idr)],
    ['audio', 23, hex('af 01 2110')],
    ['video', 33, interTag(interSlice)],
    ['video', 33, bytes('a6 01', text('av01'), '01 3200')],
    ['audio', 46, hex('72 d5d5')],
  ] as const;
  const frames = cleanAll(messages);
  expect(frames).toHaveLength(messages.length);
  for (const [i, [, wireMs, body]] of messages.entries()) {
    expect(frames[i].data).toBe(body);
    expect(frames[i].timestampMs).toBe(wireMs);
  }
});

describe('headers', () => {
  test('DJI Osmo Action 4: a repeated header is dropped', () => {
    expect(rolesOf(cleanVideo(avcHeader(), avcHeader(), keyTag(idr)))).toEqual(['config', 'key']);
    expect(cleanAudio(hex('af 00 1210'), hex('af 00 1210'), hex('af 00 1190'))).toHaveLength(2);
  });

  test('yasea: a new header mid-stream is forwarded in order, and so is a return to the first', () => {
    const bodies = [avcHeader(), keyTag(idr), avcHeader(avcHigh1080), keyTag(idr), avcHeader(), keyTag(idr)];
    expect(dataOf(cleanVideo(...bodies))).toEqual(bodies);
  });

  test('DJI GO: in-band parameter sets overrule the header, however often it is repeated', () => {
    const gop = [avcHeader(), keyTag(...highSets, intraSlice), interTag(interSlice)];
    const frames = cleanVideo(...gop, ...gop);
    expect(rolesOf(frames)).toEqual(['config', 'config', 'key', 'inter', 'key', 'inter']);
    expect(payloadOf(frames[1])).toEqual(avcHigh1080);
  });

  test('a repeated header counts again once no in-band sets contradict it', () => {
    const frames = cleanVideo(avcHeader(), keyTag(...highSets, idr), avcHeader(), keyTag(idr));
    expect(rolesOf(frames)).toEqual(['config', 'config', 'key', 'config', 'key']);
    expect(payloadOf(frames[3])).toEqual(avcBaseline360);
  });

  test.each([
    ['in the keyframe', [keyTag(...baselineSets, idr)]],
    ['in messages of their own', [...baselineSets.map((set) => keyTag(set)), keyTag(idr)]],
    ['as a header in Annex B', [avcHeader(annexB(...baselineSets)), keyTag(idr)]],
  ])('a header is made from parameter sets sent %s', (_, bodies) => {
    const frames = cleanVideo(...bodies);
    expect(rolesOf(frames)).toEqual(['config', 'key']);
    expect(frames[0].data).toEqual(avcHeader());
  });

  test('a PPS that changes within a GOP makes no header before the next keyframe', () => {
    const frames = cleanVideo(avcHeader(), keyTag(idr), interTag(hex('68 ce 3c 80'), interSlice), keyTag(idr));
    expect(rolesOf(frames)).toEqual(['config', 'key', 'inter', 'config', 'key']);
  });

  test('FFmpeg: colorInfo and MultichannelConfig are headers of their own', () => {
    const color = bytes('d4', text('hvc1'), '02 0009', text('colorInfo'), '03 000009');
    const trackColor = bytes('d6 04', text('hvc1'), '01', color.subarray(5));
    expect(cleanVideo(color, color, trackColor)).toMatchObject([
      { header: 'color', track: 0, keyframe: false },
      { header: 'color', track: 1, keyframe: false },
    ]);
    expect(rolesOf(cleanAudio(bytes('94', text('Opus'), '01 02 00000003')))).toEqual(['channels']);
  });

  test('an Opus header may be empty, an AAC header may not', () => {
    expect(cleanAudio(bytes('90', text('Opus')), hex('af 00'))).toMatchObject([{ codec: 'opus', header: 'config' }]);
  });

  test('ADTS is taken off AAC and gives the missing header', () => {
    const frames = cleanAudio(bytes('af 01', adtsMono16k, adtsMono16k));
    const raw = bytes('af 01', adtsMono16k.subarray(7));
    expect(dataOf(frames)).toEqual([hex('af 00 1408'), raw, raw]);
    expect(frames.map((frame) => frame.timestampMs)).toEqual([0, 0, 64]);
  });

  test("ADTS that changes its format gives a new header, but never overrules the encoder's own", () => {
    const adtsMono8k = bytes('fff1 6c', adtsMono16k.subarray(3));
    const packets = [adtsMono16k, adtsMono16k, adtsMono8k, adtsMono8k].map((adts) => bytes('af 01', adts));
    const headersOf = (frames) => dataOf(frames.filter((frame) => frame.header));
    expect(headersOf(cleanAudio(...packets))).toEqual([hex('af 00 1408'), hex('af 00 1588')]);
    const heAac = hex('af 00 2b920800');
    expect(headersOf(cleanAudio(heAac, ...packets))).toEqual([heAac]);
  });
});

describe('key flags', () => {
  test('an NVR: a keyframe flagged inter is flagged key, in a copy', () => {
    const sent = interTag(...baselineSets, idr);
    expect(cleanVideo(avcHeader(), sent)[1]).toMatchObject({ keyframe: true, data: keyTag(...baselineSets, idr) });
    expect(sent[0]).toBe(0x27);
  });

  test('Jetson: inter frames flagged key are flagged inter', () => {
    expect(dataOf(cleanVideo(keyTag(idr), keyTag(interSlice)))).toEqual([keyTag(idr), interTag(interSlice)]);
  });

  test('DJI GO: without any IDR the flag is believed', () => {
    expect(rolesOf(cleanVideo(keyTag(interSlice), interTag(interSlice)))).toEqual(['key', 'inter']);
  });

  test('x264 with open GOPs or intra refresh: keyframes after the only IDR stay keyframes', () => {
    const frames = cleanVideo(keyTag(idr), keyTag(intraSlice), keyTag(hex('06 06 01 c4 80'), interSlice));
    expect(rolesOf(frames)).toEqual(['key', 'key', 'key']);
  });

  test('HEVC flags follow the units too', () => {
    const frames = cleanVideo(hevcTag(hevcIdr), bytes('93', text('hvc1'), units(hevcInterSlice)));
    expect(frames.map((frame) => frame.data[0])).toEqual([0x93, 0xa3]);
  });
});

describe('NAL framing', () => {
  test('DJI drones: empty units and empty frames are removed', () => {
    const frames = cleanVideo(
      hex('27 01 000000 00000000'),
      hex('27 01 000000'),
      interTag(hex(''), interSlice, hex('')),
    );
    expect(dataOf(frames)).toEqual([interTag(interSlice)]);
  });

  test('Annex B publishers: start codes become lengths, frame by frame', () => {
    const looksLikeStartCode = interTag(Buffer.alloc(0x122, 0x41));
    const frames = cleanVideo(bytes('17 01 000000', annexB(sei), '000001', idr), looksLikeStartCode);
    expect(dataOf(frames)).toEqual([keyTag(sei, idr), looksLikeStartCode]);
  });

  test('RootEncoder on RK3588: a slice glued to an SEI by a start code is set apart', () => {
    expect(dataOf(cleanVideo(interTag(bytes(sei, annexB(idr)))))).toEqual([keyTag(sei, idr)]);
    expect(dataOf(cleanVideo(keyTag(annexB(sei, idr))))).toEqual([keyTag(sei, idr)]);
  });

  test('2-byte lengths become 4-byte lengths, in the header too', () => {
    const narrow = Buffer.from(avcBaseline360).fill(0xfd, 4, 5);
    const frames = cleanVideo(avcHeader(narrow), bytes('17 01 000000 0004', idr));
    expect(dataOf(frames)).toEqual([avcHeader(), keyTag(idr)]);
  });

  test('a frame that overruns keeps its whole units', () => {
    expect(dataOf(cleanVideo(bytes(keyTag(idr), '00000900 41'), hex('27 01 000000 7fffffff 41')))).toEqual([
      keyTag(idr),
    ]);
  });
});

describe('tag forms', () => {
  test.each([
    ['IRL Pro: codec id 12', 'c'],
    ['OBS before 29.1: codec id 7', '7'],
  ])('%s for HEVC becomes hvc1', (_, id) => {
    const frames = cleanVideo(bytes(`1${id} 00 000000`, hevcMain1080), bytes(`1${id} 01 000028`, units(hevcIdr)));
    expect(dataOf(frames)).toEqual([hevcHeader, bytes('91', text('hvc1'), '000028', units(hevcIdr))]);
  });

  test('HEVC as id 7, in Annex B and with no header, is still recognised', () => {
    const [header, picture] = cleanVideo(bytes('27 01 000000', annexB(...hevcSets, hevcIdr)));
    expect(describeTrack(header)).toMatchObject({ codec: 'hevc', width: 1920, height: 1080 });
    expect(nalUnitsOf(picture)).toEqual([...hevcSets, hevcIdr]);
  });

  test('Ecamm Live: composition times are signed', () => {
    const frames = cleanVideo(bytes('17 01 ffffde', units(idr)), bytes('91', text('hvc1'), 'ffffde', units(hevcIdr)));
    expect(frames.map((frame) => frame.compositionMs)).toEqual([-34, -34]);
  });

  test('ModEx blocks are stripped, short and long', () => {
    const rest = bytes(text('hvc1'), '000000', units(hevcIdr));
    const frames = cleanVideo(
      bytes('97 02 07a120 01', rest),
      bytes('97 ff 012b', Buffer.alloc(300), '07 00 aa 01', rest),
    );
    expect(dataOf(frames)).toEqual([bytes('91', rest), bytes('91', rest)]);
  });

  test('OBS multitrack: every layout gives one frame per track', () => {
    const picture = units(idr);
    const expected = [keyTag(idr), bytes('96 03', text('avc1'), '01', picture)];
    const oneTrack = (id: string) => bytes('96 03', text('avc1'), id, picture);
    expect(dataOf(cleanVideo(oneTrack('00'), oneTrack('01')))).toEqual(expected);
    expect(dataOf(cleanVideo(bytes('96 13', text('avc1'), '00 000008', picture, '01 000008', picture)))).toEqual(
      expected,
    );
    expect(dataOf(cleanAudio(bytes('95 21', text('mp4a'), '00 000001 21', text('Opus'), '02 000001 fc')))).toEqual([
      hex('af 01 21'),
      bytes('95 01', text('Opus'), '02 fc'),
    ]);
  });

  test('tracks past the sixteenth are ignored', () => {
    const bodies = Array.from({ length: 40 }, (_, id) => bytes('95 01', text('Opus'), Buffer.of(id, 0xfc)));
    expect(cleanAudio(...bodies)).toHaveLength(16);
  });

  test('sequence ends, commands and silence give no frame', () => {
    expect(cleanVideo(hex('17 02 000000'), bytes('92', text('hvc1')), hex('57 00'), hex('d1 01'), hex(''))).toEqual([]);
    expect(cleanAudio(hex(''), hex('af 01'), bytes('92', text('Opus')))).toEqual([]);
  });

  test('codecs that are not read pass through', () => {
    expect(cleanVideo(hex('12 0000 84'), bytes('a1', text('xyz1'), 'aa'))).toMatchObject([
      { codec: 'other', keyframe: true },
      { codec: 'other', keyframe: false },
    ]);
  });
});
