import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { createStream, frames } from './frames.fixture.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function crowd(tickMs = 0) {
  const made = createStream({ graceMs: 0, dropGraceMs: 0 });
  made.stream.tickMs = tickMs;
  const feed = made.publish();
  feed.send('V K0');
  return { ...made, feed, viewers: Array.from({ length: 200 }, () => made.watch()) };
}
const seenBy = (viewers) => [...new Set(viewers.map(({ writes }) => writes.join(' | ')))];

test('with no tick, a frame that comes during a round joins the writes that are still to be made', () => {
  const { feed, viewers } = crowd();
  feed.send('p40');
  feed.send('a45');
  vi.runAllTimers();
  expect(seenBy(viewers)).toEqual(['V K0 | p40 | a45', 'V K0 | p40 a45']);
});

test('with a tick, or for a burst, all are written at once', () => {
  const [ticking, bursting] = [crowd(100), crowd()];
  ticking.feed.send('p40');
  bursting.feed.send('p40');
  bursting.feed.send('p80', 300_000);
  expect([seenBy(ticking.viewers), seenBy(bursting.viewers)]).toEqual([['V K0 | p40'], ['V K0 | p40 | p80']]);
});

test('frames outlive the memory that they were lent in', () => {
  const { feed, stream } = crowd();
  const lastBytes = [];
  const format = { key: 'zz', encode: (list) => list.at(-1).data.at(-1) };
  const output = { backlogBytes: 0, write: (byte) => lastBytes.push(byte) };
  stream.read(output, { kind: 'viewer', from: 'live', whenBehind: 'shed', format });
  const [lent] = frames('K40');
  feed.sendFrames([lent]);
  lent.data.fill(0);
  vi.runAllTimers();
  expect(lastBytes).toEqual([40]);
});

test('nobody misses a frame or gets one twice when viewers come and go, or the publish changes, in mid-round', () => {
  const { feed, viewers, watch, publish } = crowd();
  feed.send('p40');
  const [gone] = viewers.splice(150, 1);
  gone.reader.close();
  viewers.push(watch());
  feed.send('p80');
  const second = publish('two', 2);
  second.send('V K0 p40');
  second.close();
  vi.runAllTimers();
  const kindsOf = ({ writes }) => writes.join(' ').replace(/\d/g, '');
  expect([...new Set(viewers.map(kindsOf))]).toEqual(['V K p p V K p']);
  expect([gone.writes, viewers[150].ends]).toEqual([['V K0'], [undefined]]);
});
