import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { defer } from '../../../test/kit/cleanup.ts';
import { findNumbered, numberedTags } from '../../../test/kit/numbered.ts';
import { Hub, Refusal } from './index.ts';

const LIMITS = { pathBytes: 99, setupMs: 1000, publisherSilenceMs: 9000, messageBytes: 9999, amfDepth: 9 };
const REQUEST = { path: 'live/show', query: new URLSearchParams(), address: 'test', protocol: 'test' };

function startHub(options = {}) {
  const stream = { gopBytes: 1e6, gopMs: 1e4, windowMs: 0, windowBytes: 0, graceMs: 0, dropGraceMs: 0 };
  const hub = new Hub({ limits: LIMITS, tickMs: 0, stream, ...options });
  defer(() => hub.close());
  const batches = [];
  const output = { backlogBytes: 0, write: (batch) => batches.push(batch) };
  hub.openStream(REQUEST.path).read(output, { kind: 'test', from: 'live', whenBehind: 'wait' });
  return { hub, batches };
}

function send(publisher, ...numbers) {
  for (const tag of numbers.flatMap((number) => numberedTags(number))) publisher.send(tag);
}

test('a standby that goes live starts at position 0 with its headers, which its marker sees too', async () => {
  const marked = [];
  const marker = { mark: (frames) => marked.push(...frames) && frames, finish: () => [] };
  const { hub, batches } = startHub({ onPublish: () => ({ standby: true }), markersFor: () => [marker] });
  const standby = await hub.admitPublisher(REQUEST);
  send(standby, 0, 1);
  standby.goLive();
  send(standby, 2);
  const describe = ({ kind, header, timestampMs }) => `${kind} ${header ?? 'frame'} at ${timestampMs}`;
  const expected = ['video config at 67', 'audio config at 67', 'video frame at 67', 'audio frame at 67'];
  expect([batches[0].sequence, batches.flatMap(({ frames }) => frames.map(describe))]).toEqual([0, expected]);
  expect(marked.map(describe)).toEqual(expected);
});

test.each([
  ['it is ready', (_, setReady) => setReady()],
  ['the publisher leaves', (publisher) => publisher.drop()],
  ['too much has gathered', (publisher) => send(publisher, 2, 3, 4)],
])('frames wait for a marker until %s, and none is lost', async (_, release) => {
  let setReady;
  const ready = new Promise((resolve) => {
    setReady = resolve;
  });
  const marker = { ready, mark: (frames) => frames, finish: () => [] };
  const { hub, batches } = startHub({ limits: { ...LIMITS, consumerBytes: 20_000 }, markersFor: () => [marker] });
  const publisher = await hub.admitPublisher(REQUEST);
  const tags = () => [0, 1].flatMap((number) => numberedTags(number));
  for (const tag of tags()) {
    publisher.send(tag);
    // Its memory is only lent. The headers are the fixture's own.
    if (tag.data[1] === 1) tag.data.fill(0);
  }
  expect(batches).toEqual([]);
  const written = [];
  const output = {
    backlogBytes: 0,
    write: ({ frames }) => written.push(...frames.map(({ data }) => Buffer.from(data))),
  };
  hub.openStream(REQUEST.path).read(output, { kind: 'test', from: 'live', whenBehind: 'wait' });
  release(publisher, setReady);
  await expect.poll(() => written.slice(0, 6)).toEqual(tags().map(({ data }) => data));
});

test.each([
  ['is closed', (publisher) => publisher.close(), true],
  ['is kicked', (publisher) => publisher.close(new Refusal('out')), true],
  ['drops', (publisher) => publisher.drop(), false],
  ['fails', (publisher) => publisher.close(new Error('silent')), false],
  ['is drained', (publisher) => publisher.close(new Refusal('later', { reason: 'unavailable' })), false],
])('a publisher that %s', async (_, end, hasEndMark) => {
  const { hub, batches } = startHub();
  const publisher = await hub.admitPublisher(REQUEST);
  send(publisher, 0);
  end(publisher);
  expect(batches.some(({ frames }) => frames.some(({ data }) => data.includes('@end')))).toBe(hasEndMark);
});

