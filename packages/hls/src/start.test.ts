import { describe, expect, test } from 'vitest';
import { parsePlaylist } from './playlist-rules.fixture.ts';
import { readMp4 } from './read-mp4.fixture.ts';
import { audio, both, bytesOf, createMuxer, feed, interleave, marked, video, WALL_MS } from './streams.fixture.ts';

const live = (frames) => marked(frames, { finish: false, targetDurationSeconds: 2 });
const indexAt = (frames, ms) => frames.findLastIndex((frame) => frame.timestampMs < ms) + 1;
const muxerAt = (frames, ms, from = 0) =>
  feed(createMuxer({ windowMs: 8000 }), frames, { from, to: indexAt(frames, ms) });
const lastKeyframeBefore = (frames, ms) => frames.findLastIndex((frame) => frame.keyframe && frame.timestampMs < ms);
const listOf = (muxer, shift) => parsePlaylist(muxer.mediaPlaylist(undefined, { shift })).segments;

describe('a new viewer', () => {
  test.each([30, 60])('of a GOP of %d pictures gets the live playlist', (gop) => {
    const frames = live(both({ toMs: 21_000, gops: [gop] }));
    expect(muxerAt(frames, 20_500).start).toEqual({ segments: 3, shift: undefined });
  });

  test('of one picture a second with sound gets the live playlist', () => {
    const slides = video({ fromMs: 20, toMs: 21_000, gops: [60] }).filter((frame, at) => frame.header || at % 30 === 1);
    expect(muxerAt(live(interleave(slides, audio({ toMs: 21_000 }))), 20_500).start).toEqual({
      segments: 3,
      shift: undefined,
    });
  });

  test.each([[[76]], [[125]], [[250]], [[900]], [[250, 10, 400, 70]]])(
    'of GOPs of %j pictures gets three segments from a keyframe, and then never more than two at once',
    async (gops) => {
      const frames = live(both({ toMs: 100_000, gops }));
      for (const joinMs of [31_000, 37_700, 44_400, 59_000]) {
        const muxer = muxerAt(frames, joinMs);
        const { shift } = muxer.start;
        let listed = listOf(muxer, shift);
        expect(listed).toHaveLength(3);
        expect((await readMp4(bytesOf(muxer, listed[0].map, listed[0].uri))).video.packets[0].type).toBe('key');

        for (let ms = joinMs + 1000; ms < 99_000; ms += 1000) {
          feed(muxer, frames, { from: indexAt(frames, ms - 1000), to: indexAt(frames, ms) });
          const next = listOf(muxer, shift);
          expect(next.at(-1).sequence - listed.at(-1).sequence).toBeLessThanOrEqual(ms === joinMs + 1000 ? 0 : 2);
          listed = next;
        }
        const behindMs = WALL_MS + 98_000 - listed.at(-1).dateMs;
        expect(behindMs).toBeLessThan((Math.max(...gops) * 1000) / 30 + 7000);
      }
    },
  );

  test('of a long GOP is given the rest in time when the encoder leaves', () => {
    const muxer = muxerAt(live(both({ toMs: 24_000, gops: [250] })), 23_000);
    const { shift } = muxer.start;
    muxer.goOffline();
    const counts = [0, 2000, 2500, 2500].map((stepMs) => {
      muxer.nowMs += stepMs;
      return listOf(muxer, shift).length;
    });
    expect(counts).toEqual([3, 4, 5, 6]);
  });

  test('that wants a long lead starts at the oldest keyframe within it, and is not held back', () => {
    const muxer = muxerAt(live(both({ toMs: 31_000, gops: [250] })), 30_000);
    const listed = listOf(muxer, muxer.earlyStart(15_000));
    expect(Math.round((listed[0].dateMs - WALL_MS) / 100)).toBe(167);
    expect(listed.at(-1)).toMatchObject({ uri: listOf(muxer).at(-1).uri });
  });

  test('of a long GOP gets the first two segments of a new publish at once, and its first picture without delay', async () => {
    const muxer = muxerAt(
      marked(both({ toMs: 9000, gops: [250] }), { targetDurationSeconds: 2 }),
      Number.POSITIVE_INFINITY,
    );
    const { shift } = muxer.start;
    const { seconds, ...counters } = muxer.next;
    const delayed = both({ toMs: 6000, gops: [250] }).map((frame) => ({ ...frame, compositionMs: 200 }));
    const next = marked(delayed, { counters, baseSeconds: seconds, targetDurationSeconds: 2, finish: false });
    muxer.nowMs = 60_000;
    const ofNext = (ms) =>
      listOf(feed(muxer, next, { publishId: 'b', to: indexAt(next, ms) }), shift).filter(({ uri }) =>
        uri.startsWith('b'),
      );
    expect(ofNext(3000)).toEqual([]);
    const [first, second] = ofNext(5500);
    expect(second).toBeDefined();
    const { packets } = (await readMp4(bytesOf(muxer, first.map, first.uri))).video;
    expect(packets.slice(0, 2).map(({ timestamp }) => Math.round((timestamp - seconds) * 1000))).toEqual([0, 233]);
  });

  test('can start on a node that has only the last GOP, even if sound came before the first picture', () => {
    const frames = live(interleave(audio({ toMs: 20_000 }), video({ fromMs: 50, toMs: 20_000, gops: [250] })));
    for (const ms of [8000, 16_000]) expect(muxerAt(frames, ms, lastKeyframeBefore(frames, ms)).start.segments).toBe(3);
  });

  test('starts after a track that came late, since browsers cannot add one', () => {
    const frames = live(interleave(video({ toMs: 12_000 }), audio({ fromMs: 5500, toMs: 12_000 })));
    expect(muxerAt(frames, 7500).start).toMatchObject({ segments: 1, shift: { mediaSequence: 6 } });
  });
});

describe('the variants for', () => {
  const offer = (sound, audience) => {
    const muxer = feed(createMuxer(), live(interleave(video({ toMs: 2500 }), audio({ toMs: 2500, ...sound }))));
    return muxer
      .variantsFor(audience)
      .map(({ container, hasSound }) => `${container}${hasSound ? '' : ' without sound'}`);
  };

  test.each([
    ['AAC', {}, { isBrowser: true }, ['fmp4']],
    ['AAC, asked for in MPEG-TS', {}, { isBrowser: true, container: 'ts' }, ['ts']],
    ['MP3', { codec: 'mp3' }, { isBrowser: true }, ['ts']],
    ['MP3, asked for in MP4', { codec: 'mp3' }, { isBrowser: true, container: 'fmp4' }, ['fmp4 without sound']],
    ['AC-3', { codec: 'ac3' }, { isBrowser: true }, ['fmp4', 'fmp4 without sound']],
    ['AC-3 outside browsers', { codec: 'ac3' }, { isBrowser: false }, ['fmp4']],
  ])('%s', (_name, sound, audience, variants) => {
    expect(offer(sound, audience)).toEqual(variants);
  });
});
