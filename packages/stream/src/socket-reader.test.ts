import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { createStream, frames, nameOf } from './frames.fixture.ts';
import { asFrames } from './serializer.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const KIB = 1024;
const FRAME_MS = 40;
const SOUND_BYTES = 640;
const PICTURE_BYTES = 25_000;

const sizeOf = (list) => list.reduce((bytes, { data }) => bytes + data.length, 0);

/** A socket as Linux runs it: a send buffer of fixed size, whose writer is woken when a third of it is free. */
class FakeSocket {
  /** Each with the time at which it reached the far end. */
  readonly received = [];
  readonly writes = [];
  #inFlight = [];
  #onDrained = [];
  #written = 0;
  #accepted = 0;
  #sent = 0;
  #watch;
  /** Whether the kernel tells what it holds. */
  isExact = true;
  wasReset = false;
  readings = 0;

  constructor(
    public bytesPerSecond,
    public bufferBytes,
  ) {}

  get backlogBytes() {
    return this.#written - this.#accepted;
  }

  write(list) {
    const wasFull = this.backlogBytes > 0;
    this.writes.push(list);
    for (const frame of list) {
      this.#written += frame.data.length;
      this.#inFlight.push({ frame, end: this.#written });
    }
    if (!wasFull) this.#accept();
  }

  whenDrained(callback) {
    this.#onDrained.push(callback);
  }

  get writtenBytes() {
    return this.#written;
  }

  watch(listener) {
    const watch = { listener, isUrgent: false, atMs: performance.now() };
    this.#watch = watch;
    return {
      setUrgent: (isUrgent) => Object.assign(watch, { isUrgent }),
      stop: () => {
        this.#watch = undefined;
      },
    };
  }

  get isWatched() {
    return this.#watch !== undefined;
  }

  reset() {
    this.wasReset = true;
  }