test('a viewer whose output throws is closed with that error, and the publisher goes on', async () => {
  const { hub, batches } = startHub();
  const [publisher, viewer] = [await hub.admitPublisher(REQUEST), await hub.admitViewer(REQUEST)];
  const failures = [];
  hub.on('readerFailure', (path, error, { session }) => failures.push([path, error.message, session]));
  const write = () => {
    throw new Error('broken');
  };
  viewer.read({ backlogBytes: 0, write }, { from: 'live', whenBehind: 'wait' });
  send(publisher, 0, 1);
  expect([viewer.signal.reason.message, publisher.closed, batches.length]).toEqual(['broken', false, 6]);
  expect(failures).toEqual([['live/show', 'broken', viewer.id]]);
});

describe("a path's own tick", () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  /** An encoder that is read as a socket is: as it sends, or only when asked from the first `gather` to `release`. */
  async function startEncoder(hub, path = REQUEST.path) {
    const publisher = await hub.admitPublisher({ ...REQUEST, path });
    const [unread, sentMs, delaysMs] = [[], [], []];
    let isGathered = false;
    const read = (gathers) => {
      isGathered = gathers;
      send(publisher, ...unread.splice(0));
    };
    publisher.setInput({ gather: () => read(true), release: () => read(false), pause() {}, resume() {} });
    const numbers = [];
    function write({ frames }) {
      for (const { data } of frames.filter(({ kind, header }) => kind === 'video' && !header)) {
        const [{ number }] = findNumbered(data);
        numbers.push(number);
        delaysMs.push(performance.now() - sentMs[number]);
      }
    }
    hub.openStream(publisher.path).read({ backlogBytes: 0, write }, { kind: 'test', from: 'live', whenBehind: 'wait' });
    return {
      publisher,
      numbers,
      /** Sends pictures for this long, and gives the longest delay of those that were delivered meanwhile. */
      run(ms) {
        for (let passedMs = 0; passedMs < ms; passedMs += 50) {
          unread.push(sentMs.push(performance.now()) - 1);
          if (!isGathered) read(false);
          vi.advanceTimersByTime(50);
        }
        return Math.max(...delaysMs.splice(0));
      },
    };
  }

  test.each([
    ['live/show', 100],
    ['auction/show', 0],
    ['concert/show', 1000],
    ['renamed/show', 1000],
  ])('%s is delayed by %i ms', async (path, delayMs) => {
    const ticks = { 'auction/show': 0, 'concert/show': 1000, 'renamed/show': 0 };
    const onPublish = (publisher) => ({ path: publisher.path.replace('renamed', 'concert') });
    const { hub } = startHub({ tickMs: 100, tickMsFor: (path) => ticks[path], onPublish });
    const { run, publisher } = await startEncoder(hub, path);
    expect([run(3000), hub.streams.get(publisher.path).tickMs]).toEqual([delayMs, delayMs]);
  });

  test('changes while the stream is live, loses nothing, and leaves no timer behind', async () => {
    let ownMs;
    const { hub } = startHub({ tickMs: 100, tickMsFor: () => ownMs });
    const idleTimers = vi.getTimerCount();
    const { run, numbers } = await startEncoder(hub);
    let beforeMs = 100;
    for (ownMs of [1000, 0, 1000, 300, undefined, 0]) {
      const tickMs = ownMs ?? 100;
      hub.updateTicks();
      expect(run(1050), 'no frame waits for both ticks').toBeLessThanOrEqual(Math.max(beforeMs, tickMs));
      expect([run(2000), hub.streams.get(REQUEST.path).tickMs]).toEqual([tickMs, tickMs]);
      beforeMs = tickMs;
    }
    expect(numbers).toEqual(Array.from({ length: 6 * 61 }, (_, number) => number));
    expect(vi.getTimerCount()).toBe(idleTimers);
  });

  test('is not taken for silence', async () => {
    const { hub } = startHub({ limits: { ...LIMITS, publisherSilenceMs: 300 }, tickMsFor: () => 1000 });
    const { run, publisher } = await startEncoder(hub);
    run(5000);
    expect(publisher.closed).toBe(false);
    vi.advanceTimersByTime(2000);
    expect(publisher.signal.reason.message).toContain('limits.publisherSilenceMs');
  });
});
