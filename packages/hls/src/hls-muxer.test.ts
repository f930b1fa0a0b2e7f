import { createFrame } from '@headwater/media';
import { describe, expect, test, vi } from 'vitest';
import { readMp4 } from './read-mp4.fixture.ts';
import {
  audio,
  both,
  bytesOf,
  createMarker,
  createMuxer,
  durationsIn,
  feed,
  fileOf,
  interleave,
  marked,
  namesIn,
  packaged,
  segmentsIn,
  video,
  WALL_MS,
  ZERO,
} from './streams.fixture.ts';

const live = (toMs, options) => marked(both({ toMs }), { finish: false, ...options });
const indexAt = (frames, ms) => frames.findIndex((frame) => frame.timestampMs >= ms);
function vp9({ headerMs, ...span }) {
  const frame = (init, hex) => createFrame({ kind: 'video', codec: 'vp9', payload: Buffer.from(hex, 'hex'), ...init });
  const pictures = video({ ...span, codec: 'vp9' }).map(({ timestampMs, keyframe }) =>
    frame({ timestampMs, keyframe }, keyframe ? '824983420009f005f6' : '86004092'),
  );
  return [frame({ timestampMs: headerMs, header: 'config' }, '000a820202020000'), ...pictures];
}
const inits = (muxer) => namesIn(muxer.mediaPlaylist()).filter((name) => name.endsWith('.mp4'));
const kindsOf = (muxer) =>
  Promise.all(inits(muxer).map(async (name) => Object.keys(await readMp4(bytesOf(muxer, name))).join('+')));

describe('segments', () => {
  test.each([
    ['short', [10], [1, 1, 1]],
    ['uneven', [20, 50, 30, 95], [2.333, 1, 3.167]],
    ['long', [250], [4.46701, 3.8658]],
  ])('follow %s GOPs', (_name, gops, durations) => {
    const playlist = packaged(both({ toMs: 12_000, gops })).mediaPlaylist();
    expect(durationsIn(playlist).slice(0, durations.length)).toEqual(durations);
  });

  test('hold every frame, and are their parts end to end', async () => {
    const frames = both({ toMs: 5000 });
    const muxer = packaged(frames);
    for (const [kind, { packets }] of Object.entries(await readMp4(fileOf(muxer)))) {
      const sent = frames.filter((frame) => frame.kind === kind && !frame.header);
      expect(packets.map(({ data }) => Buffer.from(data))).toEqual(sent.map((f) => f.data.subarray(f.payloadOffset)));
    }
    expect(bytesOf(muxer, 'a.2.m4s')).toEqual(bytesOf(muxer, 'a.2.0.m4s', 'a.2.1.m4s', 'a.2.2.m4s'));
  });

  test('can be made from the last GOP alone', () => {
    const frames = live(3100);
    const from = frames.findIndex((frame) => frame.keyframe && frame.timestampMs === 2000);
    expect(segmentsIn(feed(createMuxer(), frames, { from }).mediaPlaylist())).toEqual(['a.2.m4s']);
  });

  test.each([
    [
      'sound that starts just after the picture',
      [video({ toMs: 3000 }), audio({ fromMs: 300, toMs: 3000 })],
      ['video+audio'],
    ],
    ['sound that starts late', [video({ toMs: 5000 }), audio({ fromMs: 2500, toMs: 5000 })], ['video', 'video+audio']],
    [
      'sound that starts late, after its header',
      [audio({ toMs: 0 }), video({ toMs: 9000 }), audio({ fromMs: 7000, toMs: 9000 })],
      ['video+audio'],
    ],
    [
      'pictures that start late, after their header',
      [video({ toMs: 0 }), video({ fromMs: 7000, toMs: 9000 }), audio({ toMs: 9000 })],
      ['video+audio'],
    ],
    ['sound that stops', [video({ toMs: 8000 }), audio({ toMs: 2000 })], ['video+audio']],
    ['AC-3 that stops', [video({ toMs: 8000 }), audio({ toMs: 2000, codec: 'ac3' })], ['video+audio']],
    ['a picture that stops', [video({ toMs: 2000 }), audio({ toMs: 11_000 })], ['video+audio']],
    ['no keyframes', [video({ toMs: 35_000, gops: [] }), audio({ toMs: 35_000 })], ['audio']],
    ['a codec that cannot be carried', [video({ toMs: 3000 }), audio({ toMs: 3000, codec: 'alaw' })], ['video']],
    [
      'a new video codec whose header comes before the last of the old sound',
      [video({ toMs: 2000 }), vp9({ headerMs: 1970, fromMs: 2000, toMs: 4000 }), audio({ toMs: 4000 })],
      ['video+audio', 'video+audio'],
    ],
    [
      'new headers',
      [both({ toMs: 2500 }), both({ fromMs: 2500, toMs: 5000, height: 1080, rate: 44100 })],
      ['video+audio', 'video+audio'],
    ],
  ])('cope with %s', async (_name, tracks, kinds) => {
    const muxer = packaged(interleave(...tracks));
    expect(await kindsOf(muxer)).toEqual(kinds);
    expect(muxer.mediaPlaylist().split('#EXT-X-DISCONTINUITY\n')).toHaveLength(kinds.length);
    expect(muxer.problem).toBeUndefined();
  });

  test('are not made when no track can be carried, and the viewer is told why', () => {
    const muxer = packaged(interleave(video({ toMs: 3000, codec: 'vp8' }), audio({ toMs: 3000, codec: 'alaw' })));
    expect(muxer.isPlayable).toBe(false);
    expect(muxer.problem).toMatch(/cannot carry vp8 video or alaw audio/);
    expect(packaged(video({ toMs: 36_000, gops: [] })).problem).toMatch(/keyframe/);
  });

  test('are let go by age and by size', () => {
    const frames = live(60_500);
    const byAge = feed(createMuxer(), frames);
    expect(segmentsIn(byAge.mediaPlaylist())).toHaveLength(16);
    expect(['a.30.m4s', 'a.40.m4s'].map((name) => byAge.find(name).state)).toEqual(['gone', 'ready']);
    expect(feed(createMuxer({ maxBytes: 20_000 }), frames).find('a.50.m4s').state).toBe('gone');
  });
});

