import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Timeline, TrackClock } from './timeline.ts';

type Kind = 'audio' | 'video';
interface Sent {
  readonly kind: Kind;
  readonly wireMs: number;
  readonly arrivalMs: number;
}
interface Pause {
  readonly afterMs: number;
  readonly lengthMs: number;
  readonly who: Kind | 'both';
  /** How much later than the sound the pictures stop and return, when both pause. */
  readonly stopSkewMs: number;
  readonly returnSkewMs: number;
}

const WARM_UP_MS = 6000;
const STEP_MS = { audio: 93, video: 100 };

const pause = (who: fc.Arbitrary<Pause['who']>) =>
  fc.record({
    afterMs: fc.oneof(fc.integer({ min: 200, max: 3000 }), fc.integer({ min: 200, max: 15_000 })),
    lengthMs: fc.oneof(fc.constantFrom(50, 600, 10_000, 15_000, 60_000), fc.integer({ min: 50, max: 60_000 })),
    who,
    stopSkewMs: fc.integer({ min: -1000, max: 1000 }),
    returnSkewMs: fc.integer({ min: -1000, max: 1000 }),
  });
const pauses = (...who: Pause['who'][]) => fc.array(pause(fc.constantFrom(...who)), { minLength: 1, maxLength: 5 });
/** A track's frames are held up, and then sent in batches. */
const delivery = fc.record({ delayMs: fc.constantFrom(0, 0, 150, 1500), batchMs: fc.constantFrom(1, 1, 400, 2000) });
const deliveries = fc.record({ audio: delivery, video: delivery });
/** Near zero, far from it, and just before each wrap. */
const origin = fc.constantFrom(0, 0, 5_000_000, 2 ** 31 - 30_000, 2 ** 32 - 30_000);
const runs = { seed: 1935, numRuns: 300 };

function timesOf(kind: Kind, plan: readonly Pause[], startMs = 0): number[] {
  const holes: [number, number][] = [];
  let endMs = WARM_UP_MS;
  for (const { afterMs, lengthMs, who, stopSkewMs, returnSkewMs } of plan) {
    const fromMs = endMs + afterMs;
    endMs = fromMs + lengthMs;
    if (who === 'both' && kind === 'video') holes.push([fromMs + stopSkewMs, endMs + returnSkewMs]);
    else if (who === 'both' || who === kind) holes.push([fromMs, endMs]);
  }
  return every(STEP_MS[kind], startMs, endMs + 8000).filter((ms) => !holes.some(([from, to]) => ms >= from && ms < to));
}

const every = (stepMs: number, fromMs: number, toMs: number) =>
  Array.from({ length: Math.max(0, Math.ceil((toMs - fromMs) / stepMs)) }, (_, i) => fromMs + i * stepMs);

const send = (kind: Kind, times: number[], { delayMs = 0, batchMs = 1 } = {}): Sent[] =>
  times.map((wireMs) => ({ kind, wireMs, arrivalMs: Math.ceil(wireMs / batchMs) * batchMs + delayMs }));

/** Each frame with how far it was moved, in the order of true time. Every track's header comes just before it starts. */
function place(frames: Sent[], originMs = 0) {
  const timeline = new Timeline();
  const clocks = { audio: new TrackClock('audio'), video: new TrackClock('video') };
  return frames
    .toSorted((a, b) => a.arrivalMs - b.arrivalMs)
    .map(({ kind, wireMs }) => {
      if (!clocks[kind].started) timeline.placeHeader(clocks[kind]);
      return { kind, wireMs, movedMs: timeline.place(clocks[kind], (originMs + wireMs) >>> 0) - wireMs };
    })
    .sort((a, b) => a.wireMs - b.wireMs);
}

const moved = (frames: Sent[], originMs = 0) => place(frames, originMs).find(({ movedMs }) => movedMs !== 0);

