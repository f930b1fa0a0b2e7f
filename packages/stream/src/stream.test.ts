import { restoreFrame } from '@headwater/media';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { createStream, frames } from './frames.fixture.ts';
import { endMark } from './marks.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

describe('joining', () => {
  test('a viewer gets the last GOP with its own headers at once, and one who came early gets everything', () => {
    const { publish, watch } = createStream();
    const early = watch();
    const feed = publish();
    feed.send('V A K0 a10 p40 K80');
    feed.send('a90 p120 V160');
    expect(early.writes).toEqual(['V A K0 a10 p40 K80', 'a90 p120 V']);
    expect(watch().writes).toEqual(['V A K80 a90 p120 V']);
  });

  test('viewers share one serialization, for the join and for each batch', () => {
    const { publish, watch, encodings } = createStream();
    const feed = publish();
    feed.send('V K0');
    const viewers = Array.from({ length: 50 }, () => watch());
    feed.send('p40');
    expect(viewers.map(({ writes }) => writes.join(' '))).toEqual(Array(50).fill('V K0 p40'));
    expect(encodings()).toBe(2);
  });

  test('viewers who join two streams in turn each get their own', () => {
    const [one, two] = [createStream(), createStream()];
    one.publish().send('K10');
    two.publish().send('K20');
    const contents = { key: 'bytes', encode: (list) => () => list[0].data.at(-1) };
    const got = [];
    const output = { backlogBytes: 0, write: (read) => got.push(read()) };
    for (const { stream } of [one, two, one, one])
      stream.read(output, { kind: 'viewer', from: 'gop', whenBehind: 'shed', format: contents });
    expect(got).toEqual([10, 20, 10, 10]);
  });

  test('turning audio off does not interrupt video', () => {
    const { publish, watch } = createStream();
    const [viewer, feed] = [watch(), publish()];
    feed.send('V A K0');
    viewer.reader.select({ audio: [], video: [0] });
    feed.send('a10 p40');
    expect(viewer.writes.at(-1)).toBe('V p40');
  });

  test('audio alone starts at once, from the last second', () => {
    const { publish, watch } = createStream();
    publish().send('A a0 a500 a1000 a1500');
    expect(watch().writes).toEqual(['A a1000 a1500']);
  });

  test.each([
    ['bytes', { gopBytes: 100 }],
    ['time', { gopMs: 1500 }],
  ])('past its cap in %s the GOP is let go, and joiners get audio until a keyframe', (_, options) => {
    const { publish, watch } = createStream(options);
    const feed = publish();
    feed.send('V A K0 p1000 p2000 a2010', 60);
    const viewer = watch();
    feed.send('p2040 K2080');
    expect(viewer.writes).toEqual(['V A a2010', 'K2080']);
  });

  test('each video track starts at its own last keyframe', () => {
    const { publish, watch } = createStream();
    publish().send('V V/1 K0 K0/1 K40/1 p40 K80 p80/1');
    expect(watch({ audio: 'all', video: 'all' }).writes).toEqual(['V V/1 K40/1 K80 p80/1']);
    expect(watch().writes).toEqual(['V K80']);
  });
});

describe('a slow viewer', () => {
  test('loses video up to a keyframe after it has caught up, keeps audio and headers, and slows nobody', () => {
    const { publish, watch } = createStream();
    const [slow, fast, feed] = [watch(), watch(), publish()];
    feed.send('V A K0');
    slow.backlogBytes = 600_000;
    feed.send('a10 p40 V K80');
    slow.backlogBytes = 0;
    feed.send('a90 p120 K160 p200');
    expect(slow.writes).toEqual(['V A K0', 'a10 V', 'a90 K160 p200']);
    expect(slow.reader.droppedFrames).toBe(3);
    expect(fast.reader.droppedFrames).toBe(0);
  });

  test('is ended when it falls as far again on audio alone', () => {
    const { publish, watch, stream } = createStream();
    const [slow, feed] = [watch(), publish()];
    for (const backlogBytes of [0, 600_000, 1_100_000, 1_200_000]) {
      expect(slow.ends).toEqual([]);
      slow.backlogBytes = backlogBytes;
      feed.send('a0');
    }
    expect(slow.ends[0].message).toMatch(/^viewer is \d+ bytes behind, over the \d+-byte limit$/);
    expect(stream.isWanted).toBe(false);
  });

  test('is not one that is still taking the burst of its join', () => {
    const { publish, watch } = createStream({ gopBytes: 10_000_000 });
    const feed = publish();
    feed.send('V K0 p40', 2_000_000);
    const viewer = watch();
    viewer.backlogBytes = 5_000_000;
    feed.send('p80');
    expect(viewer.writes.at(-1)).toBe('p80');
  });
});

