import { createFrame } from '@headwater/media';
import { expect, test } from 'vitest';
import { Stream } from './index.ts';

/** Ten pictures a second, with a keyframe each second. */
function batch(from, to) {
  const frames = Array.from({ length: to - from }, (_, index) => {
    const number = from + index;
    const payload = Buffer.of(number);
    return createFrame({
      kind: 'video',
      codec: 'h264',
      timestampMs: number * 100,
      keyframe: number % 10 === 0,
      payload,
    });
  });
  return { publishId: 'a', epoch: 1, sequence: from, headers: [], frames };
}
const numbersOf = (frames) => frames.map(({ data }) => data.at(-1));
const range = (from, to) => numbersOf(batch(from, to).frames);

function watchedStream() {
  const stream = new Stream('live/show', { gopBytes: 1e6, gopMs: 1e4, windowMs: 1e4, windowBytes: 1e6 });
  const [seen, followed] = [[], []];
  const output = { backlogBytes: 0, write: (numbers) => seen.push(...numbers) };
  stream.read(output, { kind: 'viewer', from: 'gop', whenBehind: 'shed', format: { key: 'n', encode: numbersOf } });
  const follow = () =>
    stream.read(
      { backlogBytes: 0, write: ({ frames }) => followed.push(...numbersOf(frames)) },
      { kind: 'hls', from: 'window', whenBehind: 'wait' },
    );
  return { stream, feed: stream.openFeed(), seen, followed, follow };
}

test('a reader gets the window that it asks for, while a viewer who waited with it starts at the last GOP', () => {
  const { stream, feed, seen, followed, follow } = watchedStream();
  follow();
  expect(stream.wantedFrom).toBe('window');
  feed.write(batch(10, 55), 'window');
  expect(followed).toEqual(range(10, 55));
  expect(seen).toEqual(range(50, 55));
});

test.each([
  ['behind', 52],
  ['ahead of', 58],
])('a window that is fetched later, and ends %s the stream, is not shown to viewers', (_name, end) => {
  const { stream, feed, seen, followed, follow } = watchedStream();
  feed.write(batch(50, 53), 'gop');
  expect(stream.lacksWindow).toBe(false);
  follow();
  feed.write(batch(53, 55));
  expect([stream.wantedFrom, followed]).toEqual(['window', []]);

  feed.write(batch(10, end), 'window');
  feed.write(batch(end, 60));
  expect(stream.wantedFrom).toEqual({ publishId: 'a', sequence: 60 });
  expect(followed).toEqual(range(10, 60));
  expect(seen).toEqual(range(50, 60));
});
