import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { createStream, frames } from './frames.fixture.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const WINDOW = { windowMs: 3000, windowBytes: 1_000_000 };

function observedStream(options = {}) {
  const rig = createStream(options);
  const [gaps, failures] = [[], []];
  rig.stream.on('gap', (gap, reader) => gaps.push([reader?.kind, gap]));
  rig.stream.on('readerFailure', (error, reader) => failures.push([reader.kind, error.message]));
  return { ...rig, gaps, failures };
}

describe.each([
  ['shed', (rig, from, options = {}) => rig.watch(undefined, { from, ...options })],
  ['wait', (rig, from, options = {}) => rig.follow(from, options)],
  ['fail', (rig, from, options = {}) => rig.follow(from, { whenBehind: 'fail', ...options })],
])('a reader whose rule is to %s', (_, read) => {
  const namesOf = (reader) => (reader.writes ?? reader.got()).map((text) => text.replace(/^\d+: /, ''));

  test.each([
    ['gop', 'V A K80 a90'],
    ['live', 'V A K120'],
  ])('gets the headers first, from %s', (from, first) => {
    const rig = createStream();
    const feed = rig.publish();
    feed.send('V A K0 p40 K80 a90');
    const reader = read(rig, from);
    feed.send('K120');
    expect(namesOf(reader)[0]).toBe(first);
  });

  test.each(['write', 'onStart', 'onOffline'])('ends alone when its %s throws', (place) => {
    const rig = observedStream();
    const fail = () => {
      throw new Error('broken');
    };
    const broken = read(rig, 'gop', { [place]: fail });
    if (place === 'write') broken.write = fail;
    const [other, feed] = [read(rig, 'gop'), rig.publish()];
    feed.send('V K0');
    feed.send('p40');
    feed.close();
    expect(broken.ends.map(({ message }) => message)).toEqual(['broken']);
    expect(rig.failures).toEqual([[expect.any(String), 'broken']]);
    expect([namesOf(other).length, other.ends]).toEqual([2, []]);
  });

  test('is told of frames that never reached the node, which the stream reports once', () => {
    const rig = observedStream(WINDOW);
    const [readers, feed] = [[read(rig, 'gop'), read(rig, 'gop')], rig.stream.openFeed()];
    for (const sequence of [0, 9])
      feed.write({ publishId: 'one', epoch: 1, sequence, headers: [], frames: frames('K0') });
    const gap = { cause: 'upstream', frames: 8 };
    expect(readers.map(({ gaps }) => gaps)).toEqual([[gap], [gap]]);
    expect(rig.gaps).toEqual([[undefined, gap]]);
  });

  test('has no gap when the publisher changes, and is ended after the grace period', () => {
    const rig = observedStream();
    const reader = read(rig, 'gop');
    rig.publish().send('V K0');
    const second = rig.publish('two', 2);
    second.send('V K0');
    second.close();
    vi.advanceTimersByTime(15_000);
    expect([namesOf(reader).length, reader.gaps, rig.gaps, reader.ends]).toEqual([2, [], [], [undefined]]);
  });

  test('makes the stream congested while it lags, if it asked to slow the publisher', () => {
    const rig = createStream();
    const [ordinary, pacing] = [read(rig, 'gop'), read(rig, 'gop', { slowsPublisher: true })];
    ordinary.backlogBytes = 400_000;
    expect(rig.stream.isCongested).toBe(false);
    pacing.backlogBytes = 400_000;
    expect(rig.stream.isCongested).toBe(true);
  });

  test('does not make the stream wanted if it is passive', () => {
    const rig = createStream();
    read(rig, 'gop', { passive: true });
    expect(rig.stream.isWanted).toBe(false);
    read(rig, 'gop');
    expect(rig.stream.isWanted).toBe(true);
  });
});

describe('falling behind', () => {
  test('a reader that sheds has one gap for each time that it does', () => {
    const { publish, watch, gaps } = observedStream();
    const [viewer, feed] = [watch(), publish()];
    for (const backlogBytes of [0, 600_000, 600_000, 0, 600_000]) {
      viewer.backlogBytes = backlogBytes;
      feed.send('K0');
    }
    expect(gaps).toEqual(Array(2).fill(['viewer', { cause: 'slow' }]));
    expect(viewer.gaps).toHaveLength(2);
  });

  test('a reader that waits catches up without another batch, once half its backlog has gone', () => {
    const { publish, follow } = createStream(WINDOW);
    const [link, feed] = [follow('gop', { maxBacklogBytes: 100 }), publish()];
    feed.send('K0');
    link.backlogBytes = 101;
    feed.send('p40');
    link.backlogBytes = 51;
    vi.advanceTimersByTime(1000);
    expect(link.got()).toEqual(['0: K0']);
    link.backlogBytes = 50;
    vi.advanceTimersByTime(1000);
    expect([link.got(), link.gaps, vi.getTimerCount()]).toEqual([['0: K0', '1: p40'], [], 0]);
  });

  test('it has a counted gap if its place has left the window', () => {
    const { publish, follow, gaps } = observedStream(WINDOW);
    const [link, feed] = [follow('gop'), publish()];
    feed.sendLive('K0');
    link.backlogBytes = 2_000_000;
    feed.sendLive('p40 K2000 K4000 K6000');
    link.backlogBytes = 0;
    feed.sendLive('p6040');
    expect(link.got()).toEqual(['0: K0', '4: K6000', '5: p6040']);
    expect(gaps).toEqual([['link', { cause: 'slow', frames: 3 }]]);
  });

  test('it gets the rest of a publish before another takes its place', () => {
    const { publish, follow } = createStream(WINDOW);
    const [link, feed] = [follow('gop'), publish()];
    feed.send('K0');
    link.backlogBytes = 2_000_000;
    feed.send('p40');
    publish('two', 2);
    expect(link.got()).toEqual(['0: K0', '1: p40']);
  });

  test('a reader that fails is ended with the size of its backlog', () => {
    const { publish, follow } = createStream();
    const tap = follow('live', { whenBehind: 'fail', maxBacklogBytes: 100 });
    tap.backlogBytes = 101;
    publish().send('K0');
    expect(tap.ends.map(String)).toEqual([
      'LimitError: a reader of frames is 101 bytes behind, over the 100-byte limit',
    ]);
  });
});
