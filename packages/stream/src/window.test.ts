import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { createStream, frames } from './frames.fixture.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Frame n is at n seconds, and each even one is a keyframe. */
function batch(from, to) {
  const words = Array.from(
    { length: to - from },
    (_, index) => `${(from + index) % 2 ? 'p' : 'K'}${(from + index) * 1000}`,
  );
  return { publishId: 'one', epoch: 1, sequence: from, headers: [], frames: frames(words.join(' ')) };
}

/** A watched stream that another node began to feed at frame 10. */
function joinedLate(windowBytes = 1e6) {
  const rig = createStream({ windowMs: 3000, windowBytes });
  const [viewer, feed, requests] = [rig.watch(), rig.stream.openFeed(), []];
  feed.fetchEarlierWith((request) => requests.push(request));
  feed.write(batch(10, 11));
  return { ...rig, viewer, feed, requests };
}

test('a cold stream starts at the last GOP, and fetches nothing older until a reader needs it', () => {
  const { stream, follow } = createStream();
  follow('window');
  expect(stream.wantedFrom).toBe('gop');
  follow({ publishId: 'one', sequence: 7 });
  expect(stream.wantedFrom).toEqual({ publishId: 'one', sequence: 7 });

  const late = joinedLate();
  expect([late.follow('gop').got(), late.requests]).toEqual([['10: K10000'], []]);
});

test('a reader of the window waits for it while viewers go on, and are not shown it', () => {
  const { viewer, feed, follow, requests } = joinedLate();
  const reader = follow('window');
  expect(requests).toMatchObject([{ publishId: 'one', before: 10 }]);
  // For longer than the window, which must not be let go in the meantime.
  for (let number = 11; number < 17; number++) {
    vi.advanceTimersByTime(1000);
    feed.write(batch(number, number + 1));
  }
  requests[0].prepend(batch(8, 10));
  expect(reader.got()).toEqual([]);
  requests[0].done();

  expect(reader.got()).toEqual(['8: K8000 p9000 K10000 p11000 K12000 p13000 K14000 p15000 K16000']);
  expect(viewer.writes.join(' ')).toBe('K10000 p11000 K12000 p13000 K14000 p15000 K16000');
});

test('one whose patience ends takes what has come, and the request is withdrawn', () => {
  const { follow, requests } = joinedLate();
  const reader = follow('window', { patienceMs: 2000 });
  requests[0].prepend(batch(8, 10));
  vi.advanceTimersByTime(2000);
  expect([reader.got(), requests[0].signal.aborted]).toEqual([['8: K8000 p9000 K10000'], true]);
});

test('one with no limit to its patience stops waiting before the window overflows', () => {
  const { feed, follow, requests } = joinedLate(400);
  const reader = follow('window');
  for (let number = 11; number < 60; number++) feed.write(batch(number, number + 1));
  const got = reader.got().flatMap((line) => line.split(' ').slice(1));
  expect([got[0], got.length, reader.gaps, requests[0].signal.aborted]).toEqual(['K10000', 50, [], true]);
});

test('a reader with a position is fetched for first, and the others after it', () => {
  const { follow, requests } = joinedLate();
  const recorder = follow('window', { sinceMs: () => 4000 });
  const link = follow({ publishId: 'one', sequence: 9 });
  requests[1].prepend(batch(9, 10));
  expect([link.got(), link.gaps, recorder.got()]).toEqual([['9: p9000 K10000'], [], []]);
  expect(requests.map(({ before, sequence, sinceMs }) => [before, sequence, sinceMs])).toEqual([
    [10, undefined, 4000],
    [10, 9, undefined],
    [9, undefined, 4000],
  ]);
});

test('a new link is asked again, and a feed that closes leaves nobody waiting', () => {
  const { feed, follow } = joinedLate();
  const reader = follow('window', { patienceMs: 2000 });
  const again = [];
  feed.fetchEarlierWith((request) => again.push(request));
  feed.close();
  expect([again.length, again[0].signal.aborted, reader.got()]).toEqual([1, true, ['10: K10000']]);
});

test.each([
  ['behind', 10],
  ['ahead of', 13],
])('a replayed window that ends %s the stream is added to its start, and not shown to viewers', (_, end) => {
  const { viewer, feed, stream } = joinedLate();
  feed.write(batch(6, end));
  feed.write(batch(11, 14));
  expect(viewer.writes.join(' ')).toBe('K10000 p11000 K12000 p13000');
  expect(stream.recent('window')).toMatchObject({ sequence: 6, frames: { length: 8 } });
});