describe('the marker', () => {
  test('returns the same array between boundaries, and removes marks that an encoder sends', () => {
    const marker = createMarker(ZERO);
    const frames = both({ toMs: 900 });
    const forged = marker.mark(frames.slice(0, 10), WALL_MS).filter((frame) => frame.kind === 'data');
    const quiet = frames.slice(10);
    expect(forged).toHaveLength(1);
    expect(marker.mark(quiet, WALL_MS)).toBe(quiet);
    expect(marker.mark(forged, WALL_MS)).toEqual([]);
  });

  test('refuses lengths that do not fit together', () => {
    expect(() => createMarker(ZERO, { segmentMs: 6000 })).toThrow(/target duration \(4 s\)/);
    expect(() => createMarker(ZERO, { partMs: 0 })).toThrow('partMs must be at least 1');
  });
});

describe('playlists', () => {
  test('describe the stream and carry a token', () => {
    const muxer = feed(createMuxer(), live(1500), { publishId: 'a/"b' });
    expect(muxer.multivariantPlaylist(() => 'm.m3u8')).toMatch(
      /BANDWIDTH=\d+,CODECS="avc1.42c01e,mp4a.40.2",RESOLUTION=640x360\nm.m3u8\n$/,
    );
    expect(muxer.mediaPlaylist((name) => `${name.replace('a_002f_0022b', 'p')}?t=1`).split('\n')).toEqual([
      '#EXTM3U',
      '#EXT-X-VERSION:6',
      '#EXT-X-TARGETDURATION:4',
      '#EXT-X-SERVER-CONTROL:CAN-BLOCK-RELOAD=YES,PART-HOLD-BACK=1.067,CAN-SKIP-UNTIL=24.000',
      '#EXT-X-PART-INF:PART-TARGET=0.350',
      '#EXT-X-MEDIA-SEQUENCE:0',
      '#EXT-X-DISCONTINUITY-SEQUENCE:0',
      '#EXT-X-MAP:URI="p.init0.mp4?t=1"',
      '#EXT-X-PROGRAM-DATE-TIME:2026-06-01T00:00:00.000Z',
      '#EXT-X-PART:DURATION=0.333001,URI="p.0.0.m4s?t=1",INDEPENDENT=YES',
      '#EXT-X-PART:DURATION=0.334001,URI="p.0.1.m4s?t=1"',
      '#EXT-X-PART:DURATION=0.333001,URI="p.0.2.m4s?t=1"',
      '#EXTINF:1.000,',
      'p.0.m4s?t=1',
      '#EXT-X-PROGRAM-DATE-TIME:2026-06-01T00:00:01.000Z',
      '#EXT-X-PART:DURATION=0.333001,URI="p.1.0.m4s?t=1",INDEPENDENT=YES',
      '#EXT-X-PRELOAD-HINT:TYPE=PART,URI="p.1.1.m4s?t=1"',
      '',
    ]);
  });

  test('tell a request whether to wait', () => {
    const changed = vi.fn();
    const frames = live(3000);
    const muxer = feed(createMuxer({ changed }), frames, { to: indexAt(frames, 1500) });
    const asked = [[0], [0, 9], [1, 0], [1, 1], [1], [3], [4]];
    expect(asked.map((request) => muxer.reloadState(...request)).join(' ')).toBe(
      'ready ready ready pending pending pending tooFar',
    );
    const names = ['a.1.0.m4s', 'a.1.1.m4s', 'a.0.3.m4s', 'a.9.m4s', 'b.1.m4s'];
    expect(names.map((name) => muxer.find(name).state).join(' ')).toBe('ready pending gone unknown unknown');
    feed(muxer, frames, { from: indexAt(frames, 1500), to: indexAt(frames, 1600) });
    expect(changed).toHaveBeenCalledTimes(1);
    feed(muxer, frames, { from: indexAt(frames, 1600), to: indexAt(frames, 1700) });
    expect(changed).toHaveBeenCalledTimes(2);
    expect(muxer.reloadState(1, 1)).toBe('ready');
  });

  test('end with what there is of an open segment, under a name of its own', async () => {
    const frames = live(1800);
    const muxer = feed(createMuxer(), frames);
    muxer.end();
    expect(muxer.mediaPlaylist()).toContain(`\na.1.to${frames.length}.m4s\n#EXT-X-ENDLIST\n`);
    expect((await readMp4(fileOf(muxer))).video.packets).toHaveLength(54);
    expect(muxer.find('a.1.m4s').state).toBe('gone');
  });

  test('never end on a URI while a publisher is away, and repeat the last part at the end for those who ask', () => {
    const muxer = packaged(both({ toMs: 2000 }));
    muxer.goOffline();
    expect(muxer.mediaPlaylist()).toMatch(/\n#[^\n]*\n$/);
    muxer.end();
    expect(segmentsIn(muxer.mediaPlaylist())).toEqual(['a.0.m4s', 'a.1.m4s']);
    expect(segmentsIn(muxer.mediaPlaylist(undefined, { repeatsEnd: true })).at(-1)).toBe('a.1.2.m4s');
  });

  test('list no name that depends on how much of a dead publish has come', () => {
    const next = live(500, { counters: { mediaSequence: 900, discontinuitySequence: 50 } });
    const [one, other] = [195, 200].map((to) =>
      feed(feed(createMuxer(), live(3000), { to }), next, { publishId: 'b' }).mediaPlaylist(),
    );
    expect(segmentsIn(one)).toEqual(['a.0.m4s', 'a.1.m4s']);
    expect(other).toBe(one);
  });

  test.each([
    ['continues', { mediaSequence: 3, discontinuitySequence: 1 }, 0, 'a.0 a.1 a.2.to165 b.3'],
    ['would go back', ZERO, 0, 'a.0 a.1 a.2.to165 b.0'],
    ['jumps', { mediaSequence: 900, discontinuitySequence: 50 }, 900, 'b.900'],
  ])('go on when the numbering of a new publish %s', (_name, counters, firstListed, segments) => {
    const muxer = feed(createMuxer(), live(2500), { to: 165 });
    const playlist = feed(muxer, live(1500, { counters }), { publishId: 'b' }).mediaPlaylist();
    expect(segmentsIn(playlist).join(' ').replaceAll('.m4s', '')).toBe(segments);
    expect(playlist).toContain(`#EXT-X-MEDIA-SEQUENCE:${firstListed}\n`);
    expect(playlist).toContain('#EXT-X-DISCONTINUITY\n#EXT-X-MAP:URI="b.init');
    expect(muxer.find('a.1.m4s').state).toBe('ready');
  });
});

describe('a delta playlist', () => {
  const long = (toMs) => feed(createMuxer({ windowMs: 40_000 }), live(toMs));

  test('counts the segments that end more than six target durations back, and lists the rest as they are', () => {
    const muxer = long(30_500);
    const [full, delta] = [muxer.mediaPlaylist(), muxer.mediaPlaylist(undefined, { isDelta: true })];
    expect(delta).toMatch(/VERSION:9\n.*SEQUENCE:0\n#EXT-X-SKIP:SKIPPED-SEGMENTS=5\n#EXT-X-MAP:/s);
    expect(segmentsIn(delta)).toEqual(segmentsIn(full).slice(5));
    expect(full.endsWith(delta.slice(delta.indexOf('#EXT-X-PROGRAM-DATE-TIME')))).toBe(true);
  });

  test('is the whole playlist if that is short, or has ended', () => {
    const [short, ended] = [long(25_500), long(30_500)];
    ended.end();
    for (const muxer of [short, ended]) {
      expect(muxer.mediaPlaylist(undefined, { isDelta: true })).toBe(muxer.mediaPlaylist());
    }
  });
});

test('a new init section is not listed before its first part', () => {
  const muxer = packaged(both({ toMs: 3000 }));
  const second = marked(both({ toMs: 1000 }), { finish: false, counters: muxer.next });
  const listed = second.map((_, index) => {
    muxer.write({ publishId: 'b', sequence: index, headers: [], frames: [second[index]] });
    return muxer.mediaPlaylist();
  });
  const withNewInit = listed.filter((text) => text.includes('b.init'));
  expect(withNewInit[0]).toMatch(/PART:.*"b\.\d+\.0\.m4s".*\n#EXT-X-PRELOAD-HINT:.*"b\.\d+\.1\.m4s"/);
});