describe('a change of publisher', () => {
  test('is spliced in at a keyframe with its own headers, both tracks moved alike, never back in time', () => {
    const { publish, watch } = createStream();
    const [viewer, first] = [watch(), publish()];
    first.send('V A K5000 a5010');
    const second = publish('two', 2);
    first.send('p5040');
    first.close();
    second.send('V');
    second.send('p100 a110 K140');
    second.send('a90');
    expect(viewer.writes).toEqual(['V A K5000 a5010', 'V', 'a5060 K5090', 'a5050']);
    expect(watch().writes).toEqual(['V K5090 a5050']);
  });

  test('is ignored if its epoch is lower', () => {
    const { publish, stream } = createStream();
    publish('two', 2).send('K0');
    publish('one', 1).send('K0');
    expect(stream.position).toEqual({ publishId: 'two', sequence: 1 });
  });

  test('may come within the grace period; after it viewers are ended, except those who have seen nothing', () => {
    const { publish, watch } = createStream();
    const [viewer, first] = [watch(), publish()];
    first.send('V K0');
    first.close();
    vi.advanceTimersByTime(14_999);
    const second = publish('two', 2);
    second.send('V K0');
    vi.advanceTimersByTime(20_000);
    second.close();
    const waiting = watch();
    expect([viewer.ends, waiting.writes]).toEqual([[], []]);
    vi.advanceTimersByTime(15_000);
    expect([viewer.ends, waiting.ends]).toEqual([[undefined], []]);
  });

  test.each([
    ['that said goodbye', [endMark(0)], 1000],
    ['that dropped', [], 5000],
  ])('viewers wait their own time after a publisher %s', (_, last, waitMs) => {
    const { publish, watch } = createStream({ graceMs: 1000, dropGraceMs: 5000 });
    const [viewer, feed] = [watch(), publish()];
    feed.sendFrames([...frames('V K0'), ...last]);
    feed.close();
    vi.advanceTimersByTime(waitMs - 1);
    expect(viewer.ends).toEqual([]);
    vi.advanceTimersByTime(1);
    expect(viewer.ends).toEqual([undefined]);
  });

  test('leaves no timer once everyone has gone', () => {
    const { publish, watch, stream } = createStream();
    const [viewer, feed, idle] = [watch(), publish(), vi.fn()];
    stream.on('idle', idle);
    feed.send('K0');
    feed.close();
    viewer.reader.close();
    expect([idle.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
  });
});

describe('links', () => {
  const WINDOW = { windowMs: 3000, windowBytes: 1_000_000 };

  test('a receiver drops what it has, and after a gap goes on from a keyframe', () => {
    const { stream, watch } = createStream();
    const [viewer, feed] = [watch(), stream.openFeed()];
    const write = (sequence, text) =>
      feed.write({ publishId: 'one', epoch: 1, sequence, headers: frames('V'), frames: frames(text) });
    write(1, 'K0 p40');
    write(1, 'K0 p40 p80');
    write(2, 'p40');
    write(9, 'p320 K360');
    expect(viewer.writes).toEqual(['V K0 p40', 'p80', 'V K360']);
  });

  test('a batch reader starts at its position, at the window, or at the last GOP if its position has gone', () => {
    const { publish, follow } = createStream(WINDOW);
    publish().sendLive('V K0 K2000 A2100 p2500 K4000 K6000');
    expect(follow({ publishId: 'one', sequence: 4 }).got()).toEqual(['4: V A p2500 K4000 K6000']);
    expect(follow('window').got()).toEqual(['2: V K2000 A p2500 K4000 K6000']);
    for (const from of ['gop', { publishId: 'one', sequence: 1 }, { publishId: 'other', sequence: 4 }]) {
      expect(follow(from).got()).toEqual(['6: V A K6000']);
    }
  });

  test('frames that came faster than real time stay in the window by the clock', () => {
    const { publish, follow } = createStream(WINDOW);
    const feed = publish();
    feed.send('K0 K10000 K20000');
    expect(follow('window').got()).toEqual(['0: K0 K10000 K20000']);
    vi.advanceTimersByTime(3000);
    feed.send('K30000');
    expect(follow('window').got()).toEqual(['2: K20000 K30000']);
  });

  test('the last frames of a publish that is over can be fetched by position, and in no other way', () => {
    const { publish, follow, stream } = createStream(WINDOW);
    const feed = publish();
    stream.hold();
    feed.send('V K0 p40');
    feed.close();
    expect(follow({ publishId: 'one', sequence: 2 }).got()).toEqual(['2: V p40']);
    expect([follow('gop').got(), follow('window').got()]).toEqual([[], []]);
  });

  test('the window is capped in bytes', () => {
    const { publish, follow } = createStream({ ...WINDOW, windowBytes: 150 });
    publish().send('K0 K100 K200 K300', 100);
    expect(follow('window').got()).toEqual(['2: K200 K300']);
  });

  test('a congested batch reader loses nothing within the window, and gets the rest before the end', () => {
    const { publish, follow } = createStream(WINDOW);
    const [follower, feed] = [follow('gop'), publish()];
    feed.send('V K0');
    follower.backlogBytes = 2_000_000;
    feed.send('p40');
    follower.backlogBytes = 0;
    feed.send('p80');
    feed.send('p120');
    follower.backlogBytes = 2_000_000;
    feed.send('p160');
    feed.close();
    expect(follower.got()).toEqual(['0: V K0', '2: V p40 p80', '4: V p120', '5: V p160']);
    expect(follower.isOffline).toBe(true);
  });

  test('a batch reader of a new feed is given nothing of the one before', () => {
    const { publish, follow } = createStream(WINDOW);
    publish().send('V K0');
    const feed = publish('two', 2);
    const follower = follow('window');
    feed.send('K0');
    expect(follower.batches.map(({ publishId }) => publishId)).toEqual(['two']);
  });

  test('marks get positions and reach batch readers, but not viewers', () => {
    const { publish, follow, watch } = createStream();
    const mark = restoreFrame('data', 0, Buffer.from('\x02\x00\x02@x'));
    const [follower, viewer, feed] = [follow('gop'), watch(), publish()];
    for (const list of [frames('K0'), frames('p40'), []]) feed.sendFrames([...list, mark]);
    feed.close();
    expect(viewer.writes).toEqual(['K0', 'p40']);
    expect(follower.batches.map((batch) => [batch.sequence, batch.frames.length])).toEqual([
      [0, 2],
      [2, 2],
      [4, 1],
    ]);
  });
});

test('rates are measured by timestamps, over whole GOPs', () => {
  const { publish, stream } = createStream();
  publish().send('K0 p500 p1000 p1500 K2000', 245);
  expect(stream.rates).toMatchObject({ bitsPerSecond: 4000, framesPerSecond: 2, gopMs: 2000 });
});