  run(ms) {
    if (this.wasReset) return;
    this.#sent = Math.min(this.#sent + (this.bytesPerSecond * ms) / 1000, this.#accepted);
    while (this.#inFlight[0]?.end <= this.#sent) {
      this.received.push({ ...this.#inFlight.shift().frame, atMs: performance.now() });
    }
    if (this.#accepted - this.#sent <= (this.bufferBytes * 2) / 3) this.#accept();
    if (this.backlogBytes === 0) for (const callback of this.#onDrained.splice(0)) callback();
    const watch = this.#watch;
    if (!watch || performance.now() - watch.atMs < (watch.isUrgent ? 240 : 1480)) return;
    watch.atMs = performance.now();
    this.readings++;
    watch.listener(this.isExact ? Math.floor(this.#sent) : this.#accepted, this.isExact);
  }

  #accept() {
    this.#accepted = Math.min(this.#written, Math.floor(this.#sent) + this.bufferBytes);
  }
}

/** A live stream, by default of about 5.6 Mbit/s, whose keyframes are six times the size of its other pictures. */
function startShow(gopMs = 2000, pictureBytes = PICTURE_BYTES, tickMs = FRAME_MS) {
  const rig = createStream({ gopBytes: 32 * KIB * KIB });
  rig.stream.tickMs = tickMs;
  const feed = rig.publish();
  const startMs = performance.now();
  const bytesPerSecond = (1000 / FRAME_MS) * (pictureBytes + SOUND_BYTES) + (5 * pictureBytes * 1000) / gopMs;
  const sockets = [];
  let nextMs = 0;

  function sendDue() {
    const due = [];
    for (; nextMs <= performance.now() - startMs; nextMs += FRAME_MS) {
      due.push(...(nextMs % gopMs ? frames(`p${nextMs}`, pictureBytes) : frames(`K${nextMs}`, 6 * pictureBytes)));
      due.push(...frames(`a${nextMs}`, SOUND_BYTES));
    }
    feed.sendFrames(due);
  }

  return {
    /** During an outage upstream, frames fall due and are not sent. */
    run(ms, { isOutage = false } = {}) {
      for (let step = 0; step < ms / FRAME_MS; step++) {
        vi.advanceTimersByTime(FRAME_MS);
        for (const socket of sockets) socket.run(FRAME_MS);
        if (!isOutage && (performance.now() - startMs) % tickMs === 0) sendDue();
      }
    },
    /** On a link of `ratio` times the bitrate. */
    watch(ratio, bufferBytes = 128 * KIB) {
      const viewer = watch(rig, new FakeSocket(ratio * bytesPerSecond, bufferBytes));
      sockets.push(viewer.socket);
      const ofKind = (kind) => viewer.socket.received.filter((frame) => frame.kind === kind);
      const delayOf = ({ atMs, timestampMs }) => atMs - startMs - timestampMs;
      return {
        ...viewer,
        pictures: () => ofKind('video'),
        setRatio: (next) => Object.assign(viewer.socket, { bytesPerSecond: next * bytesPerSecond }),
        worstDelayMs: () => Math.max(...viewer.socket.received.map(delayOf)),
        lastDelayMs: () => delayOf(ofKind('video').at(-1)),
        soundDelayMs: () => performance.now() - startMs - ofKind('audio').at(-1).timestampMs,
        /** The frames that do not follow the one before. */
        afterGaps: (kind) =>
          ofKind(kind).filter((frame, at, all) => at > 0 && frame.timestampMs !== all[at - 1].timestampMs + FRAME_MS),
      };
    },
  };
}

function watch({ stream }, socket) {
  const [gaps, ends] = [[], []];
  const reader = stream.read(socket, {
    kind: 'viewer',
    from: 'gop',
    whenBehind: 'shed',
    format: asFrames,
    onGap: (gap) => gaps.push(gap),
    onEnd: (error) => ends.push(error),
  });
  return { socket, reader, gaps, ends };
}

describe('a viewer on a narrow link', () => {
  const NARROW = [
    [0.1, 1000, 960],
    [0.1, 2000, 40],
    [0.1, 2000, 1960],
    [0.1, 8000, 7960],
    [0.25, 2000, 1960],
    [0.7, 2000, 1960],
  ];

  test.each(NARROW)(
    'of %f times the bitrate, with a GOP of %i ms joined at %i, stays near live',
    (ratio, gopMs, joinMs) => {
      const show = startShow(gopMs);
      show.run(joinMs);
      const viewer = show.watch(ratio);
      show.run(60_000);
      expect(viewer.worstDelayMs()).toBeLessThan(gopMs + 4000);
      expect([viewer.ends, viewer.afterGaps('audio')]).toEqual([[], []]);

      const restarts = viewer.afterGaps('video');
      expect(restarts.length).toBeGreaterThan(3);
      expect(restarts.filter(({ keyframe }) => !keyframe)).toEqual([]);
      expect(viewer.gaps.length).toBeGreaterThanOrEqual(restarts.length);
    },
  );

  test.each(NARROW)(
    'does so where the kernel tells nothing, if that holds little: %f, %i, %i',
    (ratio, gopMs, joinMs) => {
      const show = startShow(gopMs);
      show.run(joinMs);
      const viewer = show.watch(ratio);
      viewer.socket.isExact = false;
      show.run(30_000);
      expect(viewer.worstDelayMs()).toBeLessThan(gopMs + 4000);
      expect([viewer.ends, viewer.afterGaps('audio')]).toEqual([[], []]);
    },
  );

  test('that has narrowed to half stays near live, however much the kernel would take', () => {
    const show = startShow(2000, 4000);
    const viewer = show.watch(4, 4 * KIB * KIB);
    show.run(5000);
    viewer.setRatio(0.5);
    show.run(40_000);
    expect(viewer.worstDelayMs()).toBeLessThan(6000);
    expect([viewer.ends, viewer.afterGaps('audio')]).toEqual([[], []]);
    expect(viewer.afterGaps('video').length).toBeGreaterThan(2);
  });

  test.each([4600, 5000, 5400, 5800])('that narrows to a tenth at %i ms is reset before it is 5 s behind', (atMs) => {
    const show = startShow(1000, 4000);
    const viewer = show.watch(4, 4 * KIB * KIB);
    show.run(atMs);
    viewer.setRatio(0.1);
    show.run(5200);
    expect(viewer.ends.map(String)).toEqual([
      expect.stringMatching(/ms behind live, and cannot keep within the 4200 ms limit/),
    ]);
    expect(viewer.socket).toMatchObject({ wasReset: true, isWatched: false, backlogBytes: 0 });
  });

  test('has every picture either written or counted as dropped, and all of them once the link widens', () => {
    const show = startShow();
    show.run(1000);
    const [viewer, healthy] = [show.watch(0.1), show.watch(10)];
    show.run(20_000);
    viewer.setRatio(10);
    show.run(10_000);
    const { droppedFrames } = viewer.reader;
    show.run(10_000);
    expect(viewer.reader.droppedFrames).toBe(droppedFrames);
    expect(viewer.pictures().length + droppedFrames).toBe(healthy.pictures().length);
  });

  test('is not forgiven a stall if it has only lost time since it joined', () => {
    const show = startShow(1000, 4000);
    show.run(900);
    const viewer = show.watch(0.3, 64 * KIB);
    show.run(1300);
    viewer.setRatio(0);
    show.run(3400);
    expect(viewer.ends.map(String)).toEqual([expect.stringMatching(/ms behind live/)]);
  });

  test('is ended if it cannot carry the sound', () => {
    const show = startShow();
    show.run(1000);
    const viewer = show.watch(0.015, 32 * KIB);
    show.run(5000);
    expect(viewer.ends.map(String)).toEqual([expect.stringMatching(/LimitError: viewer fell \d+ ms behind live/)]);
  });
});

describe('a viewer on 1.13 times the bitrate', () => {
  test('joins late in a long GOP, through a slow start, and loses nothing', () => {
    const show = startShow(8000);
    show.run(7960);
    const viewer = show.watch(0);
    for (const ratio of [0.06, 0.12, 0.25, 0.5, 1.13]) {
      viewer.setRatio(ratio);
      show.run(280);
    }
    show.run(90_000);
    expect([viewer.gaps, viewer.afterGaps('video')]).toEqual([[], []]);
    expect(viewer.lastDelayMs()).toBeLessThan(500);
  });

  test('loses nothing to the bursts that follow outages upstream', () => {
    const show = startShow();
    const viewer = show.watch(1.13);
    for (const outageMs of [5000, 8000]) {
      show.run(4000);
      show.run(outageMs, { isOutage: true });
    }
    show.run(120_000);
    expect([viewer.gaps, viewer.afterGaps('video')]).toEqual([[], []]);
    expect(viewer.lastDelayMs()).toBeLessThan(500);
  });

  test.each([
    [2000, 0],
    [5000, 1],
    [20_000, 1],
  ])('that stalls for %i ms has %i gaps, keeps its sound and comes back to live', (stallMs, gaps) => {
    const show = startShow();
    const viewer = show.watch(1.13);
    show.run(5000);
    viewer.setRatio(0);
    show.run(stallMs);
    viewer.setRatio(1.13);
    show.run(20_000);
    expect([viewer.ends, viewer.afterGaps('audio'), viewer.gaps.length]).toEqual([[], [], gaps]);
    expect(viewer.lastDelayMs()).toBeLessThan(500);
  });

  test('is forgiven a stall in its first moments', () => {
    const show = startShow(1000);
    show.run(40);
    const viewer = show.watch(1.13);
    show.run(200);
    viewer.setRatio(0);
    show.run(8000);
    viewer.setRatio(1.13);
    show.run(5000);
    expect([viewer.ends, viewer.afterGaps('audio')]).toEqual([[], []]);
  });

  test('is not ended for a stall, or the slow start after it, while the kernel holds it all', () => {
    const show = startShow(1000, 4000);
    const viewer = show.watch(1.13, 4 * KIB * KIB);
    show.run(5000);
    viewer.setRatio(0);
    show.run(6000);
    for (const ratio of [0.06, 0.12, 0.25, 0.5, 1.13]) {
      viewer.setRatio(ratio);
      show.run(280);
    }
    show.run(20_000);
    expect([viewer.ends, viewer.afterGaps('audio')]).toEqual([[], []]);
    expect(viewer.lastDelayMs()).toBeLessThan(500);

    const { readings } = viewer.socket;
    show.run(15_000);
    expect(viewer.socket.readings - readings, 'no longer watched closely').toBeLessThanOrEqual(11);
  });
});

describe('with a tick of 1 s', () => {
  test('a viewer that needs most of a tick to take it loses nothing, and is not watched closely', () => {
    const show = startShow(2000, 4000, 1000);
    const viewer = show.watch(1.13, 4 * KIB * KIB);
    show.run(30_000);
    expect([viewer.gaps, viewer.afterGaps('video')]).toEqual([[], []]);
    expect(viewer.socket.readings).toBeLessThanOrEqual(20);
  });

  test.each([4600, 5000, 5400, 5800])(
    'a link that narrows to a tenth at %i ms is reset a tick later at most',
    (atMs) => {
      const show = startShow(1000, 4000, 1000);
      const viewer = show.watch(1.5, 4 * KIB * KIB);
      show.run(atMs);
      viewer.setRatio(0.1);
      while (viewer.ends.length === 0 && viewer.soundDelayMs() < 6000) show.run(FRAME_MS);
      expect(viewer.ends.map(String)).toEqual([expect.stringMatching(/ms behind live/)]);
    },
  );
});

describe('a socket that takes everything', () => {
  test("is written each tick's own frames, with no copy, timer or look at the clock", () => {
    const rig = createStream();
    const feed = rig.publish();
    feed.send('V A K0');
    const { socket } = watch(rig, new FakeSocket(0, KIB * KIB));
    const [tick, now] = [frames('p40 a50'), vi.spyOn(performance, 'now')];
    feed.sendFrames(tick);
    expect(socket.writes).toHaveLength(2);
    expect(socket.writes[1][0]).toBe(tick[0]);
    expect([now.mock.calls.length, vi.getTimerCount()]).toEqual([0, 0]);
    now.mockRestore();
  });

  test('is written the whole GOP as it joins', () => {
    const show = startShow();
    show.run(1960);
    const { socket } = show.watch(0, 4 * KIB * KIB);
    expect(socket.writes.flat()).toHaveLength(100);
    expect(socket.writes.length).toBeLessThanOrEqual(5);
  });
});

describe('a full socket', () => {
  function startFull(count = 1) {
    const rig = createStream();
    const feed = rig.publish();
    const viewers = Array.from({ length: count }, () => watch(rig, new FakeSocket(0, 1)));
    feed.send('V A K0');
    const written = ({ socket } = viewers[0]) => socket.writes.flat().map(nameOf).join(' ');
    const drain = () => {
      for (const { socket } of viewers) Object.assign(socket, { bufferBytes: Number.MAX_SAFE_INTEGER }).run(0);
    };
    return { ...rig, feed, viewers, written, drain };
  }

  test('is later written a copy of the lent frames, which it shares with others', () => {
    const { feed, viewers, drain } = startFull(2);
    const [lent] = frames('p40');
    const original = Buffer.from(lent.data);
    feed.sendFrames([lent]);
    lent.data.fill(0);
    drain();
    const [first, second] = viewers.map(({ socket }) => socket.writes[1][0]);
    expect(first.data).toEqual(original);
    expect(second).toBe(first);
  });

  test('gets the rest of one publish, and then the next from its keyframe', () => {
    const { feed, publish, written, drain } = startFull();
    feed.send('p40');
    publish('two', 2).send('V p0 a10 K40');
    expect(written()).toBe('V A K0');
    drain();
    expect(written()).toBe('V A K0 p40 V a90 K120');
  });

  test('is written what is queued when the stream is over, but not once the reader has closed', () => {
    const { feed, viewers, written, drain } = startFull(2);
    feed.send('p40 a50');
    viewers[1].reader.close();
    feed.close();
    vi.advanceTimersByTime(15_000);
    expect([written(), viewers[0].ends]).toEqual(['V A K0 p40 a50', [undefined]]);
    drain();
    expect(viewers.map(written)).toEqual(['V A K0 p40 a50', 'V A K0']);
  });

  test('has a bounded queue even if time stands still: first video goes, and then the viewer', () => {
    const { feed, viewers } = startFull();
    const [{ gaps, ends, socket }] = viewers;
    for (let count = 0; count < 18; count++) feed.send('p0', KIB * KIB);
    expect([gaps, ends]).toEqual([[{ cause: 'slow' }], []]);
    for (let count = 0; count < 18; count++) feed.send('a0', KIB * KIB);
    expect(ends.map(String)).toEqual([expect.stringContaining('16777216-byte limit')]);
    expect(sizeOf(socket.writes.flat())).toBeLessThan(KIB);
  });
});