test('tracks stay exactly in step, and only a time in which neither has a frame is ever shortened', () => {
  fc.assert(
    fc.property(pauses('audio', 'video', 'both'), deliveries, origin, (plan, how, originMs) => {
      const frames = (['audio', 'video'] as const).flatMap((kind) => send(kind, timesOf(kind, plan), how[kind]));
      const placed = place(frames, originMs);
      const fault = placed.find((frame, i) => {
        const before = placed[i - 1] ?? frame;
        const gapMs = frame.wireMs - before.wireMs;
        const lostMs = before.movedMs - frame.movedMs;
        return lostMs !== 0 && !(gapMs > 5000 && lostMs > 0 && lostMs <= gapMs);
      });
      expect(fault).toBeUndefined();
    }),
    runs,
  );
});

test.each(['audio', 'video'] as const)(
  'a jump in a stream of %s alone is closed, or its viewers would wait it out',
  (kind) => {
    for (const fromMs of [100, 5000]) {
      const placed = place(send(kind, [...every(100, 0, fromMs), ...every(100, 60_000, 65_000)]));
      expect(65_000 + placed.at(-1).movedMs).toBeLessThanOrEqual(fromMs + 5100);
    }
  },
);

test('pictures that wait in the encoder through a pause keep their times', () => {
  fc.assert(
    fc.property(pauses('video'), fc.integer({ min: 1, max: 30 }), (plan, lookahead) => {
      const times = timesOf('video', plan);
      const pictures = times.map((wireMs, i) => ({ kind: 'video', wireMs, arrivalMs: times[i + lookahead] ?? 1e9 }));
      expect(moved([...send('audio', timesOf('audio', plan)), ...pictures])).toBeUndefined();
    }),
    runs,
  );
});

test.each(['audio', 'video'] as const)('%s that starts a minute late keeps its times', (late) => {
  fc.assert(
    fc.property(deliveries, origin, (how, originMs) => {
      const track = (kind: Kind) => send(kind, every(STEP_MS[kind], kind === late ? 60_000 : 0, 70_000), how[kind]);
      expect(moved([...track('audio'), ...track('video')], originMs)).toBeUndefined();
    }),
    { ...runs, numRuns: 40 },
  );
});

test('a time-lapse keeps its times, with and without sound, once it has shown its pace', () => {
  fc.assert(
    fc.property(deliveries, fc.constantFrom(0, 40_000, 120_000), origin, (how, soundMs, originMs) => {
      const sound = send('audio', every(STEP_MS.audio, 0, soundMs), how.audio);
      const placed = place([...sound, ...send('video', every(15_000, 0, 120_000), how.video)], originMs);
      expect(new Set(placed.filter(({ wireMs }) => soundMs > 0 || wireMs > 0).map(({ movedMs }) => movedMs)).size).toBe(
        1,
      );
    }),
    { ...runs, numRuns: 40 },
  );
});

test('sound that is held up for a minute and then sent at once keeps its times', () => {
  const sound = send('audio', every(93, 0, 80_000)).map((frame) =>
    frame.wireMs > 5000 ? { ...frame, arrivalMs: Math.max(frame.arrivalMs, 65_000) } : frame,
  );
  expect(moved([...sound, ...send('video', every(100, 0, 80_000))])).toBeUndefined();
});

test.each([
  ['audio', 'video', 1000],
  ['video', 'audio', 5000],
] as const)('%s whose clock stopped during its pause is soon brought up to the present', (kind, other, withinMs) => {
  const stopped = send(kind, every(100, 0, 20_000)).map((frame) =>
    frame.wireMs >= 5000 ? { ...frame, arrivalMs: frame.arrivalMs + 60_000 } : frame,
  );
  for (const frame of place([...stopped, ...send(other, every(100, 0, 80_000))])) {
    if (frame.kind === other) expect(frame.movedMs).toBe(0);
    else if (frame.wireMs >= 5000 + withinMs) expect(Math.abs(frame.movedMs - 60_000)).toBeLessThanOrEqual(100);
  }
});
